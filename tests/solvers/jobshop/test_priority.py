import json

import pytest

import rankselect as rs
from rankselect_solvers import jobshop
from tests.solvers.jobshop.shops import JOINERY, JOINERY_STATE, everything

COPIES = {
    "fifo": lambda job: job.queued,
    "spt": lambda job: job.time,
    "edd": lambda job: job.due,
    "setup": lambda job: (job.setup, job.time),
}


@pytest.mark.parametrize("rule", COPIES)
def test_a_function_that_copies_a_rule_runs_the_shop_as_the_rule_does(rule):
    model, options = everything(), {"jobs": 150, "runs": 1, "rng": 1}
    mine, theirs = (jobshop.price(model, each, **options) for each in (COPIES[rule], rule))
    assert mine.estimate.mean == theirs.estimate.mean


def test_a_function_sees_the_floors_own_clock():
    state, seen = json.loads(JOINERY_STATE.read_text()), []

    def newest(job):
        seen.append(job)
        return -job.released

    found = jobshop.dispatch(JOINERY, state, method=newest)
    released = {job["id"]: job["released"] for job in state["jobs"]}
    assert found.job == max(found.ranking, key=released.get) and found.rule == "newest"
    assert sorted(job.released for job in seen) == pytest.approx(
        sorted(map(released.get, found.ranking))
    )
    assert {job.now for job in seen} == {state["time"]}


def test_functions_join_a_tournament_under_their_names():
    entrants = {"mine": COPIES["spt"], "theirs": "spt"}
    found = jobshop.tournament(everything(), entrants, jobs=60, runs=2, rng=1)
    assert sorted(found.contenders) == ["mine", "theirs"] == sorted(found.solutions)


@pytest.mark.parametrize(
    ("priority", "error", "words"),
    [
        (lambda job: None, rs.InputError, "gave None"),
        (lambda job: float("nan"), rs.InputError, "gave nan"),
        (lambda job: job.colour, rs.SimulationError, "colour"),
    ],
)
def test_a_faulty_function_is_named_as_the_cause(priority, error, words):
    with pytest.raises(error, match=words):
        jobshop.dispatch(JOINERY, JOINERY_STATE, method=priority)


def test_the_plan_of_a_shop_that_runs_for_ever_is_a_rule(cli, cli_json, tmp_path):
    words, plan = ("solve", "jobshop", JOINERY, "--jobs", 300, "--seed", 1), tmp_path / "plan.json"
    found = cli_json(*words, "--method", "odd")
    plan.write_text(json.dumps(found))
    assert cli_json(*words, "--plan", plan)["estimate"] == found["estimate"]
    plan.write_text("[[1, 2], [2, 1]]")
    assert "its plan is a rule" in cli(*words, "--plan", plan).stderr
