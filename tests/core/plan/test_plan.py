import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.power import TTestIndPower, TTestPower

import rankselect as rs
from analysis import compare_plan as study
from analysis._study import holds


def exact(means, sds, n=10, correlation=0.0):
    """A pilot with exactly these means, standard deviations and correlation."""
    noise = np.random.default_rng(0).normal(size=(n, len(means) + 1))
    common, *own = np.linalg.qr(noise - noise.mean(axis=0))[0].T * math.sqrt(n - 1)
    mixed = math.sqrt(correlation) * common + math.sqrt(1 - correlation) * np.array(own)
    return {chr(97 + i): means[i] + sds[i] * row for i, row in enumerate(mixed)}


def test_half_width_follows_stein():
    plan = rs.plan(exact([50, -20, 5], [4, 2, 0.1]), half_width=0.5)
    needed = [math.ceil((stats.t.isf(0.025, 9) * sd / 0.5) ** 2) for sd in (4, 2)]
    assert plan.additional == {"a": needed[0] - 10, "b": needed[1] - 10, "c": 0}
    assert plan.total == sum(needed) - 20
    assert (plan.table.cautious[:2] > plan.table.needed[:2]).all()


def test_relative_is_a_share_of_the_size():
    data = exact([-20], [2])
    assert rs.plan(data, relative=0.01).total == rs.plan(data, half_width=0.2).total > 0
    assert "barely knows" in rs.plan(exact([1], [2]), relative=0.1).warnings[0]


def test_delta_follows_rinott_or_clark_and_yang():
    data = exact([0, 1], [3, 3], correlation=0.75)
    unpaired, paired = (rs.plan(data, delta=0.5, paired=paired) for paired in (False, True))
    assert unpaired.additional["a"] == math.ceil((2.6141 * 3 / 0.5) ** 2) - 10
    assert paired.additional["a"] == math.ceil(stats.t.isf(0.05, 9) ** 2 * 4.5 / 0.25) - 10
    assert (unpaired.paired, paired.paired) == (False, True)


@pytest.mark.parametrize("paired", [True, False])
def test_power_tends_to_the_textbook_count_as_the_pilot_grows(paired):
    small, large = (
        rs.plan(exact([0, 1], [1, 1], n), delta=0.05, power=0.8, paired=paired).table.needed[0]
        for n in (6, 2000)
    )
    solver, effect = (TTestPower(), 0.05 / math.sqrt(2)) if paired else (TTestIndPower(), 0.05)
    assert large == pytest.approx(solver.solve_power(effect, alpha=0.05, power=0.8), rel=0.003)
    assert small > 1.2 * large


@pytest.mark.parametrize("promise", list(study.PROMISES)[::3])
def test_a_small_pilot_keeps_its_promise(promise):
    (trial, promised), rng = study.PROMISES[promise], np.random.default_rng(0)
    assert holds(sum(trial(rng, 5) for _ in range(150)), 150, promised)


def test_budget_is_split_in_ocbas_ratios():
    plan = rs.plan(exact([0, 1, 2], [6, 6, 6]), budget=10_000, paired=False)
    best, second, third = (plan.additional[name] + 10 for name in "abc")
    assert plan.total == 10_000
    assert (second / third, best) == pytest.approx((4, math.hypot(second, third)), rel=0.002)


@pytest.mark.parametrize("correlation", [0, 0.9])
def test_the_chance_for_two_designs_has_a_closed_form(correlation):
    plan = rs.plan(exact([0, 0.5], [2, 2], correlation=correlation), budget=20, paired=True)
    sd = math.sqrt(8 * (1 - correlation))
    assert plan.additional == {"a": 10, "b": 10} and plan.paired == (correlation > 0)
    expected = stats.norm.cdf(0.5 * np.sqrt([10, 20]) / sd)
    assert (plan.chance_before, plan.chance_after) == pytest.approx(expected, abs=0.001)


def test_a_paired_chance_reckons_with_the_correlation_of_differences():
    plan = rs.plan(exact([0, 1e-6, 1e-6, 1e-6], [2] * 4, correlation=0.9), budget=4, paired=True)
    assert plan.chance_before == pytest.approx(1 / 4, abs=0.025)


@pytest.mark.parametrize("budget", [1, 7, 500])
def test_a_paired_best_keeps_up_and_copies_get_nothing(budget):
    data = exact([0, 0.3, 0.5, 9], [2] * 4, correlation=0.9)
    plan = rs.plan(data | {"copy": data["a"]}, budget=budget, paired=True)
    assert plan.total == budget and min(plan.additional.values()) == plan.additional["copy"] == 0
    assert plan.additional["a"] == max(plan.additional.values())


