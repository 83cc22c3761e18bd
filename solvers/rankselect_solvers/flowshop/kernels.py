"""Compiled searches on the mean times, all built on one move: put a job in its best place.

`times` has a row for each job. A *scan* tries one job in many places at once, and is the unit in
which these searches count their work. They return after about `quota` scans, and cut a local search
short at `most`, so that the judge can stop them in time.
"""

import numpy as np
from numpy.typing import NDArray

from rankselect_solvers._shared.compiled import kernel

Floats = NDArray[np.float64]
Jobs = NDArray[np.int64]

_SLACK = 1 - 1e-12  # an improvement must outweigh rounding, or fractional times could cycle


@kernel()
def completions(times: Floats, sequence: Jobs) -> Floats:
    """When each place of the sequence ends on each machine."""
    ends = np.empty((len(sequence), times.shape[1]))
    for place in range(len(sequence)):
        end = 0.0
        for machine in range(times.shape[1]):
            end = max(end, ends[place - 1, machine] if place else 0.0)
            end += times[sequence[place], machine]
            ends[place, machine] = end
    return ends


@kernel()
def _move(sequence: Jobs, source: int, target: int) -> None:
    job, step = sequence[source], 1 if target > source else -1
    for place in range(source, target, step):
        sequence[place] = sequence[place + step]
    sequence[target] = job


@kernel(fastmath=True)
def _scan(
    times: Floats, sequence: Jobs, count: int, source: int, last: int, work: Floats, start: int
) -> float:
    """Move the job at `source`, among the first `count`, to its best place up to `last`.

    Taillard's acceleration: the heads and tails of the other jobs price every place in one pass.
    Of equal places it takes the first from `start` round. Returns the makespan.
    """
    machines, job = times.shape[1], sequence[source]
    _move(sequence, source, count - 1)
    heads = count  # rows of `work`: tails, then one of heads
    for machine in range(machines):
        work[count - 1, machine] = work[heads, machine] = 0.0
    for place in range(count - 2, -1, -1):
        other, tail = sequence[place], 0.0
        for machine in range(machines - 1, -1, -1):
            tail = max(tail, work[place + 1, machine]) + times[other, machine]
            work[place, machine] = tail
    best, target = 1e300, 0
    for place in range(last + 1):
        other, end, span, head = sequence[place], 0.0, 0.0, 0.0
        for machine in range(machines):
            before = work[heads, machine]
            end = max(end, before) + times[job, machine]
            span = max(span, end + work[place, machine])
            head = max(head, before) + times[other, machine]
            work[heads, machine] = head
        if span < best or (span == best and target < start <= place):
            best, target = span, place
    _move(sequence, count - 1, target)
    return best


@kernel()
def insert_in_turn(times: Floats, order: Jobs) -> Jobs:
    """The second step of NEH: each job of `order` goes to its best place among those before it."""
    sequence, work = order.copy(), np.empty((len(order) + 1, times.shape[1]))
    for count in range(2, len(order) + 1):
        _scan(times, sequence, count, count - 1, count - 1, work, count)
    return sequence


@kernel()
def _below(limit: int, rng: np.random.Generator) -> int:
    return int(rng.random() * limit)  # a tenth of the cost of rng.integers under numba


@kernel(inline="always")
def _shuffle_next(items: Jobs, place: int, count: int, rng: np.random.Generator) -> int:
    """One step of a Fisher-Yates shuffle: a random item of those not yet taken."""
    pick = place + _below(count - place, rng)
    items[place], items[pick] = items[pick], items[place]
    return items[place]


@kernel()
def _esp_local_search(
    times: Floats, sequence: Jobs, work: Floats, most: int, rng: np.random.Generator
) -> tuple[float, int]:
    """Juan et al., Figure 4, as in the authors' code: rounds of shifts, until one gains nothing.

    Their prose tries only the places to a job's left, which more than doubles the gap. Their code
    first moves the job to the end, so it tries every place, and ties go left.
    """
    count, scans = len(sequence), 0
    places, makespan, before = np.arange(count), completions(times, sequence)[-1, -1], np.inf
    while makespan < before * _SLACK:
        before = makespan
        for turn in range(min(count, most - scans)):
            place = _shuffle_next(places, turn, count, rng)
            makespan = _scan(times, sequence, count, place, count - 1, work, 0)
            scans += 1
    return makespan, scans


