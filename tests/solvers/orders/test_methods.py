from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import rankselect as rs
from rankselect_solvers import orders
from rankselect_solvers.orders import default, simga
from rankselect_solvers.orders.candidates import costs, random_assignments
from rankselect_solvers.orders.methods import METHODS
from rankselect_solvers.orders.simulator import Simulator
from rankselect_solvers.orders.spsa import projected

FIXTURE = Path(__file__).with_name("format1.toml")


def test_the_reference_model_reaches_its_known_values(shared):
    solution = orders.solve(orders.load(shared / "models" / "orders.toml"), budget=4000, rng=0)
    assert solution.model.bound == pytest.approx(0.17365, abs=1e-5)
    assert solution.to_dict()["proportional"] == pytest.approx(0.44240, abs=1e-5)
    found = orders.evaluate(solution.model, solution.design["assignment"], replications=4000, rng=1)
    assert 0.317 < found.mean <= 0.322


def test_a_stage_reaches_the_optimum_of_its_sample_path_as_a_linear_programme_finds_it():
    model, n = orders.load(FIXTURE, window=(0, 150)), 150
    simulator = Simulator(model)
    judge = rs.Judge(simulator, rng=0)
    on = judge.scenarios(1)
    gaps, work = on._drawn.data.gaps[0], on._drawn.data.work[0]
    # Variables: 6 shares, each server's n waits, and n cycle times.
    rows, limits, one = [], [], np.eye(6 + 3 * n)
    for server, order in np.ndindex(2, n):
        shares = one[3 * server : 3 * server + 3]
        own = one[6 + server * n + order] + (work[:, order] / model.speeds[server]) @ shares
        rows.append(own - one[6 + 2 * n + order])
        limits.append(0)
        if order + 1 < n:
            rows.append(own - one[6 + server * n + order + 1])
            limits.append(gaps[order])
    exact = linprog(one[-n:].mean(axis=0), rows, limits, one[:3] + one[3:6], np.ones(3)).fun
    found = default._minimum(simulator, model._proportional * 0.5 + 0.25, on, judge)
    assert judge.score([found], on)[0] == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_an_assignment_within_budget(method, examples):
    model = orders.load(examples / "orders.toml")
    solution = orders.solve(model, method=method, budget=1500, rng=0)
    shares = np.array(solution.design["assignment"])
    assert shares.min() >= 0 and shares.sum(axis=0) == pytest.approx(1)
    assert shares[1, 2] == 0 and solution.spent <= 1500


@pytest.mark.parametrize("method", ["simga", "spsa", "annealing"])
def test_the_papers_methods_beat_their_start_and_not_the_default(method):
    model = orders.load(FIXTURE)
    found = [orders.solve(model, method=m, budget=2000, rng=0) for m in (method, "default")]
    starts = random_assignments(model, 20, np.random.default_rng(0))
    designs = [*(np.array(each.design["assignment"]) for each in found), *starts]
    own, best, *random = rs.Judge(Simulator(model), rng=1).score(designs, 100)
    assert best <= own * 1.002 and own < np.quantile(random, 0.1)


def test_the_default_stays_stable_where_the_proportional_split_is_not():
    workloads = [{"distribution": "exponential", "mean": 1}] * 2
    model = orders.load({"arrival_rate": 3.6, "speeds": [[4, 1], [1, 4]], "workloads": workloads})
    assert model.load == pytest.approx(0.9)
    assert np.diag(orders.solve(model, budget=300, rng=0).design["assignment"]).min() > 0.99
    unstable = orders.solve(model, method="proportional", budget=50)
    assert "no stable assignment" in str(unstable) and "1.44" in unstable.answer
    assert unstable.to_dict()["estimate"]["mean"] is None


def test_the_default_finds_the_corner_where_all_servers_tie():
    model = orders.generate(3, 5, rng=0)
    found = orders.solve(model, budget=2000, rng=0).design["assignment"]
    assert found == pytest.approx(model._proportional, abs=1e-3)


def test_unstable_assignments_rank_last_and_by_their_overload():
    model = orders.load(FIXTURE)
    judge = rs.Judge(Simulator(model), rng=0)
    first = np.array([[0, 0, 0], [0.8, 0.1, 0.4], [1, 1, 1], [0.5, 0.5, 0.5]])
    found = costs(model, np.stack([first, 1 - first], axis=1), judge.scenarios(2), judge)
    assert np.argsort(found).tolist() == [1, 3, 2, 0]


def test_crossover_makes_ten_children_that_differ_in_one_gene():
    mother, father = np.array([[1.0, 1], [0, 0]]), np.array([[0.0, 0], [1, 1]])
    (children,) = simga.crossover(mother[None], father[None], np.array([1]))
    assert children[:, 0, 0].tolist() == [1] * 5 + [0] * 5
    assert children[:, 0, 1].tolist() == [0, 0.25, 0.5, 0.75, 1] * 2
    assert (children.sum(axis=1) == 1).all()


def test_roulette_follows_the_exponential_fitness():
    scores = np.tile([1.0, 1.05], 5000)
    chosen = simga.roulette(simga.fitness(scores), np.random.default_rng(0))
    assert (chosen % 2).mean() == pytest.approx(1 / (1 + np.e), abs=0.015)


def test_the_population_is_the_published_one_if_the_allowance_has_room():
    model = orders.load(FIXTURE, window=(0, 10))
    population, _ = simga.initial_population(model, rs.Judge(Simulator(model), rng=0))
    assert len(population) == 2000


@given(st.integers(0, 10**6))
def test_the_mutation_solves_its_linear_programme(seed):
    rng = np.random.default_rng(seed)
    speeds = rng.uniform(1, 9, (4, 3))
    model = orders.load({"arrival_rate": 0.1, "speeds": speeds, "workloads": [1, 2, 3]})
    before = random_assignments(model, 1, rng)[0]
    after = simga.mutated(model, before, 0)
    others = (before * [0, 2, 3] / speeds).sum(axis=1)
    rows = np.column_stack([np.diag(1 / speeds[:, 0]), -np.ones(4)])
    least = linprog([0, 0, 0, 0, 1], rows, -others, [[1, 1, 1, 1, 0]], [1]).fun
    assert (after * [1, 2, 3] / speeds).sum(axis=1).max() == pytest.approx(least)
    assert (after[:, 1:] == before[:, 1:]).all() and after[:, 0].sum() == pytest.approx(1)


def test_projection_gives_the_nearest_shares():
    shares, able = np.array([[0.9, 5], [0.5, 0.2], [-0.3, 0.4]]), np.ones((3, 2), bool)
    able[0, 1] = False
    assert projected(shares, able) == pytest.approx(np.array([[0.7, 0], [0.3, 0.4], [0, 0.6]]))
