"""Compiled searches on the mean times, all built on one move: put a job in its best place.

`times` has a row for each job. A *scan* tries one job in many places at once, and is the unit in
which these searches count their work. They return after about `quota` scans, and cut a local search
short at `most`, so that the judge can stop them in time.
"""

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from rankselect_solvers._shared.compiled import kernel

Floats = NDArray[np.float64]
Jobs = NDArray[np.int64]

_ANEW = -1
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


@kernel()
def _work(times: Floats) -> Floats:
    """Heads, tails and two spare rows. Column j is for the first, or the last, j jobs."""
    return np.zeros((3, max(2, times.shape[1]), len(times) + 4))


@kernel(fastmath=True, inline="always")
def _extend(times: Floats, jobs: Jobs, known: int, count: int, out: Floats, back: bool) -> None:
    """Fill the heads, or if `back` the tails, of the first `count` jobs beyond column `known`.

    Four jobs go at once, as each waits for the one before; columns beyond `count` get nonsense.
    Unsigned indices spare numba's test for negative ones.
    """
    machines, last = times.shape[1], count - 1
    for done in range(known, count, 4):
        i, j, k, m = done, min(done + 1, last), min(done + 2, last), min(done + 3, last)
        if back:
            i, j, k, m = last - i, last - j, last - k, last - m
        a, b, c, d = uint64(jobs[i]), uint64(jobs[j]), uint64(jobs[k]), uint64(jobs[m])
        w = x = y = z = 0.0
        for step in range(machines):
            at = uint64(machines - 1 - step if back else step)
            out[at, uint64(done + 1)] = w = max(w, out[at, uint64(done)]) + times[a, at]
            out[at, uint64(done + 2)] = x = max(x, w) + times[b, at]
            out[at, uint64(done + 3)] = y = max(y, x) + times[c, at]
            out[at, uint64(done + 4)] = z = max(z, y) + times[d, at]


@kernel(fastmath=True)
def _scan(
    times: Floats,
    sequence: Jobs,
    count: int,
    source: int,
    last: int,
    work: Floats,
    start: int,
    moved: int,
) -> tuple[float, int]:
    """Move the job at `source`, among the first `count`, to its best place up to `last`.

    Taillard's acceleration: the heads and tails of the other jobs price every place in one pass.
    Of equal places it takes the first from `start` round. Returns the makespan and the place. If
    the next scan is of the same jobs, give it that place as `moved`, and else `_ANEW`: the heads
    before it and the tails after it still hold.
    """
    job, others = sequence[source], count - 1
    heads, tails, ends, spans = work[0], work[1], work[2, 0], work[2, 1]
    _move(sequence, source, others)
    anew = moved == _ANEW
    _extend(times, sequence, 0 if anew else min(source, moved), others, heads, False)
    _extend(times, sequence, 0 if anew else others - max(source, moved), others, tails, True)
    for place in range(last + 1):
        ends[place] = spans[place] = 0.0
    for machine in range(times.shape[1]):
        time, head, tail = times[job, machine], heads[machine], tails[machine]
        for place in range(last + 1):  # innermost, so that it vectorises
            ends[place] = end = max(ends[place], head[place]) + time
            spans[place] = max(spans[place], end + tail[uint64(others - place)])
    best, target = 1e300, 0
    for place in range(last + 1):
        if spans[place] < best or (spans[place] == best and target < start <= place):
            best, target = spans[place], place
    _move(sequence, others, target)
    return best, target


@kernel()
def insert_in_turn(times: Floats, order: Jobs) -> Jobs:
    """The second step of NEH: each job of `order` goes to its best place among those before it."""
    sequence, work = order.copy(), _work(times)
    for count in range(2, len(order) + 1):
        _scan(times, sequence, count, count - 1, count - 1, work, count, _ANEW)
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
    count, scans, moved = len(sequence), 0, _ANEW
    places, makespan, before = np.arange(count), completions(times, sequence)[-1, -1], np.inf
    while makespan < before * _SLACK:
        before = makespan
        for turn in range(min(count, most - scans)):
            place = _shuffle_next(places, turn, count, rng)
            makespan, moved = _scan(times, sequence, count, place, count - 1, work, 0, moved)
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
    places, work = np.arange(count), _work(times)
    makespan, scans = completions(times, base)[-1, -1], 0
    while scans == 0 or (scans < quota and makespan >= record * _SLACK):
        trial = base.copy()
        if record < np.inf and count > 1:  # the enhanced swap
            one = _shuffle_next(places, 0, count, rng)
            other = _shuffle_next(places, 1, count, rng)
            trial[one], trial[other] = trial[other], trial[one]
            for place in (min(one, other), max(one, other)):
                _scan(times, trial, count, place, place, work, 0, _ANEW)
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
    improved, moved = True, _ANEW
    while improved:
        improved = False
        for turn in range(min(count, most - scans)):
            job, source = _shuffle_next(jobs, turn, count, rng), 0
            while sequence[source] != job:
                source += 1
            start = _below(count, rng)
            found, moved = _scan(times, sequence, count, source, count - 1, work, start, moved)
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
    kept, work = max(1, count - 2), _work(times)
    temperature = 0.07 * times.sum() / times.size
    makespan, record = completions(times, current)[-1, -1], completions(times, best)[-1, -1]
    while scans < quota:
        trial = current.copy()
        for size in range(count, kept, -1):
            _move(trial, _below(size, rng), size - 1)
        scans += _descend(times, trial, kept, work, most, rng)[1]
        for size in range(kept + 1, count + 1):
            _scan(times, trial, size, size - 1, size - 1, work, _below(size, rng), _ANEW)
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
