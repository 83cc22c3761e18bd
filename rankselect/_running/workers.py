"""Other processes and threads to run shares of a round. Workers import this, so it stays light."""

import contextlib
import os
import pickle
import signal
import sys
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from rankselect._errors import InputError
from rankselect._running.external import Command
from rankselect._running.spans import Spans
from rankselect._running.task import Report, Task

_loaded: dict[str, Task] = {}


class Workers:
    """An executor, with the task packed once so that lambdas and notebook functions travel."""

    def __init__(self, executor: Executor, count: int, task: Task, *, local: bool) -> None:
        self.count, self.local = count, local
        self._executor, self._task = executor, task
        self._threads = isinstance(executor, ThreadPoolExecutor)
        self._packed = b"" if self._threads else _pack(task, "simulator")
        self._token = uuid.uuid4().hex

    def submit(self, spans: Spans, designs: Sequence[Any], recorded: bool) -> Future[Report]:
        if self._threads:
            return self._executor.submit(self._task.run_apart, spans, designs, recorded)
        share = _pack((spans, designs, recorded), "designs")
        return self._executor.submit(_simulate, self._token, self._packed, share)


@contextlib.contextmanager
def hire(task: Task, count: int, executor: Any) -> Iterator[Workers | None]:
    """The caller's executor, or `count` local workers that end with the block, or None."""
    try:
        if executor is not None:
            yield _borrowed(executor, count, task)
        elif count == 1:
            yield None
        elif isinstance(task.simulate, Command):  # each run is a process already
            threads = ThreadPoolExecutor(count)
            try:
                yield Workers(threads, count, task, local=False)
            finally:
                task.simulate.stop()
                threads.shutdown(cancel_futures=True)
        else:
            with _processes(count) as pool:
                yield Workers(pool, count, task, local=True)
    finally:
        _loaded.clear()


def _borrowed(executor: Any, count: int, task: Task) -> Workers:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}."
        )
    if count == 1:  # executors have no public way to tell their size
        client = getattr(executor, "_client", None)
        size = sum(client.nthreads().values()) if client else getattr(executor, "_max_workers", 0)
        count = size or os.cpu_count() or 1
    return Workers(executor, count, task, local=False)


@contextlib.contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """New processes for each study: reused ones would keep old versions of the user's modules."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        count, initializer=_settle_in, initargs=(os.getpid(), sys.stdout is sys.stderr)
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown(wait=False)


def _settle_in(parent: int, quiet_stdout: bool) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, lambda *_: None)
    if quiet_stdout:
        os.dup2(2, 1)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _pack(thing: Any, name: str) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(thing)
    except Exception as error:
        raise InputError(
            f"The {name} cannot be sent to other processes: {error}. Open files, locks and "
            "connections inside the simulator, or use one worker."
        ) from None


def _simulate(token: str, packed: bytes, share: bytes) -> Report:
    task = _loaded.get(token)
    if task is None:
        _loaded.clear()
        task = _loaded[token] = pickle.loads(packed)
    report = task.run_apart(*pickle.loads(share))
    if report.failure:  # many exceptions do not survive pickling; the traceback's text does
        report.failure = report.failure._replace(error=None)
    return report
