"""What the warm-up studies share: cases whose steady mean is 0, and the count of their trials."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

import rankselect as rs
from analysis.warmup_queues import Floats, autoregressive

Model = Callable[[np.random.Generator, int, int], Floats]
RUNS = (1, 5, 10, 30)


@dataclass(frozen=True)
class Case:
    name: str
    model: Model
    length: int
    alone: int = 0
    """The length of a single run, if it differs."""
    hidden: bool = False
    """Whether it has a start-up that a sample may not show at all."""

    def size(self, runs: int) -> int:
        return self.alone or self.length if runs == 1 else self.length


@dataclass(frozen=True)
class Tally:
    """Shares of all the trials. `wrong` are neither refused, provisional nor `excused`."""

    wrong: float
    excused: float
    refused: float
    provisional: float
    widening: float
    """The median width of the other intervals over that of the t interval of the same means."""
    widened: float
    """The share of those that are over a tenth wider."""

    @property
    def withheld(self) -> float:
        return self.refused + self.provisional


def around(mean: Callable[[Floats], Floats], memory: float = 0.0) -> Model:
    """AR(1) noise of standard deviation 1 about a mean that depends on the step."""

    def model(rng: np.random.Generator, length: int, runs: int) -> Floats:
        path = mean(np.arange(float(length)))[:, None]
        return path + autoregressive(rng, length, runs, memory=memory)

    return model


def decays(*parts: tuple[float, float], memory: float) -> Model:
    """A start-up that is a sum of exponentials, each a height and a time constant."""
    return around(lambda t: sum((a * np.exp(-t / time) for a, time in parts), 0 * t), memory)


def shows_symptom(runs: Floats) -> bool:
    """Whether 16 batch means of the runs' average slope, or the first stands apart, at 5%."""
    means = np.array([part.mean() for part in np.array_split(runs.mean(axis=1), 16)])
    slope = stats.linregress(np.arange(16), means).pvalue
    return bool(min(slope, stats.ttest_ind(means[:1], means[1:]).pvalue) < 0.05)


def tally(case: Case, runs: int, trials: int, method: str = "welch") -> Tally:
    rng = np.random.default_rng([zlib.crc32(case.name.encode()), runs])
    counts = dict.fromkeys(["wrong", "excused", "refused", "provisional"], 0)
    widenings = []
    for _ in range(trials):
        data = case.model(rng, case.size(runs), runs)
        result = rs.warmup(data, method=method)
        (estimate,) = result.estimates.values()
        if estimate is None or result.provisional:
            counts["provisional" if estimate else "refused"] += 1
            continue
        if not estimate.low <= 0 <= estimate.high:
            counts["excused" if case.hidden and not shows_symptom(data) else "wrong"] += 1
        if len(widenings) < 150:
            plain = rs.Estimate.of(result.to_frame()["value"])
            widenings.append(estimate.half_width / plain.half_width)
    shares = {name: count / trials for name, count in counts.items()}
    ratios = np.array(widenings or [np.nan])
    return Tally(**shares, widening=float(np.median(ratios)), widened=float(np.mean(ratios > 1.1)))
