"""What a column's content says about its role, whatever it is called.

Codes number a column's distinct cells, or combinations of them, in order of first appearance.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, gammaln

from rankselect._reading.column import Column, combine, first_rows

_SAMPLE = 50_000


def size(codes: np.ndarray) -> int:
    return int(codes.max()) + 1


def is_key(*codes: np.ndarray) -> bool:
    """Whether no two rows have the same codes."""
    return size(combine(*codes)) == len(codes[0])


def determines(groups: np.ndarray, cells: np.ndarray) -> bool:
    """Whether the cells are constant within each group."""
    return np.array_equal(cells[first_rows(groups)][groups], cells)


def repeats(cells: Column) -> bool:
    """Whether a column varies, and yet has few enough values to be labels."""
    if cells.texts is None and len(cells) > 4 * _SAMPLE:  # spares coding a long column of results
        some = np.random.default_rng(0).choice(cells.data, _SAMPLE, replace=False)
        if len(np.unique(some)) > 0.97 * _SAMPLE:
            return False
    return cells.distinct >= 2 and 3 * cells.distinct <= 2 * len(cells)


def is_grouping(cells: Column) -> bool:
    """Whether a column is text that sorts the rows into groups, unlike remarks or time stamps."""
    if cells.is_numeric or cells.empty.mean() > 0.25:
        return False
    if (np.bincount(cells.codes)[~np.isnan(cells.parsed.numbers)] == 1).any():
        return False  # results, most of them spoilt
    return cells.distinct - int(cells.empty.any()) >= 2 and repeats(cells)


def has_levels(cells: Column) -> bool:
    """Whether a few values each come several times, as the settings of an experiment do."""
    if not 2 <= cells.distinct <= (len(cells) + 1) / 2 or cells.empty.any():
        return False
    counts = np.bincount(cells.codes)
    blocks = in_blocks(cells.codes) and (counts > 1).sum() > 1
    return bool(blocks or counts.min() >= max(2, counts.max() / 5))


def in_blocks(codes: np.ndarray) -> bool:
    """Whether the rows of each code stand together."""
    return bool((np.diff(codes) >= 0).all())


def is_planned(cells: Column) -> bool:
    """Whether a column's levels come in even blocks or take turns, as no random output does."""
    if len(cells) < 6 or not has_levels(cells):
        return False
    block = int((cells.codes != 0).argmax())
    if len(cells) % (block * cells.distinct):
        return False
    return np.array_equal(cells.codes, np.arange(len(cells)) // block % cells.distinct)


def is_arranged(groups: np.ndarray, levels: np.ndarray) -> bool:
    """Whether levels fill the groups in blocks, or in equal numbers, as luck seldom would."""
    cells = combine(groups, levels)
    counts, totals = np.bincount(cells), np.bincount(groups)
    kinds = np.bincount(groups[first_rows(cells)])
    orders = gammaln(totals + 1).sum() - gammaln(counts + 1).sum()  # the log of their number
    blocks = gammaln(kinds + 1).sum() - orders if in_blocks(cells) else 0
    even = orders - totals @ np.log(kinds) if counts.min() == counts.max() else 0
    return bool(counts.min() > 1 and min(blocks, even) < np.log(0.01))


class Crossing(NamedTuple):
    """How the designs' rows fall on the replication labels."""

    uneven: float  # the share of rows by which a design's replications differ in size
    filled: float  # the share of the labels, up to its last, that a design has
    single: bool  # whether a design has one row for each label, but for a few run twice
    blocks: bool  # whether the rows of each run stand together

    @classmethod
    def of(cls, designs: np.ndarray, labels: np.ndarray) -> Crossing:
        runs = combine(designs, labels)
        firsts, lengths = first_rows(runs), np.bincount(runs)
        design, label = designs[firsts], labels[firsts]
        # Designs with fewer replications have the first of them, which are the commonest.
        rank = np.argsort(np.argsort(-np.bincount(label), kind="stable"))
        reach = np.zeros(size(designs), dtype=np.intp)
        np.maximum.at(reach, design, rank[label] + 1)
        usual = np.bincount(design, lengths) / np.bincount(design)
        uneven = np.abs(lengths - usual[design]).sum() / len(runs)
        filled = len(firsts) / np.maximum(reach, 2).sum()
        return cls(uneven, filled, len(firsts) > 0.95 * len(runs), in_blocks(runs))


def effect(values: np.ndarray, groups: np.ndarray, levels: np.ndarray) -> tuple[float, float]:
    """The share of the variance within groups that the levels explain, and its p-value."""
    known = np.isfinite(values)
    values, groups, levels = values[known], groups[known], levels[known]
    sums, counts = [], []
    for codes in (groups, combine(groups, levels)):
        sizes = np.bincount(codes)
        means = np.bincount(codes, values) / np.maximum(sizes, 1)
        sums.append(float(np.square(values - means[codes]).sum()))
        counts.append(len(values) - np.count_nonzero(sizes))
    if not sums[0] or not 0 < counts[1] < counts[0]:
        return 0.0, 1.0
    within, gained = max(sums[1], 1e-12 * sums[0]) / counts[1], counts[0] - counts[1]
    ratio = max(sums[0] - sums[1], 0) / gained / within
    return 1 - within * counts[0] / sums[0], float(fdtrc(gained, counts[1], ratio))


def is_measured(cells: Column) -> bool:
    """Whether nearly every row has a number of its own."""
    return cells.is_numeric and cells.distinct > 0.8 * len(cells)


def is_whole(cells: Column) -> bool:
    """Whether a column could be labels: not empty, and without fractions."""
    numbers = cells.data if cells.texts is None else cells.parsed.numbers
    return not cells.empty.all() and not (np.floor(numbers) < numbers).any()


def counts_up(numbers: np.ndarray) -> bool:
    return bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def is_numbering(cells: Column) -> bool:
    """Whether a column's values are 0 or 1 and all the whole numbers from there."""
    return cells.is_numeric and counts_up(np.unique(cells.numbers))
