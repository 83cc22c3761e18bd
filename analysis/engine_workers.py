"""Whether workers stay full, and whether a killed run resumes to the same result.

Replications sleep, so 32 workers need no 32 cores. One worker's time is the sum of the sleeps of
the replications that it would run.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

import rankselect as rs
from analysis._study import table, timed

MIDDLE, SPREAD = np.log(0.1), np.log(5) / 1.96  # 95% of the sleeps lie between 0.02 and 0.5 s


def awake(mean, rng):
    pause = float(np.clip(rng.lognormal(MIDDLE, SPREAD), 0.02, 0.5))
    return {"cost": rng.normal(mean, 6), "pause": pause}


def asleep(mean, rng):
    outputs = awake(mean, rng)
    time.sleep(outputs["pause"])
    return outputs


@contextmanager
def executor_of(kind, workers):
    if kind == "threads":
        with ThreadPoolExecutor(workers) as threads:
            yield threads
        return
    from distributed import Client, LocalCluster

    local = {"processes": True, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=workers // 2, **local) as cluster,
        Client(cluster) as client,
    ):
        rs.select(lambda mean, rng: rng.normal(mean), range(10), budget=100, executor=client)
        yield client


def speed_up(kind, workers, seeds):
    alone = together = spent = calls = 0
    with executor_of(kind, workers) as executor:
        for seed in range(seeds):
            options = {"delta": 1, "crn": False, "value": "cost", "rng": seed, "progress": False}
            plain = rs.select(awake, range(10), **options)
            result, seconds = timed(
                partial(rs.select, asleep, range(10), executor=executor, **options)
            )
            assert result.to_dict() == plain.to_dict()
            alone, together = alone + plain.to_frame()["pause"].sum(), together + seconds
            spent, calls = spent + result.spent, calls + result.spent + result.extra
    return [
        kind,
        workers,
        f"{spent / seeds:,.0f}",
        f"{alone / together:.1f}×",
        f"{calls / spent:.2f}×",
    ]


PROGRAM = """
import json, sys, time
from concurrent.futures import ThreadPoolExecutor
import rankselect as rs

def model(x, rng):
    time.sleep(pause)
    return {"cost": (x - 3) ** 2 / 9 + rng.normal(0, 1 + abs(x) / 9), "wait": rng.exponential()}

def climber(judge):
    best = 9.0
    while True:
        yield best
        step = best + judge.rng.normal()
        best = step if judge.better(step, best, 10) else best

task, pause, threads, seed, journal = json.loads(sys.argv[1])
executor = ThreadPoolExecutor(threads) if threads > 1 else None
options = dict(value="cost", rng=seed, journal=journal, executor=executor)
rs.select, rs.search
print(flush=True)
if task == "select":
    result = rs.select(model, range(6), delta=0.1, crn=False, **options)
else:
    result = rs.search(climber, model, budget=2000, **options)
print(json.dumps({**result.to_dict(), "seconds": None}))
"""


def run(*arguments, killed_after=None):
    words = [sys.executable, "-c", PROGRAM, json.dumps(arguments)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        try:
            return process.communicate(timeout=killed_after)[0]
        except subprocess.TimeoutExpired:
            process.kill()
            return None


def resumes(task, threads, seeds):
    rng, same, kills = np.random.default_rng(0), 0, 0
    for seed in range(seeds):
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder, "run.jsonl"))
            for moment in rng.uniform(0.02, 0.4, 4):
                kills += (
                    run(task, 0.001 * threads, threads, seed, path, killed_after=moment) is None
                )
            resumed = run(task, 0, threads, seed, path)
            same += bool(resumed) and resumed == run(task, 0, 1, seed, None)
    return [task, threads, kills, f"{same} of {seeds}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=["threads", "dask", "kills"])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    if kinds := [kind for kind in ("threads", "dask") if options.only in (None, kind)]:
        table(
            "Ten normal designs with delta 1; replications sleep a lognormal 0.02 to 0.5 s",
            ["executor", "workers", "replications", "speed", "calls"],
            (speed_up(kind, workers, options.seeds) for kind in kinds for workers in (8, 32)),
        )
    if options.only in (None, "kills"):
        table(
            "Killed at random moments, and resumed",
            ["task", "threads", "kills", "identical results"],
            (resumes(task, n, options.seeds) for task in ("select", "search") for n in (1, 8)),
        )


if __name__ == "__main__":
    main()
