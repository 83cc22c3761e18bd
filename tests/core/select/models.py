"""Simulators that the selection tests share."""

import numpy as np

import rankselect as rs

BUDGETED = ["equal", "ocba", "ocba-m", "paired", "halving"]
GUARANTEED = ["racing", "kn", "rinott", "nsgs", "knockout"]


def normal(mean, rng):
    return rng.normal(mean)


def partly_common(mean, rng):
    """Most of the noise is the same for designs that share a stream, and some is their own."""
    return mean + rng.normal() + 0.5 * rng.normal(size=16)[int(4 * mean) % 16]


def two_outputs(design, rng):
    beds = design["beds"]
    return {"cost": rng.normal(beds, beds), "wait": np.inf if beds == 1 else 10 / beds}


@rs.batched
def many_normal(mean, rng, n):
    return rng.normal(mean, 1, n)


def goal_for(procedure):
    goal = {"delta": 0.5} if procedure in GUARANTEED else {"budget": 200}
    return {"procedure": procedure, **goal}


def assert_same(first, second):
    assert (first.index, first.spent, first.stopped) == (second.index, second.spent, second.stopped)
    for ours, theirs in zip(first.samples, second.samples, strict=True):
        np.testing.assert_array_equal(ours, theirs)
