"""`select` and `Study` as a user meets them."""

import functools
import pickle
import re
import sys
from collections import namedtuple
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankselect as rs
from tests.core.select.models import assert_same, many_normal, normal, partly_common


def test_designs_may_be_a_mapping_dicts_arrays_functions_or_a_table():
    def best(designs, mean):
        return rs.select(lambda d, rng: rng.normal(mean(d)), designs, budget=40, rng=0)

    assert best({"slow": 9, "fast": 1}, float).best == "fast"
    assert best([{"x": 9}, {"x": 1}], lambda d: d["x"]).table["design"][0] == "x=1"
    assert best(pd.DataFrame({"x": [9, 1]}), lambda d: d["x"]).best == {"x": 1}
    assert best(np.array([[9, 9], [1, 2]]), sum).best.tolist() == [1, 2]
    assert list(best([lambda: 9, lambda: 1], lambda d: d()).table["design"]) == [
        "<lambda> #2",
        "<lambda> #1",
    ]


def test_the_seed_of_an_unseeded_run_repeats_it():
    first = rs.select(normal, [0, 1], budget=40)
    assert_same(first, rs.select(normal, [0, 1], budget=40, rng=first.seed))
    assert first.samples[0][0] != rs.select(normal, [0, 1], budget=40).samples[0][0]


def test_without_common_random_numbers_no_stream_is_shared():
    frame = rs.select(normal, [0, 0, 0], budget=90, crn=False, rng=0).to_frame()
    assert list(frame.columns) == ["design", "value"]
    assert frame["value"].is_unique


@pytest.mark.parametrize("crn", [True, False])
def test_compare_reads_the_samples(crn):
    result = rs.select(partly_common, [2.0, 0.0, 1.0], budget=60, procedure="equal", crn=crn, rng=0)
    comparison = rs.compare(result.to_frame())
    assert (str(comparison.best), comparison.paired) == ("0.0", crn)


def test_the_table_holds_t_intervals():
    result = rs.select(normal, [1, 0], budget=50, confidence=0.9, crn=False, rng=0)
    expected = stats.ttest_1samp(result.samples[1], 0).confidence_interval(0.9)
    assert tuple(result.table.loc[0, ["low", "high"]]) == pytest.approx(tuple(expected))


Outputs = namedtuple("Outputs", "cost wait")


@pytest.mark.parametrize("wrap", [dict, Outputs, lambda **outputs: pd.Series(outputs)])
def test_value_chooses_among_named_outputs(wrap):
    def simulate(design, rng):
        return wrap(cost=rng.normal(design), wait=rng.normal(-design))

    assert rs.select(simulate, [0, 9], budget=20, value="wait").best == 9
    with pytest.raises(rs.InputError, match=r"2 outputs.*'cost', 'wait'"):
        rs.select(simulate, [0, 9], budget=20)
    with pytest.raises(rs.InputError, match="Did you mean 'wait'"):
        rs.select(simulate, [0, 9], budget=20, value="wiat")


@pytest.mark.parametrize(
    ("output", "complaint"),
    [
        (np.nan, "returned NaN"),
        (-np.inf, "returned -inf"),
        (10**400, "finite number"),
        (None, "return statement"),
        ("3", "not a number"),
        (1j, "not a number"),
        ([1.0, 2.0], r"shape \(2,\)"),
    ],
)
def test_a_bad_output_names_its_place(output, complaint):
    outputs = iter([1.0, 2.0, 3.0, output])

    def simulate(design, rng):
        return next(outputs) if design == "b" else 0.5

    with pytest.raises(rs.InputError, match=f"Design 'b', replication 3: .*{complaint}"):
        rs.select(simulate, ["a", "b"], budget=100)


def test_a_batch_of_the_wrong_size_is_refused():
    with pytest.raises(rs.InputError, match=r"replications 0 to 9: .* must return 10 numbers"):
        rs.select(rs.batched(lambda d, rng, n: rng.normal(d)), [0, 1], budget=100)


def test_a_batched_simulator_may_reuse_its_array_or_be_a_method_or_a_partial():
    class Model:
        buffer = np.empty(1000)

        def simulate(self, mean, rng, n):
            self.buffer[:n] = rng.normal(mean, 1, n)
            return self.buffer[:n]

    expected = rs.select(many_normal, [0, 1, 2], budget=200, rng=0)
    for simulate in rs.batched(Model().simulate), functools.partial(many_normal):
        assert_same(rs.select(simulate, [0, 1, 2], budget=200, rng=0), expected)