@pytest.mark.parametrize("goal", [{"budget": 50}, {"delta": 0.5}, {"delta": 0.5, "power": 0.9}])
@pytest.mark.parametrize("paired", [True, False])
def test_direction_and_offset_do_not_matter(goal, paired):
    data = exact([0, 0.3, 2], [1, 2, 3], correlation=0.9)
    mirror = {name: 1e8 - values for name, values in data.items()}
    plan = rs.plan(data, paired=paired, **goal)
    assert rs.plan(mirror, paired=paired, maximize=True, **goal).additional == plan.additional


@pytest.mark.parametrize(
    "goal", [{"half_width": 0.1}, {"delta": 0.1}, {"delta": 0.1, "power": 0.8}]
)
@pytest.mark.parametrize("paired", [True, False])
def test_constants_need_nothing_but_equal_outcomes_do(goal, paired):
    fixed = rs.plan({"a": [2] * 4, "b": [3] * 4}, paired=paired, **goal)
    assert fixed.total == 0 and fixed.provisional and "fixed seed" in fixed.answer
    assert (
        min(rs.plan({"a": [0] * 4, "b": [1] * 4}, paired=paired, **goal).additional.values()) > 50
    )


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("b", [[0, 0, 0], [1, 1, 1], [2, 2, 2], [1, 0, 1]])
def test_a_budget_is_spent_exactly_among_ties_and_constants(b, paired):
    plan = rs.plan({"a": [0, 0, 0], "b": b, "c": b}, budget=9, paired=paired)
    assert plan.total == 9 and 0 < plan.chance_before <= 1
    assert (plan.chance_before == 1) == (2 in b)


@pytest.mark.parametrize(
    ("means", "options", "words"),
    [
        ([1, 2], {}, "Give one goal"),
        ([1, 2], {"delta": 1, "budget": 5}, "not delta and budget"),
        ([1, 2], {"half_width": 0}, "above 0"),
        ([1, 2], {"half_width": 1e-200}, "Check its unit"),
        ([1, 2], {"delta": 1e-200}, "Check its unit"),
        ([1, 2], {"relative": 5}, "give 0.05"),
        ([0, 2], {"relative": 0.1}, "mean is 0 for design a"),
        ([1, 2], {"budget": 2.5}, "whole number"),
        ([1, 2], {"budget": 10**20}, "at most"),
        ([1, 2], {"budget": 5, "power": 0.8}, "give delta"),
        ([1], {"delta": 1}, "only design a"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_bad_input(means, options, words):
    with pytest.raises(rs.InputError, match=words):
        rs.plan(exact(means, [1] * len(means)), **options)


def test_command(cli, cli_json, examples):
    answer = cli_json("plan", examples / "inventory.csv", "--budget", 100)
    assert answer["total"] == sum(answer["additional"].values()) == 100
    assert cli("plan", examples / "inventory.csv").exit_code == 2


@pytest.mark.parametrize("kind", ["precision", "allocation", "chance"])
def test_pictures(ax, kind):
    rs.plan(exact(np.arange(26), [6] * 26, n=30), budget=200).plot(ax, kind=kind)
    assert ax.get_title() and ax.get_xlabel() and ax.get_ylabel() and ax.has_data()


def test_the_planned_point_lies_on_the_goal(ax):
    plan = rs.plan(exact([50], [4]), half_width=0.5)
    count, width = plan.plot(ax).lines[1].get_xydata()[0]
    assert (count, width) == (plan.total + 10, pytest.approx(0.5, rel=0.01))


def test_one_count_serves_several_outputs(examples, cli_json):
    data = examples / "staffing.csv"
    stay, use = (rs.plan(data, value=name, relative=0.015).additional for name in ("stay", "use"))
    both = rs.plan(data, outputs=["stay", "use"], relative=0.015)
    assert both.additional == {name: max(stay[name], use[name]) for name in stay} != use
    assert "stay and use" in both.answer
    assert set(both.outputs["output"]) == {"cost", "stay", "use"}
    words = ["--outputs", "stay", "--outputs", "use", "--relative", 0.015]
    assert cli_json("plan", data, *words)["additional"] == both.additional
    with pytest.raises(rs.InputError, match="one output"):
        rs.plan(data, outputs=["stay", "use"], delta=1)


def test_of_several_outputs_the_one_whose_mean_is_zero_is_named():
    runs = {"a": pd.DataFrame({"cost": [3.0, 4, 6, 5], "drift": [-2.0, 2, -1, 1]})}
    with pytest.raises(rs.InputError, match="0 for design a in 'drift'"):
        rs.plan(runs, outputs=["cost", "drift"], relative=0.1)
