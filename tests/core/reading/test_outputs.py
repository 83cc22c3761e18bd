"""Factors and further outputs, and outputs that are held in rows or given as summaries."""

import itertools

import numpy as np
import pandas as pd
import pytest

import rankselect as rs
from rankselect._reading.layout.samples import load_samples
from tests.core.reading.helpers import labels, notes, values

GRID = pd.DataFrame(
    [
        (rule, beds, rep, 10 * beds, rep + beds / 8 + len(rule), rep / (beds + len(rule)))
        for rule, beds, rep in itertools.product(["fifo", "spt"], [2, 4], [1, 2, 3])
    ],
    columns=["rule", "beds", "rep", "cost", "wait", "use"],
)


def test_factors_keep_their_types_and_a_known_cost_is_an_output():
    samples = load_samples(GRID, value="wait")
    assert samples.factors == {"rule": ("fifo", "fifo", "spt", "spt"), "beds": (2, 4, 2, 4)}
    assert type(samples.factors["beds"][0]) is int
    assert samples.outputs == ("cost", "wait", "use")
    assert values(samples.of("Cost"))["spt, beds=4"] == [40, 40, 40]
    assert samples.reading == (
        "Read 12 rows as 4 designs by 'rule' and 'beds'; replications by 'rep'; "
        "values in 'wait'; other outputs 'cost' and 'use'."
    )
    with pytest.raises(rs.InputError, match="no output 'usage'"):
        samples.of("usage")


def test_columns_that_describe_a_numbered_design_are_its_factors():
    samples = load_samples(GRID.assign(system=np.arange(12) // 3), value="wait")
    assert (samples.names, list(samples.factors)) == (("0", "1", "2", "3"), ["rule", "beds"])


def test_outputs_line_up_around_a_gap():
    found = load_samples(GRID.assign(use=GRID["use"].drop(1)), value="wait")
    assert labels(found.of("use"))[0] == [0, 2] and labels(found)[0] == [0, 1, 2]


@pytest.mark.parametrize("form", [lambda f: f, lambda f: f.to_dict("list")])
def test_a_mapping_of_names_to_tables(form):
    frames = {"a": GRID[["wait", "use"]][:3], "b": GRID[["wait", "use"]][3:5]}
    samples = load_samples({name: form(frame) for name, frame in frames.items()}, value="wait")
    assert values(samples) == {"a": [5.25, 6.25, 7.25], "b": [5.5, 6.5]}
    assert (samples.labels, samples.outputs) == (None, ("wait", "use"))


def test_an_infinite_output_names_its_design():
    blown = GRID.assign(use=GRID["use"].mask(GRID.index == 4, np.inf))
    with pytest.raises(rs.InputError, match="'fifo, beds=4' has 1 infinite value"):
        load_samples(blown, value="wait").of("use")


@pytest.mark.parametrize("title", ["metric", "variable", "x"])
def test_outputs_in_rows(title):
    rows = GRID.melt(["rule", "beds", "rep"], var_name=title).sample(frac=1, random_state=0)
    samples = load_samples(rows.reset_index(drop=True), value="wait")
    assert sorted(values(samples)["spt, beds=2"]) == [4.25, 5.25, 6.25]
    assert values(samples.of("cost"))["spt, beds=2"] == [20] * 3 and not notes(samples)
    for options in ({}, {"value": "value"}, {"value": "value", "design": ["rule", "beds"]}):
        with pytest.raises(rs.InputError, match=r"different outputs.*--value NAME"):
            load_samples(rows, **options)


def test_real_factors(shared):
    wards = load_samples(shared / "data/outputs/ward_long.csv.gz", value="wait")
    assert wards.outputs == ("wait", "utilisation", "transfers") and len(wards.factors) == 4
    assert wards.factors["Total beds"][wards.names.index("404")] == 48
