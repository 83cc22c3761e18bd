"""Every replication of a study, with running summaries. Smaller is always better here."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankselect._running.spans import ranges
from rankselect._stats.dependence import mean_correlation
from rankselect._stats.evidence import Evidence
from rankselect._stats.shape import ROUNDING, Shape, is_lumpy

_BLOCK = 500_000  # values handled at once, which bounds the temporary arrays


class Differences(NamedTuple):
    """Rivals minus one design, over the replications that both have had."""

    counts: np.ndarray
    means: np.ndarray
    variances: np.ndarray
    lumpy: np.ndarray
    """Whether at least half of the differences repeat the one before."""


class Samples:
    """All values lie in one pool, where each design has a stretch that moves when outgrown."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.spent = 0
        self.binary = True
        """Whether every output so far is 0 or 1 (or −1, when maximizing)."""
        self.counts = np.zeros(size, dtype=np.int64)
        self.lows, self.highs = np.full(size, np.inf), np.full(size, -np.inf)
        # Sums are taken about each design's first value: exact for constants, safe for offsets.
        self._origins, self._sums, self._squares = np.zeros((3, size))
        self._homes, self._room, self._skipped = np.zeros((3, size), dtype=np.int64)
        self._skips: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._pool, self._used = np.empty(0), 0

    @property
    def means(self) -> np.ndarray:
        return self._origins + self._sums / self.counts

    @property
    def variances(self) -> np.ndarray:
        return np.maximum(self._squares - self._sums**2 / self.counts, 0) / (self.counts - 1)

    @property
    def flat(self) -> bool:
        """Whether no design has ever varied."""
        return bool((self.lows == self.highs).all())

    @property
    def in_step(self) -> bool:
        """Whether the n-th value of every design is its replication n."""
        return not self._skips

    def next_replications(self, designs: np.ndarray) -> np.ndarray:
        return self.counts[designs] + self._skipped[designs]

    def skip_to_fresh(self, designs: np.ndarray) -> None:
        """Move `designs` on to replications that no design has had."""
        skips = (self.counts + self._skipped).max() - self.next_replications(designs)
        self._skips.append((designs, self.counts[designs], skips))
        self._skipped[designs] += skips

    def add(self, designs: np.ndarray, counts: np.ndarray, values: np.ndarray) -> None:
        """Append `counts` values to each of the distinct `designs`."""
        firsts, had = counts.cumsum() - counts, self.counts[designs]
        if not self.spent:
            self._origins[designs] = values[firsts]
        self._make_room(designs, had + counts)
        self._pool[ranges(self._homes[designs] + had, counts)] = values
        centred = values - self._origins[designs].repeat(counts)
        self._sums[designs] += np.add.reduceat(centred, firsts)
        self._squares[designs] += np.add.reduceat(np.square(centred, out=centred), firsts)
        self.lows[designs] = np.minimum(self.lows[designs], np.minimum.reduceat(values, firsts))
        self.highs[designs] = np.maximum(self.highs[designs], np.maximum.reduceat(values, firsts))
        self.binary = self.binary and bool((values == np.sign(values)).all())
        self.counts[designs] = had + counts
        self.spent += len(values)

    def _make_room(self, designs: np.ndarray, needed: np.ndarray) -> None:
        outgrown = needed > self._room[designs]
        if not outgrown.any():
            return
        movers, room = designs[outgrown], needed[outgrown]
        if self.size <= 100:  # memory is no concern, and moving often is
            room = 2 * room + 64
        elif self.spent:
            room = room + room // 2
        homes = self._used + room.cumsum() - room
        used, self._used = self._used, int(homes[-1] + room[-1])
        if self._used > len(self._pool):
            pool = np.zeros(2 * self._used)  # pages take no memory until they are written
            pool[:used] = self._pool[:used]
            self._pool = pool
        had = self.counts[movers]
        for part in _parts(had):
            old = self._pool[ranges(self._homes[movers[part]], had[part])]
            self._pool[ranges(homes[part], had[part])] = old
        self._homes[movers], self._room[movers] = homes, room

    def of(self, design: int) -> np.ndarray:
        return self._pool[self._homes[design] :][: self.counts[design]]

    def latest(self, designs: np.ndarray, count: int) -> np.ndarray:
        """The last `count` values of each of `designs`, a row for each."""
        ends = self._homes[designs] + self.counts[designs]
        return self._pool[ends[:, None] + np.arange(-count, 0)]

    def blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """All values, design after design, with their counts: some designs at a time."""
        for part in _parts(self.counts):
            yield self._pool[ranges(self._homes[part], self.counts[part])], self.counts[part]

    def joined(self) -> np.ndarray:
        return np.concatenate([values for values, _ in self.blocks()])

    def replications(self) -> np.ndarray:
        """The replication number of each of the `joined` values."""
        firsts = self.counts.cumsum() - self.counts
        numbers = ranges(np.zeros_like(firsts), self.counts)
        for designs, had, skips in self._skips:
            later = self.counts[designs] - had
            numbers[ranges(firsts[designs] + had, later)] += skips.repeat(later)
        return numbers

    def outline(self) -> Shape:
        """The designs' shape as far as the running sums tell it, which leaves out skew."""
        means, variances = self.means, self.variances
        above, below = self.highs - means, means - self.lows
        return Shape(self.counts, means, variances, 0 * means, above, below, variances == 0)

    def shape(self, designs: np.ndarray | slice = slice(None)) -> Shape:
        homes, counts = self._homes[designs], self.counts[designs].copy()
        return _joined(
            [
                Shape.of_joined(self._pool[ranges(homes[p], counts[p])], counts[p])
                for p in _parts(counts)
            ]
        )

    def leads(self, design: int, *, paired: bool) -> np.ndarray:
        """Every mean less that of `design`; if `paired`, over shared replications."""
        if paired:
            return self.differences(np.arange(self.size), design).means
        return self.means - self.means[design]

    def differences(self, rivals: np.ndarray, design: int, *, lumps: bool = True) -> Differences:
        """What every look needs of `gap_shape`, in a third of the time. `lumps` are optional."""
        counts = np.minimum(self.counts[rivals], self.counts[design])
        (means, squares), lumpy = np.empty((2, len(rivals))), np.empty(len(rivals), dtype=bool)
        for part in _parts(counts):
            own = counts[part]
            firsts = own.cumsum() - own
            gaps = self._gaps(rivals[part], own, firsts, design)
            means[part] = np.add.reduceat(gaps, firsts) / own
            lumpy[part] = lumps and is_lumpy(gaps, own, firsts, self.rounding(design))
            gaps -= means[part].repeat(own)
            squares[part] = np.add.reduceat(np.square(gaps, out=gaps), firsts)
        return Differences(counts, means, squares / (counts - 1), lumpy)

    def gap_shape(self, rivals: np.ndarray, design: int) -> Shape:
        """The shape of the rivals' differences from one design."""
        counts, rounding = (
            np.minimum(self.counts[rivals], self.counts[design]),
            self.rounding(design),
        )

        def shape(some: np.ndarray, own: np.ndarray) -> Shape:
            return Shape.of_joined(self._gaps(some, own, own.cumsum() - own, design), own, rounding)

        return _joined([shape(rivals[part], counts[part]) for part in _parts(counts)])

    def _gaps(
        self, rivals: np.ndarray, counts: np.ndarray, firsts: np.ndarray, design: int
    ) -> np.ndarray:
        numbers = np.arange(firsts[-1] + counts[-1]) - firsts.repeat(counts)
        return self._pool[numbers + self._homes[rivals].repeat(counts)] - self.of(design)[numbers]

    def evidence(self, *, paired: bool = True, ordered: bool = False) -> Evidence:
        """The check of the evidence so far. With `ordered`, it looks for dependence too."""

        def series(design: int, base: int | None) -> np.ndarray:
            own = self.of(design)
            if base is None or not paired:
                return own
            return own[: self.counts[base]] - self.of(base)[: len(own)]

        gaps, shape = self.gap_shape if paired else None, self.shape()
        alike = mean_correlation([self.of(design) for design in range(min(self.size, 50))])
        return Evidence(
            shape,
            gaps,
            series if ordered else None,
            binary=self.binary,
            significant=True,
            alike=alike,
        )

    def rounding(self, designs: int | np.ndarray) -> np.ndarray:
        """How far apart two differences from these designs can be through rounding alone."""
        return ROUNDING * np.maximum(self.highs[designs], -self.lows[designs])


def _joined(parts: list[Shape]) -> Shape:
    return parts[0] if len(parts) == 1 else Shape(*map(np.concatenate, zip(*parts, strict=True)))


def _parts(counts: np.ndarray) -> Iterator[slice]:
    """Slices of `counts` that each sum to about one block."""
    if counts.sum() <= _BLOCK:
        yield slice(None)
        return
    cuts = (np.diff(counts.cumsum() // _BLOCK).nonzero()[0] + 1).tolist()
    yield from map(slice, [0, *cuts], [*cuts, len(counts)])
