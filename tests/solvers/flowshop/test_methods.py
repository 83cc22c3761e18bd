from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

import rankselect as rs
from rankselect_solvers import flowshop
from rankselect_solvers._shared import compiled
from rankselect_solvers.flowshop.beam import beam_search
from rankselect_solvers.flowshop.kernels import esp_walk
from rankselect_solvers.flowshop.model import Insertions, Simulator, score_insertions
from rankselect_solvers.flowshop.sim_esp import biased_order

shapes = st.tuples(st.integers(1, 6), st.integers(1, 4))
matrices = arrays(float, shapes, elements=st.integers(0, 30)).filter(np.any)


def naive_makespan(times, sequence):
    free = [0] * len(times[0])
    for job in sequence:
        for machine, time in enumerate(times[job]):
            free[machine] = max(free[machine], free[machine - 1] if machine else 0) + time
    return free[-1]


def optimum(times):
    return min(naive_makespan(times, order) for order in permutations(range(len(times))))


@pytest.mark.parametrize("variance, expected", [(0, 1448), (0.1, 1449.6), (2, 1476.0), (5, 1512.5)])
def test_ta001_in_its_own_order_has_the_reference_makespans(variance, expected):
    judge = rs.Judge(Simulator(flowshop.load("ta001", variance=variance)), rng=1)
    estimate = judge.estimate(np.arange(20), 50_000 if variance else 2, confidence=0.999)
    assert estimate.low - 0.2 <= expected <= estimate.high + 0.2


