import copy
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rankselect_solvers import jobshop
from rankselect_solvers.jobshop import kernels, layout
from rankselect_solvers.jobshop.dispatcher import METHODS, Dispatcher, policy
from rankselect_solvers.jobshop.layout import NONE, RULES
from rankselect_solvers.jobshop.packing import opening, pack
from rankselect_solvers.jobshop.snapshot import read_snapshot
from tests.solvers.jobshop.shops import everything, route, static, station, uniform


def decisions(model, count, every=1):
    """The real shop, paused at its decisions."""
    shop, state, chosen = pack(model), opening(model, 8, 10**4), NONE
    state.head["most_events"] = 10**9
    for number in range(count * every):
        assert kernels.advance(shop, state, 0, chosen, True) == kernels.DECISION
        if number % every == every - 1:
            yield state
        chosen = int(state.queues["first"][state.machines["group"][state.head["machine"][0]]])


def with_another_future(state):
    """The same past, but later ends of all that is under way, and other draws to come."""
    other = copy.deepcopy(state)
    machines, now = other.machines, other.head["now"][0]
    worked = np.where(machines["status"] == kernels.UP, now, machines["since"]) - machines["began"]
    machines["setup"] += 0.3 * (worked < machines["setup"])
    machines["work"] += 5
    machines["switch_at"] += 2
    other.timers[:] += 1
    other.tree[:] = other.tree[::-1].copy()
    other.head["seed"] += 1
    return other


@pytest.mark.parametrize("method", METHODS)
def test_no_look_ahead_sees_the_real_future(method):
    model, compared = everything(), 0
    chosen = policy(model, method, "cycle-time", "fifo", 24, None)
    for state in decisions(model, 25, every=7):
        seen, other = (Dispatcher(chosen, 1).decide(s) for s in (state, with_another_future(state)))
        assert seen.ranking == other.ranking
        assert all((seen.samples[job] == other.samples[job]).all() for job in seen.samples)
        compared += bool(seen.samples)
    assert compared > 15


def test_an_observed_state_holds_no_trace_of_the_future():
    model, in_setup, down = everything(), 0, 0
    shop = pack(model)
    seen, other = layout.blank(shop), layout.blank(shop)
    for state in decisions(model, 150, every=3):
        kernels.observe(shop, state, seen)
        kernels.observe(shop, with_another_future(state), other)
        busy = seen.machines["job"] != NONE
        seen.machines["setup"][~busy] = other.machines["setup"][~busy] = 0  # of an earlier job
        np.testing.assert_equal(seen.machines.tolist(), other.machines.tolist())
        for part in ("head", "queues", "tallies", "timers", "tree"):
            np.testing.assert_equal(getattr(seen, part).tolist(), getattr(other, part).tolist())
        in_setup += seen.machines["setting_up"][busy].sum()
        down += (seen.machines["status"] != kernels.UP).sum()
    assert in_setup > 5 and down > 5


def test_a_nested_choice_does_not_see_its_parents_future():
    """One job blocks machine c for a random time, on which the second decision, at b, turns.

    An informed choice would cost the lesser of its two options in every future. A blind one costs
    the first option in some and the second in others, whichever is the lesser.
    """
    products = {
        "here": route(("a", 0.1)),
        "via c": route(("b", 1), ("c", 1)),
        "stays": route(("b", 1.5)),
        "blocks": route(("c", uniform(0.5, 4))),
        "holds": route(("b", 0.3)),
    }
    model = jobshop.load(
        {
            "groups": {name: {} for name in "abc"},
            "products": {name: {"release": 1000, "route": r} for name, r in products.items()},
        }
    )
    jobs = [{"id": name, "product": name, "step": 1, "released": 0} for name in products]
    jobs[3]["machine"] = jobs[4]["machine"] = 1
    state, shop = read_snapshot(model, {"time": 0, "jobs": jobs}).state, pack(model)

    def costs(rule, inner):
        look = layout.Look(RULES.index(rule), kernels.CYCLE_TIME, False, 50.0, 1.0, inner, 0.0)
        out, room = np.empty((400, 1)), (layout.blank(shop, kernels.SLOTS), np.empty(9))
        kernels.look_ahead(shop, look, state, np.array([0]), np.arange(400), *room, out)
        return out[:, 0]

    first = costs("fifo", 0)
    state.jobs["due"][2] = 0
    second, nested = costs("edd", 0), costs("fifo", 2)
    took_first, should = nested == first, first < second
    assert (took_first | (nested == second)).all()
    assert 0.2 < should.mean() < 0.8 and 0.2 < took_first.mean() < 0.8
    assert abs(np.corrcoef(took_first, should)[0, 1]) < 0.15


