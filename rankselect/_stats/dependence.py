"""Values that are not independent: copies of one another, or steps of one run."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from rankselect._stats.tails import FALSE_ALARMS

_BY_CHANCE = 1e-4  # copies are dropped, so the evidence for them must be strong


def serial_correlations(samples: Sequence[np.ndarray]) -> np.ndarray:
    """An upper bound on each sample's lag-1 correlation where it is significant, and else 0.

    The test is on ranks (Bartels), so it holds for any shape. Sorted samples tell nothing.
    """
    found = np.zeros(len(samples))
    for place, sample in enumerate(samples):
        steps, n = np.diff(sample), len(sample)
        if n < 10 or not steps.min() < 0 < steps.max():
            continue
        _, which, ties = np.unique(sample, return_inverse=True, return_counts=True)
        ranks = (ties.cumsum() - ties / 2)[which]
        score = _lag_one(ranks) * np.sqrt(n) + 1 / np.sqrt(n)
        if n - ties.max() >= 5 and score > -ndtri(FALSE_ALARMS / len(samples)):
            seen = max(_lag_one(ranks), _lag_one(sample))
            # Kendall's correction for bias, and two standard errors.
            found[place] = seen + (1 + 3 * seen) / n + 2 * np.sqrt((1 - seen**2) / n)
    return np.minimum(found, 1.0)


def _lag_one(values: np.ndarray) -> float:
    centred = (values - values.mean()) / np.ptp(values)
    return float(centred[1:] @ centred[:-1] / (centred @ centred))


def originals(samples: Sequence[np.ndarray]) -> list[np.ndarray]:
    """For each sample, which of its values are no copy of an earlier one.

    Counts and other coarse outputs tie by chance, so a tie alone is no copy. Copies are a stretch
    that repeats an earlier one, or values that all come the same number of times over.
    """
    coded = [np.unique(s, return_inverse=True, return_counts=True)[1:] for s in samples]
    kept = _without_multiples(coded)
    level = _BY_CHANCE / len(samples)
    for mask, (codes, ties) in zip(kept, coded, strict=True):
        if 2 < len(ties) < mask.sum():
            mask[mask] = _without_stretches(codes[mask], level)
    return kept


def _without_multiples(coded: Sequence[tuple[np.ndarray, ...]]) -> list[np.ndarray]:
    """By chance, all but one of a sample's counts are multiples of m about once in m each."""
    multiples = [int(np.gcd.reduce(ties)) if len(ties) > 2 else 1 for _, ties in coded]
    surprise = [(len(ties) - 1) * np.log(m) for (_, ties), m in zip(coded, multiples, strict=True)]
    everywhere = min(multiples) > 1 and sum(surprise) > -np.log(_BY_CHANCE)
    kept = []
    for (codes, ties), multiple, alone in zip(coded, multiples, surprise, strict=True):
        mask = np.ones(len(codes), dtype=bool)
        if everywhere or alone > -np.log(_BY_CHANCE / len(coded)):
            order = codes.argsort(kind="stable")
            nth = np.arange(len(codes)) - (ties.cumsum() - ties).repeat(ties)
            mask[order] = nth < (ties // multiple).repeat(ties)
        kept.append(mask)
    return kept


def _without_stretches(codes: np.ndarray, level: float) -> np.ndarray:
    """Drop stretches that repeat, too long for chance, at the commonest distance of equals."""
    kept, order = np.ones(len(codes), dtype=bool), codes.argsort(kind="stable")
    distances = np.diff(order)[np.diff(codes[order]) == 0]
    lag = int(np.bincount(distances).argmax()) if len(distances) else 0
    if lag < 2:  # neighbours that are equal are a level that lasts, not a copy
        return kept
    matches = codes[lag:] == codes[:-lag]
    edges = np.flatnonzero(np.diff(matches, prepend=False, append=False))
    ties = np.bincount(codes)
    surprise = np.append(0, np.log(len(codes) / ties[codes[lag:]]).cumsum())
    for start, end in edges.reshape(-1, 2):
        varied = end - start > 2 and len(set(codes[start:end].tolist())) > 2
        if varied and surprise[end] - surprise[start] > np.log(len(codes) ** 2 / level):
            kept[lag + start : lag + end] = False
    return kept
