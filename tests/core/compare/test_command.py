import csv

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankselect as rs


def test_the_example_needs_no_options(cli, cli_json, examples):
    outcome = cli("compare", examples / "inventory.csv")
    assert outcome.stdout.startswith("Design s20-S60 is best") and not outcome.stderr
    answer = cli_json("compare", examples / "inventory.csv", "--maximize", "--unpaired")
    assert (answer["best"], answer["paired"]) == ("s60-S120", False)
    assert {"design", "n", "mean", "low", "high"} <= set(answer["designs"][0])
    assert set(answer["pairs"][0]) == {"a", "b", "difference", "low", "high", "p"}


def test_files_keep_names_as_text(cli, tmp_path):
    table, pairs, page = (tmp_path / name for name in ("in.csv", "pairs.csv", "page.html"))
    table.write_text("=1+1,<b>$x^$</b>\n1,5\n3,4\n2,7\n")
    assert cli("compare", table, "--pairs", pairs, "--report", page).exit_code == 0
    assert next(csv.DictReader(pairs.read_text().splitlines()))["b"] == "'=1+1"
    html = page.read_text(encoding="utf-8")
    assert "<b>" not in html and html.count("<img") == 2
    assert cli("compare", table, "--pairs", table).exit_code == 2


@pytest.mark.parametrize("size", [3, 60])
@pytest.mark.parametrize("kind", ["intervals", "control", "boxes"])
def test_pictures(ax, kind, size):
    values = np.random.default_rng(0).normal(np.geomspace(1, 1e4, size), 1, (8, size))
    rs.compare(values, control=2, delta=1).plot(ax, kind=kind)
    assert ax.get_title() and ax.get_xlabel() and ax.get_ylabel()
    assert 2 <= len(ax.get_yticks()) <= 25


def test_the_picture_draws_a_ruled_out_design_clear_of_zero(ax, examples):
    result = rs.compare(examples / "inventory.csv")
    lines = [line[:, 0] for drawn in result.plot(ax).collections for line in drawn.get_segments()]
    assert [high for _, high in lines] == list(result.table["gap_high"])
    assert all(
        0 < low < gap for (low, _), gap in zip(lines[1:], result.table["gap"][1:], strict=True)
    )


@pytest.fixture
def outputs(shared):
    return shared / "data" / "outputs"


def test_laws_inventory_policies(outputs):
    path = outputs / "law_inventory_crn_wide.csv"
    result = rs.compare(path)
    assert (result.contenders, result.paired) == (["2"], True)
    assert result.table["mean"][0] == pytest.approx(118.527, abs=5e-4)
    pair = rs.compare(pd.read_csv(path, header=None).to_numpy()[:, 1:3]).pairs.iloc[0]
    assert (pair.difference, pair.high - pair.difference) == pytest.approx((2.972, 0.810), abs=5e-4)


def test_ward_designs(outputs):
    result = rs.compare(outputs / "ward_wait_times_wide.csv")
    assert result.answer.startswith("No clear winner: 21 designs tie")
    assert result.table["mean"][20] == pytest.approx(0.0118026, abs=5e-8)
    assert result.table.contender[:21].all() and len(str(result)) < 2500


def test_nurse_scenarios(outputs):
    table = rs.compare(outputs / "simpy_nurse_scenarios.csv", value="mean_q_time_nurse").table
    assert list(table["mean"]) == pytest.approx([0.0298, 0.1171, 0.1559, 0.5397], abs=5e-5)
    assert table.high[3] - table["mean"][3] == pytest.approx(0.4613, abs=5e-5)


def test_flow_shop_algorithms(outputs):
    result = rs.compare(
        outputs / "flowshop_local_search_long.csv",
        design=["pivot_rule", "neighborhood", "initialization_method"],
        value="pct_dev",
        replication="instance",
    )
    assert result.answer.startswith("No clear winner") and set(result.table.n) == {30}
    assert list(result.table["mean"][:2]) == pytest.approx([3.102, 3.142], abs=5e-4)
    pair = result.pairs.iloc[0]
    unadjusted = stats.t.isf(0.025, 29) / stats.t.isf(0.025 / 66, 29)
    assert (pair.high - pair.difference) * unadjusted == pytest.approx(0.248, abs=5e-4)
