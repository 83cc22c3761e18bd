"""Other processes and threads to run shares. Workers import this, so it stays light.

A simulator may carry much data, so each worker is sent it once, and shares name it by a token.
"""

import contextlib
import os
import pickle
import signal
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import cached_property
from typing import Any

from rankselect._errors import InputError
from rankselect._running.task import Report, Share, Task

_KEPT = 4  # simulators in a worker, for studies that share an executor
_packed: dict[str, bytes | Task] = {}
_unpacking = threading.Lock()


class _Parcel:
    """A task, packed once and only if it has to travel."""

    def __init__(self, task: Task) -> None:
        self.task, self.token = task, uuid.uuid4().hex

    @cached_property
    def packed(self) -> bytes:
        return _pack(self.task, "simulator")


class Workers:
    """An executor. A report of None means that the worker lacks the task: submit it `with_task`."""

    afar = False
    """Whether tasks take long to reach a worker, and seem cancelled even when under way."""

    def __init__(
        self, executor: Executor, count: int, parcel: _Parcel, *, local: bool = False
    ) -> None:
        self.local, self._executor, self._count, self._parcel = local, executor, count, parcel
        self._shares = 0

    @property
    def count(self) -> int:
        return self._count

    def submit(self, share: Share, *, with_task: bool = False) -> Future[Any]:
        parcel = self._parcel
        if isinstance(self._executor, ThreadPoolExecutor):
            return self._executor.submit(parcel.task.run_apart, share)
        self._shares += 1  # or Dask would take a replay for the call that it repeats
        task = parcel.packed if with_task else None
        return self._executor.submit(
            _simulate, parcel.token, task, _pack(share, "designs"), self._shares
        )


class _Cluster(Workers):
    """A Dask cluster, whose size may change at any time."""

    afar = True

    def __init__(self, executor: Executor, client: Any, count: int, parcel: _Parcel) -> None:
        super().__init__(executor, count, parcel)
        self._client, self._given, self._checked, self._waiting = client, count, 0.0, False

    @property
    def count(self) -> int:
        if time.monotonic() > self._checked + 0.5:
            threads = sum(self._client.nthreads().values())
            if not threads and not self._waiting:
                print("The Dask cluster has no workers. Waiting for one.", file=sys.stderr)
            self._checked, self._waiting = time.monotonic(), not threads
            self._count = self._given if self._given > 1 else max(threads, 1)
        return self._count


@contextlib.contextmanager
def hire(task: Task, count: int, executor: Any) -> Iterator[Workers]:
    """The caller's executor, or `count` local workers that end with the block."""
    if executor is not None:
        with _borrowed(executor, count, _Parcel(task)) as workers:
            yield workers
    elif task.form == "command":  # each run is a process already
        threads = ThreadPoolExecutor(count)
        try:
            yield Workers(threads, count, _Parcel(task))
        finally:
            task.simulate.stop()
            threads.shutdown(cancel_futures=True)
    else:
        with _processes(count, _Parcel(task)) as workers:
            yield workers


def check_executor(executor: Any) -> None:
    if not (executor is None or hasattr(executor, "submit")):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}."
        )


@contextlib.contextmanager
def _borrowed(executor: Any, count: int, parcel: _Parcel) -> Iterator[Workers]:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    # Executors have no public way to tell their size.
    if (client := getattr(executor, "_client", None)) is None:
        size = getattr(executor, "_max_workers", 0) or os.cpu_count() or 1
        yield Workers(executor, size if count == 1 else count, parcel)
        return
    from rankselect._running.cluster import Delivery

    client.register_plugin(Delivery(_keep, parcel.token, parcel.packed), name=parcel.token)
    try:
        yield _Cluster(executor, client, count, parcel)
    finally:
        with contextlib.suppress(Exception):  # the cluster may be gone
            client.unregister_worker_plugin(parcel.token)


@contextlib.contextmanager
def _processes(count: int, parcel: _Parcel) -> Iterator[Workers]:
    """New processes for each study: reused ones would keep old versions of the user's modules."""
    from loky import ProcessPoolExecutor

    arguments = os.getpid(), sys.stdout is sys.stderr, parcel.token, parcel.packed
    pool = ProcessPoolExecutor(count, initializer=_settle_in, initargs=arguments)
    try:
        yield Workers(pool, count, parcel, local=True)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown(wait=False)


def _settle_in(parent: int, quiet_stdout: bool, token: str, packed: bytes) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    _keep(token, packed)
    signal.signal(signal.SIGINT, lambda *_: None)
    if quiet_stdout:
        os.dup2(2, 1)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    os._exit(1)


def _pack(thing: Any, name: str) -> bytes:
    """Bytes for another process; lambdas and notebook functions travel too."""
    import cloudpickle

    try:
        return cloudpickle.dumps(thing)
    except Exception as error:
        raise InputError(
            f"The {name} cannot be sent to other processes: {error}. Open files, locks and "
            "connections inside the simulator, or use one worker."
        ) from None


def _keep(token: str, packed: bytes | None) -> None:
    """In a worker: hold a task for the shares to come or, given None, forget it."""
    _packed.pop(token, None)
    if packed is not None:
        _packed[token] = packed
    for old in list(_packed)[:-_KEPT]:
        del _packed[old]


def _simulate(token: str, packed: bytes | None, share: bytes, _number: int) -> Report | None:
    with _unpacking:
        if packed and token not in _packed:
            _keep(token, packed)
        task = _packed.get(token)
        if isinstance(task, bytes):
            task = _packed[token] = pickle.loads(task)
    if not isinstance(task, Task):
        return None
    report = task.run_apart(pickle.loads(share))
    if report.failure:  # many exceptions do not survive pickling; the traceback's text does
        report.failure = report.failure._replace(error=None)
    return report
