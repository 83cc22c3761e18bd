import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import rankselect as rs
from analysis.routing_tables import TEN_SERVERS, three_servers
from rankselect_solvers import routing
from rankselect_solvers._shared import compiled
from rankselect_solvers.routing import default, ga
from rankselect_solvers.routing.certificate import sampled, stable_shares
from rankselect_solvers.routing.optimum import random_optimum
from rankselect_solvers.routing.simulator import Simulator, simulator_of

KNOWN = [0.2201, 0.1779, 0.1445, 0.1164, 0.0928, 0.0755, 0.0602, 0.0471, 0.0373, 0.0282]


def exact(model):
    solution = routing.solve(model, budget=20)
    assert solution.estimate.half_width == 0 and "exactly" in solution.answer
    return solution.estimate.mean


def test_the_random_optimum_has_its_known_values():
    found = [exact(three_servers(rate, policy="random")) for rate in (3, 6, 9)]
    assert found == pytest.approx([0.062719, 0.196411, 0.622591], abs=1e-6)
    assert exact(routing.load(TEN_SERVERS, policy="random")) == pytest.approx(21.717, abs=1e-3)
    waiting = routing.load(TEN_SERVERS, policy="random", objective="wait")
    assert exact(waiting) == pytest.approx(15.523, abs=1e-3)


@given(st.integers(0, 10**6), st.floats(0.02, 0.98), st.sampled_from([0, 0.3, 30]))
def test_no_general_optimiser_beats_the_random_optimum(seed, load, evenness):
    means = np.random.default_rng(seed).lognormal(0, 1, 5)
    keys = {"arrival_rate": load * (1 / means).sum(), "servers": means}
    model = routing.load(keys, policy="random", objective="sojourn", evenness=evenness)
    shares = random_optimum(model)
    other = optimize.minimize(
        model._value,
        (shares + model._even) / 2,
        bounds=optimize.Bounds(0, 0.9999 * model._capacities),
        constraints={"type": "eq", "fun": lambda x: x.sum() - 1},
    )
    assert shares.min() >= 0 and shares.sum() == pytest.approx(1)
    assert model._value(shares) <= model._value(other.x / other.x.sum()) * (1 + 1e-3)


def test_the_papers_crossover_example():
    first, second = ga.crossover(np.array([0.1, 0.1, 0.1, 0.1, 0.6]), np.full(5, 0.2), 2)
    assert first.round(4).tolist() == [0.125, 0.125, 0.25, 0.25, 0.25]
    assert second.round(4).tolist() == [0.1667, 0.1667, 0.0833, 0.0833, 0.5]


def test_the_better_of_two_wins_a_tournament_nine_times_in_ten():
    winners = ga.tournaments(2, 20_000, 0.9, np.random.default_rng(0))
    assert (winners == 0).mean() == pytest.approx(0.25 + 0.5 * 0.9, abs=0.012)


def test_a_generation_keeps_four_elites_and_mutates_one_share_of_each_child():
    ranked = np.full((30, 4), 0.25)
    found = ga.next_generation(ranked, 0.9, np.random.default_rng(0))
    assert found.shape == (30, 4) and (found[:4] == 0.25).all()
    changes = found[4:] / np.median(found[4:], axis=1, keepdims=True) / 4 - 0.25
    assert ((np.abs(changes) > 1e-12).sum(axis=1) == 1).all() and np.abs(changes).max() <= 0.05


def test_the_ga_climbs_out_of_instability_in_1500_evaluations():
    simulator = simulator_of(routing.load(TEN_SERVERS, policy="random"))
    judges = [rs.Judge(simulator, rng=seed) for seed in range(5)]
    runs = [list(ga.ga(simulator, judge)) for judge in judges]
    assert [judge.spent for judge in judges] == [1500] * 5
    assert np.isinf(simulator.score([run[1] for run in runs], 1)).all()
    assert 21.717 < np.median(simulator.score([run[-1] for run in runs], 1)) < 25


def test_the_default_is_as_good_as_the_best_shares_known():
    model = routing.load(TEN_SERVERS)
    found = np.array(routing.solve(model, budget=2000, rng=0).design["shares"])
    judge = rs.Judge(Simulator(model), rng=1)
    own, known, start = judge.score([found, np.array(KNOWN), random_optimum(model)], 400)
    assert own < known + 0.02 and own < start


