"""How often `warmup` is wrong and not provisional, and how often it withholds a good answer.

No constant was fitted on these cases: see warmup_fitting for those. A wrong trial is excused only
in a slow start-up whose sample shows no symptom of it, by a test of the study's own.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from analysis._study import table, verdict
from analysis.warmup_queues import Floats, general_waits, waits
from analysis.warmup_trials import RUNS, Case, Model, Tally, around, decays, tally

MOST, REFUSED = 0.07, 0.95


def cycle(shape: Callable[[Floats], Floats], period: float, memory: float = 0.0) -> Model:
    """`shape` has mean 0 over the phases from 0 to 1."""
    return around(lambda t: shape((t + 0.5) / period % 1), memory)


def week(t: Floats) -> Floats:
    return 2 * np.cos(2 * np.pi * t / 12) - 3 * ((t % 84 >= 60) - 2 / 7) - 6 * np.exp(-t / 15)


def queue(service: str, load: float, length: int, alone: int) -> Case:
    model = partial(general_waits, service=service, load=load)
    return Case(f"M/G/1, {service} service, load {load}", model, length, alone)


def random_walk(rng: np.random.Generator, length: int, runs: int) -> Floats:
    return rng.standard_normal((length, runs)).cumsum(axis=0)


STEADY = [
    Case("independent normal", decays(memory=0), 300),
    Case("AR(1) at 0.7", decays(memory=0.7), 800),
    Case("AR(1) at 0.95", decays(memory=0.95), 2500, alone=10_000),
    Case("AR(1) at 0.6 after a fast start", decays((5, 25), memory=0.6), 1200),
    Case("sine, 20 whole cycles", cycle(lambda x: 2 * np.cos(2 * np.pi * x), 48), 960),
    Case("sawtooth, 11.4 cycles, AR(1)", cycle(lambda x: 5 * (x - 0.5), 61.7, 0.5), 703),
    Case("rush hour, 6.3 cycles", cycle(lambda x: 4 * ((abs(x - 0.4) < 0.1) - 0.2), 120), 756),
    Case("days and weekends after a start-up", around(week, 0.3), 900),
    queue("fixed", 0.8, 2000, 15_000),
    queue("uniform", 0.7, 1500, 10_000),
    queue("lognormal", 0.6, 2000, 15_000),
    queue("two-point", 0.5, 2000, 15_000),
]
DOUBTFUL = [
    Case("start-up of 0.4 runs", decays((1.5, 600), memory=0.8), 1500, hidden=True),
    Case("start-up of 0.2 runs", decays((-0.7, 300), memory=0.8), 1500, hidden=True),
    Case("faint start-up of 0.3 runs", decays((0.25, 300), memory=0.5), 1000, hidden=True),
    Case("fast and slow", decays((6, 12), (0.4, 400), memory=0.7), 1500, hidden=True),
    Case(
        "overshoot that fades slowly", decays((7, 20), (-0.5, 450), memory=0.7), 1600, hidden=True
    ),
    Case("power law of 1.2", around(lambda t: 5 / (1 + t / 30) ** 1.2, 0.8), 1800, hidden=True),
    Case("sine, 2.3 cycles", cycle(lambda x: np.sin(2 * np.pi * x), 300), 690),
    queue("lognormal", 0.85, 1500, 5000),
]
DRIFTING = [
    Case("M/M/1 at 1.1", partial(waits, load=1.1), 2000, alone=5000),
    Case("M/M/1 at 1.02", partial(waits, load=1.02), 2000, alone=5000),
    Case("random walk", random_walk, 2000, alone=5000),
    Case("noise that rises by 0.5 sd", around(lambda t: t / len(t) / 2), 2000, alone=5000),
]


def rows(cases: Sequence[Case], trials: int, method: str) -> Iterator[list[object]]:
    for case in cases:
        for runs in RUNS:
            counted = tally(case, runs, trials, method)
            met = counted.wrong <= MOST and (case not in STEADY or counted.withheld <= MOST)
            yield [case.name, f"{runs} × {case.size(runs):,}", *_cells(counted), verdict(met)]


def _cells(counted: Tally) -> list[str]:
    shares = (counted.wrong, counted.excused, counted.refused, counted.provisional)
    width = "-" if np.isnan(counted.widening) else f"{counted.widening:.2f}"
    return [*(f"{share:.1%}" for share in shares), width]


def drifting_rows(trials: int, method: str) -> Iterator[list[object]]:
    for case in DRIFTING:
        shares = [tally(case, runs, trials, method).refused for runs in RUNS]
        yield [case.name, *(f"{share:.1%}" for share in shares), verdict(min(shares) >= REFUSED)]


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the tables. Another study passes `arguments`, such as ``["--trials", "50"]``."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300, help="experiments for each row")
    parser.add_argument("--method", default="welch", choices=["welch", "mser5"])
    options = parser.parse_args(arguments)
    trials, method = options.trials, options.method
    counts = ["wrong and not provisional", "excused", "refused", "provisional", "width over t's"]
    header = ["series", "runs × length", *counts]
    title = f"warmup on steady series, {trials:,} trials a row"
    table(title, [*header, f"wrong, and withheld, ≤ {MOST:.0%}"], rows(STEADY, trials, method))
    title = "warmup on slow start-ups, and on runs that are too short"
    table(title, [*header, f"wrong ≤ {MOST:.0%}"], rows(DOUBTFUL, trials, method))
    header = ["series", *(f"{runs} ×" for runs in RUNS), f"refused ≥ {REFUSED:.0%}"]
    drifting = drifting_rows(max(trials // 6, 1), method)
    table("Share refused, of series with no steady state", header, drifting)


if __name__ == "__main__":
    main()
