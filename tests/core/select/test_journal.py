import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import rankselect as rs
from rankselect._running.journal import is_journal, journal_frame
from tests.core.select.models import assert_same, goal_for, normal, partly_common

MEANS = [0.5, 0.0, 0.25]
VERSION_1 = Path(__file__).with_name("journal_version_1.jsonl")


class Flaky:
    """Fails at one call, and counts the replications that it completes."""

    def __init__(self, error=None, at=0):
        self.error, self.at, self.calls, self.done = error, at, 0, 0

    def __call__(self, mean, rng, n=1):
        self.calls += 1
        if self.calls == self.at:
            raise self.error
        self.done += n
        return mean + rng.normal(size=n) * (1 + 4 * mean)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


@pytest.mark.parametrize("procedure", ["auto", "racing", "knockout"])
@pytest.mark.parametrize(("mark", "at"), [(lambda simulate: simulate, 34), (rs.batched, 5)])
@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_resumes_without_a_seed_and_repeats_nothing(path, procedure, mark, at, error):
    simulate, goal = mark(Flaky(error, at)), goal_for(procedure)
    with pytest.raises((KeyboardInterrupt, rs.SimulationError)):
        rs.select(simulate, MEANS, journal=path, **goal)
    result = rs.select(simulate, MEANS, journal=path, **goal)
    assert_same(result, rs.select(mark(Flaky()), MEANS, rng=result.seed, **goal))
    assert_same(result, rs.select(simulate, MEANS, journal=path, **goal))
    assert simulate.done == result.spent == len(journal_frame(path)[0])


def test_gaps_and_a_torn_last_line_are_run_again(path):
    whole = rs.select(Flaky(), MEANS, budget=90, rng=1, journal=path)
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:5] + lines[7:40] + lines[41:])[:-4])
    assert "cut short" in journal_frame(path)[2][-1]
    simulate = Flaky()
    assert_same(rs.select(simulate, MEANS, budget=90, rng=1, journal=path), whole)
    assert simulate.done == 4
    assert sorted(path.read_bytes().splitlines(keepends=True)) == sorted(lines)


@pytest.mark.parametrize(
    "line", [b"oops", b"[]", b'{"design": 7, "replication": 0, "values": [1]}']
)
def test_damage_elsewhere_is_refused(path, line):
    rs.select(normal, MEANS, budget=60, journal=path)
    lines = path.read_bytes().split(b"\n")
    path.write_bytes(b"\n".join([*lines[:3], line, *lines[3:]]))
    with pytest.raises(rs.InputError, match="Line 4 of the journal"):
        rs.select(normal, MEANS, budget=60, journal=path)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"rng": 2}, "its seed is 1"),
        ({"designs": {"a": 0.0, "c": 1.0}}, "designs differ"),
        ({"designs": {"a": 0.0, "b": 2.0}}, "designs differ"),
        ({"budget": 50}, "its budget is 40, not 50"),
        ({"crn": False}, "its crn"),
        ({"maximize": True}, "its maximize"),
        ({"simulate": partly_common}, "its simulator is 'normal'"),
    ],
)
def test_another_study_is_refused_and_the_file_untouched(path, change, complaint):
    call = {"simulate": normal, "designs": {"a": 0.0, "b": 1.0}, "budget": 40, "rng": 1}
    rs.select(**call, journal=path)
    before = path.read_bytes()
    with pytest.raises(rs.InputError, match=complaint):
        rs.select(**{**call, **change}, journal=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("design,value\n", "not a journal"),
        ('{"rankselect_journal": 2}\n', "newer"),
        ('{"rankselect_journal": 1, "ke', "damaged"),
    ],
)
def test_other_files_are_refused_and_untouched(path, text, complaint):
    path.write_text(text)
    with pytest.raises(rs.InputError, match=complaint):
        rs.select(normal, MEANS, budget=60, journal=path)
    assert path.read_text() == text


def test_a_call_that_recorded_nothing_can_be_corrected(path):
    def simulate(mean, rng):
        return {"cost": rng.normal(mean), "wait": np.nan, "log": "text", "design": 1}

    with pytest.raises(rs.InputError, match="Name the one"):
        rs.select(simulate, [9, 0], budget=20, journal=path)
    rs.select(simulate, [9, 0], budget=20, value="cost", journal=path)
    frame, paired, _ = journal_frame(path)
    assert list(frame.columns) == ["design", "replication", "cost", "wait", "design (output)"]
    assert paired
    assert str(rs.compare(path).best) == "0"


def test_two_runs_cannot_write_one_journal(path):
    def nested(mean, rng):
        return rs.select(nested, MEANS, budget=60, journal=path)

    with pytest.raises(rs.SimulationError, match="Another run is writing"):
        rs.select(nested, MEANS, budget=60, journal=path)


def test_a_study_resumes_and_accepts_an_earlier_request(path):
    first, second, third = (study := rs.Study(MEANS, budget=90, journal=path)).ask()
    study.tell(first, [{"cost": float(r)} for r in first.replications])
    study = rs.Study(MEANS, budget=90, journal=path)
    study.tell(third, {"cost": np.arange(10)})
    assert [(request.index, request.seed(0)) for request in study.ask()] == [(1, second.seed(0))]


def test_a_version_1_journal_always_loads_and_resumes(path):
    """Never rewrite the file: it stands for those that users hold."""
    frame, paired, _ = journal_frame(VERSION_1)
    assert is_journal(VERSION_1.read_bytes()[:64])
    assert (len(frame), paired, frame["design"].nunique()) == (24, True, 3)
    shutil.copy(VERSION_1, path)
    simulate, designs = Flaky(), {"a": 0.5, "b": 0.0, "c": 0.25}
    result = rs.select(simulate, designs, budget=60, rng=7, journal=path)
    assert simulate.done == result.spent - 24
    assert_same(result, rs.select(Flaky(), designs, budget=60, rng=7))


SLOW_MODEL = """
import pathlib, time

def simulate(mean, rng):
    time.sleep(0.02 if pathlib.Path(__file__).with_name("slow").exists() else 0)
    return rng.normal(mean, 1 + mean)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("stop", "workers"), [("SIGINT", 2), ("SIGKILL", 1)])
def test_a_real_process_resumes_after_a_signal(path, cli_json, stop, workers):
    path.with_name("slow_model.py").write_text(SLOW_MODEL)
    path.with_name("slow").touch()
    words = [
        "select",
        path.with_name("slow_model.py"),
        "--designs",
        "0,1,2",
        "--seed",
        1,
        "--budget",
        3000,
    ]
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            "rankselect",
            *map(str, [*words, "--journal", path, "--workers", workers]),
        ],
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    while process.poll() is None and not (path.exists() and path.read_text().count("\n") > 8):
        time.sleep(0.02)
    process.send_signal(getattr(signal, stop))
    message = process.communicate(timeout=60)[1]
    assert "Traceback" not in message
    assert stop == "SIGKILL" or (process.returncode == 130 and "same command resumes" in message)
    path.with_name("slow").unlink()
    assert cli_json(*words, "--journal", path) == cli_json(*words)
    records = [json.loads(line) for line in path.read_text().splitlines()[1:]]
    assert len({(r["design"], r["replication"]) for r in records}) == len(records) == 3000
