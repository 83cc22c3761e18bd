"""What a column's content says about its role, whatever it is called."""

from __future__ import annotations

import numpy as np

from rankselect._reading.column import Column


def is_grouping(cells: Column) -> bool:
    """Whether a column is text that sorts the rows into groups, unlike remarks or time stamps."""
    if cells.is_numeric or cells.empty.mean() > 0.25:
        return False
    if (np.bincount(cells.codes)[~np.isnan(cells.parsed.numbers)] == 1).any():
        return False  # results, most of them spoilt
    return cells.distinct - int(cells.empty.any()) >= 2 and 3 * cells.distinct <= 2 * len(cells)


def has_levels(cells: Column) -> bool:
    """Whether a few values each come several times, as the settings of an experiment do."""
    if not 2 <= cells.distinct <= (len(cells) + 1) / 2 or cells.empty.any():
        return False
    counts = np.bincount(cells.codes)
    in_blocks = (np.diff(cells.codes) >= 0).all() and (counts > 1).sum() > 1
    return bool(in_blocks or counts.min() >= max(2, counts.max() / 5))


def is_planned(cells: Column) -> bool:
    """Whether a column's levels come in even blocks or take turns, as no random output does."""
    if len(cells) < 6 or not has_levels(cells):
        return False
    block = int((cells.codes != 0).argmax())
    if len(cells) % (block * cells.distinct):
        return False
    return np.array_equal(cells.codes, np.arange(len(cells)) // block % cells.distinct)


def is_measured(cells: Column) -> bool:
    """Whether nearly every row has a number of its own."""
    return cells.is_numeric and cells.distinct > 0.8 * len(cells)


def is_whole(cells: Column) -> bool:
    """Whether a column could be labels: not empty, and without fractions."""
    numbers = cells.data if cells.texts is None else cells.parsed.numbers
    return not cells.empty.all() and not (np.floor(numbers) < numbers).any()


def counts_up(numbers: np.ndarray) -> bool:
    return bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def same_groups(one: Column, other: Column) -> bool:
    return np.array_equal(one.codes, other.codes)
