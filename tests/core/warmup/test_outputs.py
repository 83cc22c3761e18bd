"""Several outputs, and the one cut that serves them all."""

import numpy as np
import pandas as pd
import pytest

import rankselect as rs

STEP = np.arange(600)[:, None]
NOISE = np.random.default_rng(0).normal(size=(2, 600, 6))
WAIT, USE = 5 + 9 * 0.7**STEP + NOISE[0], 0.8 - 0.8 * 0.96**STEP + 0.05 * NOISE[1]
LOG = pd.DataFrame(
    {
        "run": np.arange(1, 7).repeat(600),
        "time": np.tile(np.arange(600) * 2.0, 6),
        "wait": WAIT.T.ravel(),
        "use": USE.T.ravel(),
    }
)


@pytest.mark.parametrize("data", [LOG, {"wait": WAIT, "use": list(USE.T)}])
def test_the_slowest_output_sets_the_cut_of_all(data):
    result = rs.warmup(data, outputs=["wait", "use"])
    assert result.cut == rs.warmup(USE).cut > rs.warmup(WAIT).cut
    assert result.answer.startswith("wait and use are steady")
    table = result.outputs
    assert list(table) == ["design", "output", "n", "mean", "low", "high"]
    assert table[["output", "n"]].to_numpy().tolist() == [["wait", 6], ["use", 6]]
    means = [WAIT[result.cut :].mean(), USE[result.cut :].mean()]
    assert table["mean"].tolist() == pytest.approx(means)
    assert result.mean == table["mean"][0] and result.to_dict()["outputs"] == table.to_dict(
        "records"
    )


def test_an_output_that_drifts_is_named_and_the_other_keeps_its_mean():
    result = rs.warmup(
        LOG.assign(use=LOG["use"] + np.sqrt(LOG["time"]) / 99), outputs=["wait", "use"]
    )
    assert not result.steady and "use is still rising" in result.answer
    assert result.outputs["mean"].isna().tolist() == [False, True]
    assert [design["steady"] for design in result.to_dict()["designs"]] == [False]
    assert result.to_frame(steady_only=True).empty


def test_a_level_and_a_tally_are_cut_at_the_same_time():
    times = np.random.default_rng(0).exponential(size=(6, 600)).cumsum(axis=1)
    log = LOG.assign(time=times.ravel()).rename(columns={"use": "stock"})
    result = rs.warmup(log, outputs=["wait", "stock"])
    assert result.cut_time == pytest.approx(rs.warmup(log, value="stock").cut_time)
    kept = log[log["time"] >= result.cut_time].groupby("run")["wait"].mean()
    assert result.to_frame()["wait"].tolist() == pytest.approx(kept.tolist())
    assert [warning.split(":")[0] for warning in result.warnings] == ["stock"]


def test_the_outputs_of_one_long_run_share_their_batches():
    smooth = np.convolve(NOISE[1].ravel(), np.ones(20), "same")
    result = rs.warmup({"a": NOISE[0].ravel(), "b": smooth}, outputs=["a", "b"], cut=0)
    means = result.to_frame()[["a", "b"]]
    assert result.outputs["n"].max() > len(means) == result.outputs["n"].min()
    assert means.mean().tolist() == pytest.approx(result.outputs["mean"].tolist(), abs=0.01)


def test_the_command_saves_and_draws_every_output(cli_json, tmp_path):
    designs = [LOG.assign(design="old"), LOG.assign(design="new", wait=LOG["wait"] - 1)]
    pd.concat(designs).to_csv(tmp_path / "log.csv", index=False)
    means, report = tmp_path / "means.csv", tmp_path / "report.html"
    flags = ["--outputs", "wait", "--outputs", "use", "--means", means, "--report", report]
    result = cli_json("warmup", tmp_path / "log.csv", *flags)
    assert (len(result["designs"]), len(result["outputs"])) == (2, 4)
    assert cli_json("compare", means, "--value", "wait")["best"] == "new"
    assert report.read_text(encoding="utf-8").count("<img") == 2


@pytest.mark.parametrize(
    ("outputs", "message"),
    [([], "one or more"), ([None], "one or more"), (["wait", "usee"], "usee")],
)
def test_bad_outputs(outputs, message):
    with pytest.raises(rs.InputError, match=message):
        rs.warmup(LOG, outputs=outputs)
