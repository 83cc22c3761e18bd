"""How often the intervals of factors' effects hold, and how often a null term is called clear.

The true effects come from a plain least-squares fit to the true means, made here.
"""

import sys

import numpy as np
import pandas as pd

import rankselect as rs
from analysis._study import holds, table, verdict

FACTORS = {"beds": [1, 2, 3], "rule": ["fifo", "spt"], "idle": [0, 1]}
FULL = list(rs.space(**FACTORS))
CUT = list(rs.space(**FACTORS, where=lambda d: d["beds"] + d["idle"] + (d["rule"] == "spt") <= 3))
PAIR = [{"beds": beds, "rule": "fifo", "idle": idle} for beds in (1, 2) for idle in (0, 1)]


def mean(design):
    """Additive, and `idle` does nothing."""
    return 0.2 * design["beds"] ** 2 + 0.3 * (design["rule"] == "spt")


def truth(designs):
    frame = pd.DataFrame(designs)
    marks = pd.get_dummies(frame.astype(str), prefix_sep="=").astype(float)
    fitted = np.linalg.lstsq(marks, [mean(design) for design in designs])[0]
    found = {}
    for factor in frame:
        own = marks.columns.str.startswith(f"{factor}=")
        centre = (marks.loc[:, own] @ fitted[own]).mean()
        found |= dict(zip(marks.columns[own], fitted[own] - centre, strict=True))
    return found


def simulator(designs, noise):
    """Part of the noise is common to all designs, if their random numbers are."""

    def simulate(design, rng):
        draws = noise(rng, len(designs) + 1)
        return mean(design) + 2 * draws[-1] + design["beds"] / 2 * draws[designs.index(design)]

    return simulate


def normal(rng, size):
    return rng.normal(size=size)


def skewed(rng, size):
    return rng.exponential(size=size) - 1


def selected(designs, noise=normal, **options):
    return lambda seed: rs.select(simulator(designs, noise), designs, rng=seed, **options)


def compared(designs, counts, *, paired, noise=normal):
    def run(seed):
        rng = np.random.default_rng(seed)
        common, rows = 2 * paired * noise(rng, max(counts)), []
        for design, count in zip(designs, np.resize(counts, len(designs)), strict=True):
            values = mean(design) + common[:count] + design["beds"] / 2 * noise(rng, count)
            rows += [{**design, "replication": i, "y": y} for i, y in enumerate(values)]
        return rs.compare(pd.DataFrame(rows), design=list(FACTORS), value="y", paired=paired)

    return run


def cases():
    yield "compare, paired, 10 runs", FULL, compared(FULL, [10], paired=True)
    yield "compare, unpaired, 4 to 20 runs", FULL, compared(FULL, [4, 20, 9], paired=False)
    yield "compare, paired, cut grid", CUT, compared(CUT, [10], paired=True)
    yield (
        "compare, unpaired, cut, skewed",
        CUT,
        compared(CUT, [10], paired=False, noise=skewed),
    )
    yield "select, delta", FULL, selected(FULL, delta=0.5)
    yield "select, delta, 4 close designs", PAIR, selected(PAIR, delta=0.3)
    yield "select, budget, no common numbers", PAIR, selected(PAIR, budget=200, crn=False)
    yield "select, knockout, cut grid", CUT, selected(CUT, delta=0.5, procedure="knockout")


def row(place, name, designs, run, trials):
    true, held, false = truth(designs), [], 0
    for trial in range(trials):
        result = run(100_000 * place + trial)
        effects = result.effects
        mains = effects[~effects["factor"].str.contains("×")]
        values = [true[f"{f}={v}"] for f, v in zip(mains["factor"], mains["level"], strict=True)]
        held.append((mains["low"] <= values) & (values <= mains["high"]))
        false += len(mains) < len(effects) or "idle (by" in str(result)
    shares = np.mean(held, axis=0)
    met = holds(shares.min() * trials, trials, 0.95) and holds(trials - false, trials, 0.95)
    return (
        name,
        f"{shares.mean():.1%}",
        f"{shares.min():.1%}",
        f"{false / trials:.1%}",
        verdict(met),
    )


def main(trials=500):
    header = ["Case", "Intervals that hold", "The worst effect", "A null term is clear", "95%"]
    rows = (row(place, *case, trials) for place, case in enumerate(cases()))
    table(f"Effects, {trials:,} trials each", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
