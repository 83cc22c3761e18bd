"""The one interval for a mean or a difference: Student's, which may lean towards a long tail."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit


def t_quantile(freedom: ArrayLike, tail: float) -> np.ndarray:
    """The value that Student's t exceeds with chance `tail`."""
    if np.size(freedom) < 8:
        return -stdtrit(freedom, tail)
    # Quantiles are slow, and degrees of freedom repeat.
    distinct, which = np.unique(freedom, return_inverse=True)
    return -stdtrit(distinct, tail)[which].reshape(np.shape(freedom))


def t_tail(freedom: ArrayLike, statistic: ArrayLike) -> np.ndarray:
    """The chance that Student's t exceeds `statistic`."""
    return stdtr(freedom, np.negative(statistic))


def reach(quantile: ArrayLike, square: ArrayLike, lean: ArrayLike = 0.0) -> np.ndarray:
    """How far to one side of an estimate, whose squared error is `square`, the truth may lie.

    Events that the sample has missed, and that would move its mean by w, would add to its
    variance too. So w solves w² = quantile² × (square + lean × w), as in Wilson's interval for a
    share. `lean` is the size of such an event over the count; at 0 this is the t interval.
    """
    half = np.multiply(np.square(quantile), lean) / 2
    return half + np.hypot(half, quantile * np.sqrt(square))


def welch_freedom(
    square_a: ArrayLike, freedom_a: ArrayLike, square_b: ArrayLike, freedom_b: ArrayLike
) -> np.ndarray:
    """The degrees of freedom of a difference of independent means with these squared errors."""
    total = np.asarray(np.add(square_a, square_b), dtype=float)
    share = np.divide(square_a, total, out=np.full(total.shape, 0.5), where=total > 0)
    return 1 / (share**2 / freedom_a + (1 - share) ** 2 / freedom_b)