@pytest.mark.parametrize("time", [stats.lognorm(0.5), stats.uniform(1, 2), stats.expon()])
@pytest.mark.parametrize("elapsed", [0.7, 2.5])
def test_remainders_are_drawn_given_the_time_elapsed(time, elapsed):
    breakdown = {"up": time, "repair": time}
    model = jobshop.load(
        station(time, time, machines=4, setup={"p": {"p": time}}, breakdown=breakdown)
    )
    job = {"product": "p", "step": 1, "released": -9}
    floor = {
        "time": 0,
        "last_release": {"p": -elapsed},
        "machines": [
            {"group": "m", "machine": 1, "since": -elapsed},
            {"group": "m", "machine": 2, "since": -elapsed, "status": "down"},
            {"group": "m", "machine": 3, "setup": "p"},
        ],
        "jobs": [
            {"id": 1, **job, "machine": 1, "worked": elapsed},
            {"id": 2, **job, "machine": 3, "worked": elapsed, "in_setup": True},
            {"id": 3, **job},
        ],
    }
    shop, totals = pack(model), []
    seen, future = layout.blank(shop), layout.blank(shop)
    kernels.observe(shop, read_snapshot(model, floor).state, seen)
    for seed in range(1_000):
        kernels.imagine(shop, seen, seed, future)
        machines = future.machines
        ends = [*machines["switch_at"][:2], future.timers[4]]
        totals.append([machines["work"][0], machines["setup"][2], *np.add(ends, elapsed)])
    for drawn in np.transpose(totals):
        assert stats.kstest(drawn, lambda x: 1 - time.sf(x) / time.sf(elapsed)).pvalue > 1e-4


@pytest.mark.parametrize(
    ("objective", "priorities"),
    [
        # One machine. Quick first: cycle times 2 and 6, lateness 0 and 2. Slow first: 5 and 6,
        # lateness 1 and 3. Five jobs are in process, so two more must finish: at 7 and 9, not 10.
        ("cycle-time", [1 / (3 * 2 + 6 + (7 + 9) / 2), 1 / (3 * 6 + 5 + (7 + 9) / 2)]),
        ("tardiness", [1 / (0 + 2 + (0 + 1) / 2), 1 / (3 * 3 + 1 + (0 + 1) / 2)]),
    ],
)
def test_equations_1_to_3_by_hand(objective, priorities):
    products = {
        "quick": {"release": 1000, "due": 3, "weight": 3, "route": route(("m", 1))},
        "slow": {"release": 1000, "due": 4, "route": route(("m", 4))},
        "other": {"release": 1000, "due": 8, "route": route(("n", 10))},
        "absent": {"release": 1000, "route": route(("n", 1))},
    }
    model = jobshop.load({"groups": {"m": {}, "n": {"machines": 3}}, "products": products})
    jobs = [{"id": name, "product": name, "step": 1, "released": -1} for name in ("quick", "slow")]
    other = {"product": "other", "step": 1, "released": 0}
    jobs += [{"id": n, **other, "machine": n, "worked": w} for n, w in [(1, 3), (2, 1), (3, 0)]]
    state = read_snapshot(model, {"time": 0, "jobs": jobs}).state
    found = Dispatcher(policy(model, "sim", objective, "fifo", None, None), 1).decide(state)
    floor = METHODS["sim"].look(model, 0, 0).least_cost
    costs = [-1 / found.samples[job][0] - floor for job in (0, 1)]
    assert costs == pytest.approx([1 / priority for priority in priorities])


instances = st.integers(2, 4).flatmap(
    lambda machines: st.lists(
        st.tuples(
            st.permutations(range(machines)),
            st.lists(st.integers(1, 9), min_size=machines, max_size=machines),
        ).map(lambda job: list(zip(*job, strict=True))),
        min_size=2,
        max_size=6,
    )
)


@given(instances, st.sampled_from(RULES), st.sampled_from(["makespan", "cycle-time"]))
def test_looking_to_the_end_never_loses_to_the_base_rule(tmp_path_factory, rows, rule, objective):
    model = jobshop.load(static(tmp_path_factory.mktemp("instance"), rows))
    found = {
        method: jobshop.solve(model, method=method, base=rule, objective=objective, budget=20)
        for method in (rule, *METHODS)
    }
    for solution in found.values():
        assert solution.estimate.mean <= found[rule].estimate.mean
        assert_feasible(rows, solution)


def assert_feasible(rows, solution):
    busy, ends = {}, []
    for job, (row, starts) in enumerate(zip(rows, solution.design["starts"], strict=True), 1):
        end = 0
        for (machine, time), start in zip(row, starts, strict=True):
            assert start >= end
            end = start + time
            busy.setdefault(machine, []).append((start, end, job))
        ends.append(end)
    for machine, spans in busy.items():
        spans.sort()
        assert all(a[1] <= b[0] for a, b in pairwise(spans))
        assert [job for *_, job in spans] == solution.design["schedule"][machine]
    whole = max(ends) if solution.objective == "makespan" else np.mean(ends)
    assert solution.estimate.mean == pytest.approx(whole)


@pytest.mark.parametrize(
    ("name", "optimum"), [("ft06", 55), ("ft10", 930), ("la01", 666), ("la16", 945)]
)
def test_published_instances(shared, name, optimum):
    model = jobshop.load(shared / "data" / "jobshop" / f"{name}.txt")
    spans = jobshop.tournament(model, [*RULES, *METHODS], budget=1_000).solutions
    best_rule = min(spans[rule].estimate.mean for rule in RULES)
    assert all(optimum <= spans[method].estimate.mean < best_rule for method in METHODS)
