"""Results depend on the seed alone, wherever the replications run."""

import json
import os
import pickle
import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest

import rankselect as rs
from tests.core.select.models import assert_same, many_normal, partly_common

MEANS = [0.5, 0.0, 0.25, 1.0]


def noisy():
    """A closure, as a notebook would define: no worker can import it."""
    scale = 2

    def simulate(mean, rng):
        time.sleep(0.0005)
        return {"cost": mean + scale * rng.normal() * (1 + mean), "process": os.getpid()}

    return simulate


def test_local_processes(tmp_path):
    options = {"budget": 300, "value": "cost", "rng": 1}
    result = rs.select(noisy(), MEANS, workers=2, journal=tmp_path / "run.jsonl", **options)
    assert_same(result, rs.select(noisy(), MEANS, **options))
    assert set(rs.read(tmp_path / "run.jsonl").numbers("process")) - {os.getpid()}


@pytest.mark.parametrize("simulate", [partly_common, many_normal])
@pytest.mark.parametrize("goal", [{"budget": 600}, {"delta": 0.2}])
def test_threads(simulate, goal):
    with ThreadPoolExecutor(3) as threads:
        result = rs.select(simulate, MEANS, executor=threads, rng=2, **goal)
        assert threads.submit(int).result() == 0, "the executor must be left open"
    assert_same(result, rs.select(simulate, MEANS, rng=2, **goal))


def test_a_cheap_simulator_is_sent_in_few_shares():
    class Counting(ThreadPoolExecutor):
        shares = 0

        def submit(self, *arguments):
            self.shares += 1
            return super().submit(*arguments)

    with Counting(2) as threads:
        rs.select(
            lambda d, rng: rng.random(), MEANS, budget=20_000, procedure="equal", executor=threads
        )
    assert threads.shares < 500


def test_a_failure_in_a_worker_names_its_place_and_brings_its_traceback():
    with pytest.raises(rs.SimulationError, match=r"Design '0\.0', replication \d") as failed:
        rs.select(lambda mean, rng: 1 / mean, MEANS, budget=100, workers=2)
    assert "ZeroDivisionError" in failed.value.__notes__[0]


def test_a_worker_that_dies_is_reported_with_the_candidates_and_the_journal(tmp_path):
    def dying(mean, rng):
        time.sleep(0.01)
        return os._exit(3) if mean == 1 else rng.random()

    with pytest.raises(rs.SimulationError, match="a worker failed") as failed:
        rs.select(dying, MEANS, budget=100, workers=2, journal=tmp_path / "run.jsonl")
    assert "'1.0'" in str(failed.value)
    assert "run.jsonl" in str(failed.value)


def test_a_simulator_that_cannot_travel_is_explained():
    lock = threading.Lock()
    with pytest.raises(rs.InputError, match="cannot be sent to other processes"):
        rs.select(lambda mean, rng: lock.locked(), MEANS, budget=100, workers=2)


class Sleeper:
    def __init__(self, fails_from=None):
        self.calls, self._fails_from = [], fails_from

    def __call__(self, mean, rng, n=None):
        self.calls.append(n or 1)
        time.sleep(0.006)
        if self._fails_from and rng.bit_generator.state["state"]["counter"][2] >= self._fails_from:
            raise ValueError
        return rng.normal(mean, 1, n)


@pytest.mark.parametrize("mark", [lambda simulate: simulate, rs.batched])
@pytest.mark.parametrize("procedure", ["racing", "knockout"])
def test_idle_workers_run_ahead_without_changing_the_result(tmp_path, mark, procedure):
    options = {"delta": 0.5, "crn": False, "procedure": procedure, "rng": 4}
    simulate, path = mark(Sleeper()), tmp_path / "run.jsonl"
    with ThreadPoolExecutor(16) as threads:
        result = rs.select(simulate, MEANS, executor=threads, journal=path, **options)
    quick = mark(lambda mean, rng, n=None: rng.normal(mean, 1, n))
    assert result.to_dict() == rs.select(quick, MEANS, **options).to_dict()
    assert 0 < result.extra <= 0.7 * result.spent
    assert sum(simulate.calls) == result.spent + result.extra
    assert f"{result.extra} extra" in str(result)
    records = [json.loads(line) for line in path.read_text().splitlines()[2:]]
    assert sum(len(record["values"]) for record in records) == sum(simulate.calls)


def test_running_ahead_passes_no_budget_and_minds_no_failure_that_is_never_reached():
    options = {"delta": 0.5, "crn": False, "rng": 4}
    plain = rs.select(lambda mean, rng: rng.normal(mean), MEANS, **options)
    with ThreadPoolExecutor(16) as threads:
        fragile = Sleeper(fails_from=max(map(len, plain.samples)))
        assert_same(rs.select(fragile, MEANS, executor=threads, **options), plain)
        counted = Sleeper()
        result = rs.select(counted, MEANS, executor=threads, budget=60, **options)
    assert sum(counted.calls) == result.spent <= 60


def test_nothing_is_run_ahead_of_a_budget_while_a_rare_event_is_waited_for():
    calls = []

    def simulate(chance, rng):
        calls.append(time.sleep(0.005))
        return rng.random() < chance

    with ThreadPoolExecutor(64) as threads:
        result = rs.select(
            simulate, [1e-5, 2e-5], delta=0.001, budget=1228, executor=threads, rng=0
        )
    assert len(calls) == result.spent == 1228


def test_a_slow_design_after_quick_ones_is_shared_out():
    together = threading.Barrier(4, timeout=20)

    def simulate(design, rng):
        if design == "slow":
            together.wait()  # this fails unless four workers each hold one of its replications
        return rng.normal()

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda _: together.wait(), range(4)))
        options = {"budget": 32, "first_stage": 4, "procedure": "equal", "executor": threads}
        assert rs.select(simulate, [*"abcdefg", "slow"], **options).spent == 32


def test_a_simulator_is_not_sent_with_every_share():
    class Weighing(Executor):
        sent = shares = 0

        def submit(self, function, *arguments):
            self.sent, self.shares = self.sent + len(pickle.dumps(arguments)), self.shares + 1
            future = Future()
            future.set_result(function(*arguments))
            return future

    history, executor = np.ones(125_000), Weighing()
    rs.select(
        lambda d, rng: history[0] * rng.normal(d), MEANS, budget=400, executor=executor, workers=2
    )
    assert executor.shares > 20
    assert executor.sent < 5 * history.nbytes


def test_a_dask_cluster_that_starts_without_workers(cli_json, examples, capsys):
    distributed = pytest.importorskip("distributed")
    options = {"budget": 120, "value": "cost", "rng": 3}
    words = ["select", examples / "clinic.py", "--value", "stay", "--budget", 20, "--seed", 1]
    words += ["--factor", "nurses=2,3", "--factor", "doctors=4", "--factor", "rule=fifo"]
    with (
        distributed.LocalCluster(
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            n_workers=0,
            threads_per_worker=2,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        threading.Timer(1, cluster.scale, [1]).start()
        results = [
            rs.select(noisy(), MEANS, executor=e, **options)
            for e in (client, client.get_executor())
        ]
        printed = cli_json(*words, "--scheduler", cluster.scheduler_address)
    assert "has no workers" in capsys.readouterr().err
    for result in results:
        assert_same(result, rs.select(noisy(), MEANS, **options))
    assert printed == cli_json(*words)
