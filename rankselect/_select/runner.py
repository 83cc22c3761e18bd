"""Running a study's rounds in shares sized by the clock. Timing never affects a value."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

import numpy as np

from rankselect._errors import InputError, SimulationError
from rankselect._running.spans import Spans
from rankselect._running.task import Failure, Report, Task
from rankselect._running.workers import Workers
from rankselect._select.failure import explain
from rankselect._select.study import Study

_SHORTEST = 0.004  # seconds: a share must outweigh the millisecond or so that sending it takes
_SHORTEST_AFAR = 0.02
_LONGEST = 0.25  # bounds the wait for the progress bar, and what a kill loses of a worker's share


class Runner:
    def __init__(
        self, study: Study, task: Task, workers: Workers | None, tick: Callable[[], None]
    ) -> None:
        self._study, self._task, self._workers, self._tick = study, task, workers, tick
        self._journal = study._journal
        self._seconds = self._replications = 0.0
        self._last_calls: set[tuple[int, bool]] = set()

    def rng_ignored(self) -> bool:
        """Whether outputs varied though no call that was checked drew from its stream."""
        samples = self._study._samples
        varied = samples.lows < samples.highs
        calls = self._last_calls
        return not any(drew for _, drew in calls) and any(varied[design] for design, _ in calls)

    def run_round(self) -> None:
        queue, workers = _Queue(self._study._pending(), whole=self._task.batched), self._workers
        if workers and not (workers.local and queue.left <= self._fitting(_SHORTEST)):
            self._run_apart(queue, workers)
        while queue.left:
            spans = queue.take(max(1, self._fitting(_LONGEST)))
            record = self._journal.append if self._journal else None
            if failure := self._receive(spans, self._task.run(spans, self._designs(spans), record)):
                raise explain(failure, self._study, self._task)

    def _run_apart(self, queue: "_Queue", workers: Workers) -> None:
        running: dict[Future[Report], Spans] = {}
        failure = None
        try:
            while running or (queue.left and not failure):
                # A second share waits at each worker, unless shares are too long to need it.
                depth = 2 if self._fitting(_LONGEST) else 1
                while queue.left and not failure and len(running) < depth * workers.count:
                    spans = queue.take(self._share(queue.left, workers))
                    running[workers.submit(spans, self._designs(spans), bool(self._journal))] = (
                        spans
                    )
                for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                    spans = running.pop(future)
                    failure = self._receive(spans, self._report(future, spans)) or failure
                if failure and not self._journal:  # with one, the work in hand is worth keeping
                    break
        finally:
            for future in () if workers.local else running:  # local workers are killed instead
                future.cancel()
        if failure:
            raise explain(failure, self._study, self._task)

    def _share(self, left: int, workers: Workers) -> int:
        """Shares shrink as the round runs out, so that the workers finish together."""
        least = self._fitting(_SHORTEST if workers.local else _SHORTEST_AFAR)
        return max(1, min(max(left // (2 * workers.count), least), self._fitting(_LONGEST)))

    def _fitting(self, seconds: float) -> int:
        """How many replications take about so long; never many more than have been timed."""
        estimate = seconds * self._replications / max(self._seconds, 1e-9)
        return int(min(estimate, 8 * self._replications))

    def _designs(self, spans: Spans) -> list[object]:
        items = self._study._designs.items
        return [items[index] for index in spans.designs.tolist()]

    def _report(self, future: Future[Report], spans: Spans) -> Report:
        try:
            return future.result()
        except InputError:
            raise
        except Exception as error:
            place = self._study._place(int(spans.designs[0]), int(spans.starts[0]), 1)
            reason = f"{type(error).__name__}: {error}".strip().splitlines()[0].rstrip(".")
            raise SimulationError(
                f"{place}, or soon after: a worker failed ({reason}). Check that workers can "
                "import the simulator's modules, or use one worker to find the replication."
            ) from error

    def _receive(self, spans: Spans, report: Report) -> Failure | None:
        if self._journal:
            for record in report.records:
                self._journal.append(*record)
        if not report.failure:
            self._seconds += report.seconds
            self._replications += len(report.values)
            self._last_calls.add((int(spans.designs[-1]), report.drew))
            self._study._accept(spans, report.values)
            self._tick()
        return report.failure


class _Queue:
    """A round's spans, handed out so many replications at a time; `whole` ones are never split."""

    def __init__(self, spans: Spans, *, whole: bool) -> None:
        self._spans, self._whole = spans, whole
        self._ends = spans.counts.cumsum()
        self._total = self.left = int(self._ends[-1])

    def take(self, count: int) -> Spans:
        begin = self._total - self.left
        end = min(begin + count, self._total)
        if end - begin == self._total:
            self.left = 0
            return self._spans
        first, last = self._ends.searchsorted([begin + 1, end]).tolist()
        part, ends = self._spans.take(slice(first, last + 1)), self._ends[first : last + 1]
        if self._whole:
            end = int(ends[-1])
        self.left = self._total - end
        skipped = np.maximum(begin - (ends - part.counts), 0)
        counts = part.counts - skipped - np.maximum(ends - end, 0)
        return Spans(part.designs, part.starts + skipped, counts, part.places + skipped)