def test_measured_slopes_correct_a_wrong_formula(monkeypatch):
    servers = [{"distribution": "exponential", "mean": 1}] * 3
    simulator = Simulator(routing.load({"arrival_rate": 2, "servers": servers}))
    times = routing.Model._times
    monkeypatch.setattr(routing.Model, "_times", lambda *given: times(*given) * [2, 1, 1])
    assert default.best_shares(simulator.model, np.full(3, 1 / 3))[0] < 0.31
    found = rs.search(
        lambda judge: default.default(simulator, judge), simulator, budget=1500, rng=0
    )
    assert found.best == pytest.approx(1 / 3, abs=0.005)


def test_equal_servers_take_turns():
    model = routing.load({"arrival_rate": 2.7, "servers": [1, 1, 1]})
    assert routing.solve(model, budget=1000, rng=0).design["sequence"] == [1, 2, 3]


def test_an_enforced_period_gets_the_best_of_all_its_sequences():
    model = three_servers(9, period=12)
    design = routing.solve(model, budget=1000, rng=0).design
    every = [np.array(c) / 12 for c in itertools.product(range(13), repeat=3) if sum(c) == 12]
    best = every[rs.Judge(Simulator(model), rng=1).score(every, 50).argmin()]
    assert design["shares"] == pytest.approx(best)
    assert np.bincount(design["sequence"], minlength=4)[1:] == pytest.approx(12 * best)


def test_the_ga_keeps_to_the_period():
    shares = routing.solve(three_servers(6, period=7), method="ga", budget=600, rng=0).design[
        "shares"
    ]
    assert np.multiply(shares, 7) == pytest.approx(np.round(np.multiply(shares, 7)))


def test_evenness_trades_time_for_equal_loads():
    plain, even = (routing.solve(three_servers(6, evenness=w), budget=600, rng=0) for w in (0, 1))
    spreads = [np.std(solution.table["load"]) for solution in (plain, even)]
    assert spreads[1] < spreads[0] / 4 and even.time.low > plain.time.high
    assert even.estimate.mean == pytest.approx(even.time.mean + spreads[1])


@pytest.mark.parametrize("rate", [0.5, 3, 9])
def test_stable_shares_are_uniform_as_plain_rejection_draws_them(rate):
    model, rng = three_servers(rate), np.random.default_rng(0)
    found, plain = stable_shares(model, 3000, rng), rng.dirichlet(np.ones(3), 60_000)
    plain = plain[model._is_stable(plain)]
    assert model._is_stable(found).all() and found.sum(axis=1) == pytest.approx(1)
    assert stats.ks_2samp(found, plain, method="asymp").pvalue.min() > 0.001


def test_the_certificate_passes_a_good_answer_and_fails_a_poor_one():
    good = routing.solve(routing.load(TEN_SERVERS), budget=200, certify=299, rng=0)
    assert good.certificate.shown and good.certificate.confidence == pytest.approx(1 - 0.99**299)
    assert len(good.curve.values) == 299 and np.isfinite(good.curve.values).all()
    poor = routing.solve(
        three_servers(3, policy="random"), method="ga", budget=20, certify=299, rng=0
    )
    assert not poor.certificate.shown and "not shown" in str(poor)


class NoisyRouting:
    """Random routing's exact values, seen through noise as large as themselves."""

    block = 1000

    def __init__(self, model):
        self.model = model

    def draw(self, rng, n):
        return rng, n

    def score(self, designs, scenarios):
        rng, n = scenarios
        return self.model._value(designs)[:, None] * rng.normal(1, 1, (len(designs), n))


def test_noise_never_hides_a_better_design_from_the_certificate():
    model = three_servers(6, policy="random")
    simulator = NoisyRouting(model)
    for seed in range(5):
        designs = stable_shares(model, 300, rs.Judge(simulator, rng=seed).rng)
        values = model._value(designs)
        answer = designs[np.argsort(values)[3]]
        value = float(model._value(answer))
        sample = sampled(simulator, answer, value, 300, 0.95, rs.Judge(simulator, rng=seed))
        assert sample.rivals[values < value].all()
        assert not sample.certificate(value, 0.95).shown and not sample.rivals.all()


def test_results_do_not_depend_on_the_cores(monkeypatch):
    both = routing.solve(three_servers(9), budget=200, rng=1)
    monkeypatch.setattr(compiled, "CORES", 1)
    one = routing.solve(three_servers(9), budget=200, rng=1)
    assert (one.design, one.estimate) == (both.design, both.estimate)
    assert one.shortest_wait == both.shortest_wait