def test_a_failure_can_be_replayed_from_its_message():
    def fragile(design, rng):
        if (draw := rng.random()) > 0.9:
            raise ZeroDivisionError(draw)
        return draw

    with pytest.raises(
        rs.SimulationError, match=r"Design '\d', replication \d+: .*ZeroDiv"
    ) as failed:
        rs.select(fragile, [1, 2], budget=400, crn=False, rng=0)
    replay = re.search("To replay it: (.*)", str(failed.value))[1]
    with pytest.raises(ZeroDivisionError) as again:
        eval(replay, {"fragile": fragile, "rankselect": rs})
    assert again.value.args == failed.value.__cause__.args


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "Give a budget"),
        ({"budget": 10.5}, "whole number"),
        ({"delta": 0}, "above 0"),
        ({"delta": 1, "confidence": 95}, "give 0.95"),
        ({"budget": 50, "procedure": "obca"}, "Did you mean 'ocba'"),
        ({"budget": 50, "procedure": "kn"}, "needs delta"),
        ({"delta": 1, "procedure": "ocba"}, "Give a budget in place of delta"),
        ({"delta": 1, "procedure": "kn", "top": 2}, "selects one design"),
        ({"budget": 50, "top": 4}, "only 3 designs"),
        ({"budget": 50, "first_stage": 1}, "2 or more"),
        ({"budget": 50, "workers": 0}, "workers"),
        ({"budget": 50, "executor": 4}, "Executor"),
        ({"budget": 50, "rng": -1}, "seed"),
        ({"delta": 1e-6, "procedure": "rinott", "crn": False}, "too many to hold"),
        ({"budget": 50, "designs": []}, "no designs"),
        ({"budget": 50, "designs": 3}, "must be a list"),
        ({"delta": 1, "designs": range(5000), "procedure": "kn"}, "Use 'racing'"),
        ({"budget": 50, "simulate": lambda d, rng, n: 0}, "batched"),
        ({"budget": 50, "simulate": [1, 2]}, "must be a function"),
    ],
)
def test_bad_options_are_explained(options, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        rs.select(**{"simulate": normal, "designs": [0, 1, 2], **options})


def test_a_simulator_that_ignores_its_stream_is_warned_about():
    own = np.random.default_rng(0)
    result = rs.select(lambda d, rng: own.normal(d), [0, 1], budget=60, rng=0)
    assert "does not seem to draw from rng" in result.warnings[0]
    assert result.seed is None
    assert not rs.select(
        lambda d, rng: rng.spawn(1)[0].normal(d, 1 + d), [0, 9], budget=60, rng=0
    ).warnings


def test_the_statement_names_the_kind_of_guarantee():
    def said(**options):
        return rs.select(normal, [0, 3], crn=False, rng=0, **options).statement

    assert "within 0.5 of the best (good selection)" in said(delta=0.5)
    assert "indifference-zone assumption" in said(delta=0.5, procedure="kn")
    assert re.search("Nothing is proved.*Estimated only.*over 99%", said(budget=100))
    assert "no clear winner" in rs.select(normal, [0] * 30, budget=90, crn=False, rng=0).answer


def test_a_study_guards_against_misuse():
    study = rs.Study(["a", "b"], budget=100, rng=0)
    first, second = study.ask()
    with pytest.raises(rs.InputError, match="not done"):
        study.result()
    with pytest.raises(rs.InputError, match=r"Design 'a', replications 0 to 9: .*NaN"):
        study.tell(first, [1.0] * 9 + [np.nan])
    with pytest.raises(rs.InputError, match="this study's ask"):
        study.tell(rs.Study(["a", "b"], budget=100).ask()[0], range(10))
    study.tell(pickle.loads(pickle.dumps(first)), range(10))
    with pytest.raises(rs.InputError, match="told already"):
        study.tell(first, range(10))
    assert (study.ask(), study.spent) == ([second], 10)


@pytest.mark.parametrize("crn", [True, False])
def test_requests_give_common_or_distinct_seeds(crn):
    requests = rs.Study(range(3), budget=100, crn=crn, rng=0).ask()
    seeds = {request.seed(r) for request in requests for r in request.replications}
    assert len(seeds) == (10 if crn else 30)


@pytest.mark.parametrize("size", [3, 1000])
def test_the_pictures_show_the_selection(size, ax):
    result = rs.select(many_normal, {f"${i}": i for i in range(size)}, budget=20 * size, rng=0)
    result.plot(ax)
    assert ax.get_yticklabels()[0].get_text() == r"\$0"
    assert len(ax.get_yticks()) == min(size, 25)
    assert ax.lines[0].get_xdata()[0] == pytest.approx(result.samples[0].mean())
    ax.clear()
    assert f"{result.spent:,} replications" in result.plot(ax, kind="budget").get_title()


def test_progress_goes_to_stderr_only_when_wanted(capsys):
    rs.select(normal, [0, 1], budget=60)
    assert capsys.readouterr() == ("", "")
    rs.select(normal, [0, 1], budget=60, progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "60 of 60 replications" in err


def test_progress_in_a_notebook_updates_one_display(monkeypatch):
    shown = []

    def display(bundle, **options):
        shown.append(bundle)
        return SimpleNamespace(update=lambda bundle, raw: shown.append(bundle))

    notebook = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", notebook)
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    rs.select(normal, [0, 1], budget=60, progress=True)
    assert '<progress value="60" max="60">' in shown[-2]["text/html"]
    assert shown[-1] == {"text/plain": ""}
