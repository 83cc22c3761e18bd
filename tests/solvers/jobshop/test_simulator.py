import math

import numpy as np
import pytest
from scipy import stats

import rankselect as rs
from analysis import jobshop_simpy
from rankselect_solvers import jobshop
from rankselect_solvers.jobshop import kernels
from rankselect_solvers.jobshop.layout import RULES
from rankselect_solvers.jobshop.packing import pack
from rankselect_solvers.jobshop.running import run
from tests.solvers.jobshop.shops import everything, exponential, route, station, uniform


def same_numbers(model, seed):
    """The compiled simulator's draws, for SimPy."""
    shop = pack(model)
    times = [time for product in model._products for _, time in product.route]
    laws = dict(zip(times, shop.steps["law"], strict=True))
    laws |= {
        p.release: law for p, law in zip(model._products, shop.products["release"], strict=True)
    }
    names = model.products
    for group, row in zip(model._groups, shop.groups, strict=True):
        laws |= {
            group.up: row["up"],
            group.repair: row["repair"],
            group.maintenance: row["service"],
        }
        for (old, new), time in group.setups.items():
            laws[time] = shop.setups[
                row["setups"] + names.index(old) * len(names) + names.index(new)
            ]
    return lambda time, *stream: kernels.draw(shop, laws[time], seed, *stream)


@pytest.mark.parametrize("rule", RULES)
def test_every_job_leaves_when_it_does_in_simpy(rule):
    model = everything()
    expected = jobshop_simpy.Shop(model, rule, same_numbers(model, 5)).run(600)
    assert run(model, rule, 5, 600).cycle_times == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.6), (4, 0.8), (70, 0.95)])
def test_mmc(servers, load):
    offered = servers * load
    last = offered**servers / math.factorial(servers) / (1 - load)
    waits = last / (last + sum(offered**k / math.factorial(k) for k in range(servers)))
    model = jobshop.load(station(exponential(1 / offered), exponential(1), machines=servers))
    found = jobshop.solve(model, method="fifo", jobs=40_000, confidence=0.999, rng=1).estimate
    assert found.low < 1 + waits / (servers - offered) < found.high
    assert found.half_width < 0.15 * found.mean


def test_spt_gives_cobhams_priority_waits():
    products = {
        name: {"release": exponential(gap), "route": route(("m", time))}
        for name, gap, time in [("short", 2, 0.5), ("long", 4, 2)]
    }
    model = jobshop.load({"groups": {"m": {}}, "products": products})
    table = jobshop.solve(model, method="spt", jobs=40_000, rng=1).table.set_index("product")
    residual = (0.5**2 / 2 + 2**2 / 4) / 2
    expected = [0.5 + residual / 0.75, 2 + residual / (0.75 * 0.25)]
    assert table["cycle time"][1:].tolist() == pytest.approx(expected, rel=0.03)


def test_fifo_in_the_reference_shop(shared):
    model = jobshop.load(shared / "models" / "shop.toml")
    means = [run(model, "fifo", seed, 52_000).outcome("cycle-time", 2_000) for seed in range(12)]
    found = rs.Estimate.of(means)
    assert abs(found.mean - 4.50) < math.hypot(found.half_width, 0.05) < 0.15


def test_work_resumes_after_a_repair_and_maintenance_waits_for_the_job():
    broken = jobshop.load(station(10, 3, breakdown={"up": 11, "repair": 2}))
    assert run(broken, "fifo", 0, 3).cycle_times.tolist() == [5, 3, 3]
    serviced = jobshop.load(station(4, 3, maintenance={"every": 6, "duration": 2}))
    assert run(serviced, "fifo", 0, 2).cycle_times.tolist() == [3, 4]


def test_methods_meet_the_same_jobs_with_the_same_times():
    """With machines to spare nothing waits, whatever a second, congested product goes through."""
    keys = station(exponential(1), uniform(1, 2), machines=30)
    keys["groups"]["n"] = {}
    steps = route(("n", exponential(0.3)), ("n", exponential(0.5)))
    keys["products"]["q"] = {"release": exponential(1), "route": steps}
    first, second = (run(jobshop.load(keys), rule, 3, 500) for rule in ("fifo", "spt"))
    assert (first.products == second.products).all()
    same = first.cycle_times == second.cycle_times
    assert same[first.products == 0].all() and not same.all()


@pytest.mark.parametrize(
    ("spec", "truth"),
    [
        (exponential(2), stats.expon(scale=2)),
        ({"distribution": "gamma", "mean": 1, "sd": 2}, stats.gamma(0.25, scale=4)),
        ({"distribution": "normal", "mean": 9, "sd": 1}, stats.norm(9, 1)),
        (stats.lognorm(1), stats.lognorm(1)),
    ],
)
def test_tabled_times_follow_their_distribution(spec, truth):
    model = jobshop.load(station(1, spec, machines=200))
    times = run(model, "fifo", 1, 50_000).cycle_times
    assert (
        stats.kstest(times[times > 1e-6], lambda x: 1 - truth.sf(x) / truth.sf(1e-6)).pvalue > 1e-3
    )
    assert times.mean() == pytest.approx(truth.mean(), abs=4 * truth.std() / 50_000**0.5)


def test_empirical_times_are_the_observed_ones():
    model = jobshop.load(station(16, {"distribution": "empirical", "values": [1, 2, 2, 8]}))
    values, counts = np.unique(run(model, "fifo", 1, 8_000).cycle_times, return_counts=True)
    assert values.tolist() == [1, 2, 8]
    assert counts / 8_000 == pytest.approx([0.25, 0.5, 0.25], abs=0.02)