@kernel()
def esp_walk(
    times: Floats,
    base: Jobs,
    credit: float,
    record: float,
    quota: int,
    most: int,
    rng: np.random.Generator,
) -> tuple[float, float, int]:
    """Step 6 of SIM-ESP, on `base` in place, until it beats `record` or uses `quota` scans.

    With an infinite record it is step 4, the first local search. Returns the base's makespan, the
    demon's credit and the number of scans.
    """
    count = len(base)
    places, work = np.arange(count), np.empty((count + 1, times.shape[1]))
    makespan, scans = completions(times, base)[-1, -1], 0
    while scans == 0 or (scans < quota and makespan >= record * _SLACK):
        trial = base.copy()
        if record < np.inf and count > 1:  # the enhanced swap
            one = _shuffle_next(places, 0, count, rng)
            other = _shuffle_next(places, 1, count, rng)
            trial[one], trial[other] = trial[other], trial[one]
            for place in (min(one, other), max(one, other)):
                _scan(times, trial, count, place, place, work, 0)
        found, used = _esp_local_search(times, trial, work, most, rng)
        scans += used + 2
        # The demon allows one step uphill, no larger than the last gain.
        if found < makespan or 0 < found - makespan <= credit:
            makespan, credit = found, max(0.0, makespan - found)
            for place in range(count):
                base[place] = trial[place]
    return makespan, credit, scans


@kernel()
def _descend(
    times: Floats, sequence: Jobs, count: int, work: Floats, most: int, rng: np.random.Generator
) -> tuple[float, int]:
    """Reinsert the first `count` jobs in random order, until a whole round gains nothing."""
    jobs, makespan, scans = sequence[:count].copy(), np.inf, 0
    improved = True
    while improved:
        improved = False
        for turn in range(min(count, most - scans)):
            job, source = _shuffle_next(jobs, turn, count, rng), 0
            while sequence[source] != job:
                source += 1
            found = _scan(times, sequence, count, source, count - 1, work, _below(count, rng))
            improved |= scans > 0 and found < makespan * _SLACK
            makespan, scans = found, scans + 1
    return makespan, scans


@kernel()
def iterated_greedy(
    times: Floats, current: Jobs, best: Jobs, quota: int, most: int, rng: np.random.Generator
) -> tuple[float, int]:
    """Ruiz and Stützle's iterated greedy, with local search of the partial sequence too.

    Moves `current` and `best` on in place. Returns the best makespan and the number of scans.
    """
    count, scans = len(current), 0
    kept, work = max(1, count - 2), np.empty((count + 1, times.shape[1]))
    temperature = 0.07 * times.sum() / times.size
    makespan, record = completions(times, current)[-1, -1], completions(times, best)[-1, -1]
    while scans < quota:
        trial = current.copy()
        for size in range(count, kept, -1):
            _move(trial, _below(size, rng), size - 1)
        scans += _descend(times, trial, kept, work, most, rng)[1]
        for size in range(kept + 1, count + 1):
            _scan(times, trial, size, size - 1, size - 1, work, _below(size, rng))
        found, used = _descend(times, trial, count, work, most, rng)
        scans += used + count - kept
        if found <= makespan - temperature * np.log(1 - rng.random()):
            makespan, is_record = found, found < record * _SLACK
            record = min(record, found)
            for place in range(count):
                current[place] = trial[place]
                if is_record:
                    best[place] = trial[place]
    return record, scans


def scans_per_call(times: Floats, replications_left: float) -> tuple[int, int]:
    """A `quota` that takes a few milliseconds, and a `most` that takes a tenth of a second."""
    share = replications_left / 20
    return max(1, int(min(2e6 / times.size, share))), max(1, int(min(4e7 / times.size, share)))