@given(matrices, st.integers(1, 70))
def test_the_scenario_kernels_match_the_plain_recursion(times, n):
    simulator = Simulator(flowshop.load(times, variance=2))
    stored = simulator.draw(np.random.default_rng(n), n)
    insertions = Insertions(np.arange(1, len(times))[::-1].copy(), 0)
    sequences = [insertions[place] for place in range(len(times))]
    scenarios = [stored.times[s // 32, :, :, s % 32].tolist() for s in range(n)]
    expected = np.array([[naive_makespan(s, order) for s in scenarios] for order in sequences])
    assert simulator.score(sequences, stored) == pytest.approx(expected, rel=1e-5)
    assert score_insertions(insertions, stored) == pytest.approx(expected, rel=1e-5)


def test_each_operation_draws_from_its_own_distribution():
    """Two exponential times side by side: the later of means 1 and 2 has mean 3 − 2/3."""
    model = flowshop.load([[0, stats.expon()], [stats.expon(scale=2), 0]])
    estimate = rs.Judge(Simulator(model), rng=1).estimate(np.arange(2), 20_000, confidence=0.999)
    assert estimate.low < 7 / 3 < estimate.high


@given(matrices)
def test_neh_is_the_textbooks(times):
    sequence = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        options = [[*sequence[:p], job, *sequence[p:]] for p in range(len(sequence) + 1)]
        sequence = min(options, key=lambda option: naive_makespan(times, option))
    found = flowshop.solve(flowshop.load(times), method="neh", budget=20)
    assert found.design["sequence"] == [job + 1 for job in sequence]


@given(matrices)
def test_a_wide_beam_finds_the_optimum_and_proves_it(times):
    best = optimum(times)
    found, complete = beam_search(times, 1000, best + 5, lambda _: None)
    assert complete and naive_makespan(times, found) == best
    assert beam_search(times, 1000, best, lambda _: None) == (None, True)


def test_a_narrow_beam_claims_no_proof():
    assert not beam_search(flowshop.load("ta011").times, 300, 1700, lambda _: None)[1]


@pytest.mark.parametrize("method", ["default", "sim-esp"])
@given(matrices)
def test_small_shops_are_solved_exactly(method, times):
    found = flowshop.solve(flowshop.load(times), method=method, budget=4000, rng=1)
    assert found.makespan == found.estimate.mean == naive_makespan(times, found._search.best)
    assert found.makespan <= optimum(times) * (1 if method == "default" else 1.1)


def test_the_local_search_moves_jobs_to_the_right_as_well():
    # By Johnson's rule the first job belongs last, and no single shift to the left gets it there.
    times, base = np.array([[9.0, 1], [1, 5], [2, 5], [3, 5]]), np.arange(4)
    ends = set()
    for seed in range(20):
        order = base.copy()
        esp_walk(times, order, 0.0, np.inf, 1, 1, np.random.default_rng(seed))  # one shift
        ends.add(order[-1])
    assert 0 in ends
    makespan, *_ = esp_walk(times, base, 0.0, np.inf, 1, 10**6, np.random.default_rng(1))
    assert makespan == naive_makespan(times, base) == optimum(times)


def test_the_biased_order_is_triangular():
    rng = np.random.default_rng(1)
    firsts = np.bincount([biased_order(np.arange(4), rng)[0] for _ in range(3200)])
    assert stats.chisquare(firsts, [1400, 1000, 600, 200]).pvalue > 0.001


def test_direct_search_beats_sim_esp_and_its_bounds_hold():
    model = flowshop.load("ta007", variance=5)
    ours = flowshop.solve(model, budget=10**7, rng=1)
    theirs = flowshop.solve(model, method="sim-esp", budget=200_000, rng=1)
    assert ours.estimate.high < min(1315, theirs.estimate.low)
    bounds = theirs.to_dict()["bounds"]
    assert 1234 <= bounds["low"] < theirs.estimate.mean < bounds["high"] + 2
    assert any("best stochastic" in name for name in theirs.table["finalist"])


def test_a_seed_fixes_the_result_on_any_number_of_cores(monkeypatch):
    model, found = flowshop.load("ta051", variance=2), []
    for cores in (1, 3):
        monkeypatch.setattr(compiled, "CORES", cores)
        solution = flowshop.solve(model, budget=300_000, rng=5)
        found.append((solution.design, solution.estimate, solution.spent))
    assert found[0] == found[1]


def test_the_objective_changes_the_sequence():
    """Job 2 first takes 10 or, one time in five, 34. Job 1 first takes 18 or 32."""
    rare = {"distribution": "empirical", "values": [0, 0, 0, 0, 24]}
    model = flowshop.load([[0, 10, 0], [rare, 0, 8]])
    for options, sequence, value in [
        ({}, [2, 1], 14.8),
        ({"quantile": 0.9}, [1, 2], 32),
        ({"deadline": 33}, [1, 2], 0),
        ({"deadline": 15}, [2, 1], 0.2),
    ]:
        found = flowshop.solve(model, budget=100_000, rng=1, confidence=0.999, **options)
        assert found.design["sequence"] == sequence
        assert found.estimate.low <= value <= found.estimate.high


def test_the_command_saves_samples_that_the_core_reads(cli_json, tmp_path, examples):
    samples, report = tmp_path / "s.csv", tmp_path / "r.html"
    options = ["--variance", 2, "--budget", 50_000, "--seed", 1, "--samples", samples]
    found = cli_json("solve", "flowshop", examples / "flowshop.csv", *options, "--report", report)
    assert sorted(found["design"]["sequence"]) == list(range(1, 9))
    assert found["spent"] <= 50_000 and found["method"] == "default"
    compared, curves = cli_json("compare", samples), cli_json("survival", samples)
    (chosen,) = [row for row in compared["designs"] if row["design"].startswith("chosen")]
    assert compared["paired"] and chosen["mean"] == pytest.approx(found["estimate"]["mean"])
    assert len(curves["designs"]) == len(found["finalists"])
    assert report.read_text(encoding="utf-8").count("<img") == 2


def test_several_methods_run_a_tournament(cli_json):
    methods = ["--method", "neh", "--method", "default", "--runs", 3]
    found = cli_json("solve", "flowshop", "ta011", *methods, "--budget", 20_000, "--seed", 1)
    assert found["contenders"] == ["default"]
