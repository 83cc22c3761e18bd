"""How often `frontier`'s contenders hold the whole true front.

A run misleads if it loses a design of the true front and is not provisional.
"""

import itertools
import sys

import numpy as np
import pandas as pd

import rankselect as rs
from analysis._study import holds, table, verdict


def long_table(outputs):
    """From an array of outputs × designs × replications."""
    _, size, count = outputs.shape
    columns = {f"y{place}": own.ravel() for place, own in enumerate(outputs)}
    labels = {"design": np.arange(size).repeat(count), "replication": np.tile(range(count), size)}
    return pd.DataFrame(labels | columns)


def true_front(means):
    beaten = [((own >= means.T).all(axis=1) & (own > means.T).any(axis=1)).any() for own in means.T]
    return {str(place) for place, lost in enumerate(beaten) if not lost}


def noisy(means, count, noise, *, shared=0.0, fixed=0):
    """The first `fixed` outputs have no noise; `shared` of the others' is common to all designs."""

    def draw(rng):
        errors = noise(rng, (*means.shape, count)) + shared * noise(rng, (len(means), 1, count))
        errors[:fixed] = 0
        return means[..., None] + errors

    return means, draw


def test_a(step, count, *, common):
    """PyMOSO's Test A, on every `step`-th point of its grid."""
    u, v = np.array(list(itertools.product(range(0, 51, step), repeat=2))).T[..., None] / 10
    means = np.array([u**2 - 4 * u + v**2 - 2 * v + 15, u**2 + v**2 - 4 * v + 12])[..., 0]

    def draw(rng):
        c = rng.chisquare(1, (3, 1 if common else len(u), count))
        return np.array([(u - 2 * c[0]) ** 2 + (v - c[1]) ** 2, u**2 + (v - 2 * c[2]) ** 2])

    return means.round(9), draw


def normal(rng, shape):
    return rng.normal(size=shape)


def lognormal(rng, shape):
    spreads = np.linspace(2, 0.2, shape[1])[:, None]
    return spreads * (rng.lognormal(size=shape) - np.exp(0.5))


def cases():
    """The hardest fronts are those on which one output all but ties and the other is clear."""
    steps = np.arange(10.0)
    flat = np.array([20 * steps, -1e-6 * steps])
    cloud = np.random.default_rng(5).uniform(0, 6, (3, 30))
    yield "2 designs, near tie", noisy(flat[:, :2], 10, normal), False, 1000
    yield "10 designs, near ties", noisy(flat, 10, normal), False, 1000
    yield "the same, common numbers", noisy(flat, 10, normal, shared=3), True, 1000
    yield "the same, cost known", noisy(flat, 10, normal, fixed=1), True, 1000
    yield "the same, lognormal, 20 runs", noisy(flat, 20, lognormal, fixed=1), False, 1000
    yield "30 designs, 3 outputs", noisy(cloud, 20, normal, shared=1), True, 300
    yield "Test A, 121 points, 30 runs", test_a(5, 30, common=False), False, 100
    yield "the same, common numbers", test_a(5, 30, common=True), True, 100
    yield "Test A, 2,601 points, 100 runs, common numbers", test_a(1, 100, common=True), True, 3


def row(place, name, case, paired, trials):
    (means, draw), rng = case, np.random.default_rng([14, place])
    truth, right, doubted, misled, sizes = true_front(means), 0, 0, 0, []
    for _ in range(trials):
        outputs = [f"y{place}" for place in range(len(means))]
        found = rs.frontier(long_table(draw(rng)), lower=outputs, paired=paired)
        right += (held := truth <= set(found.contenders))
        misled += not (held or found.provisional)
        doubted += found.provisional
        sizes.append(len(found.contenders))
    shares = (f"{count / trials:.1%}" for count in (right, doubted, misled))
    met = verdict(holds(trials - misled, trials, 0.95))
    return name, trials, len(truth), f"{np.mean(sizes):.1f}", *shares, met


def main(share=1.0):
    header = ["Case", "Trials", "True front", "Contenders", "Held", "Provisional", "Misled", "5%"]
    rows = (
        row(place, name, case, paired, max(1, int(share * trials)))
        for place, (name, case, paired, trials) in enumerate(cases())
    )
    table("The contenders hold the whole true front", header, rows)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
