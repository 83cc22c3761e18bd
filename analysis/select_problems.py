"""Selection problems with known means, and a count of how a procedure does on them."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

import rankselect as rs
from rankselect._running.account import Account
from rankselect._running.outputs import Outputs
from rankselect._running.spans import ranges
from rankselect._running.streams import Streams
from rankselect._select.contest import Contest
from rankselect._select.result import selection_of

_LOG_SD = 1.0  # a skewness of 6.2


@dataclass(frozen=True)
class Problem:
    """Outputs driven by normal noise, a share `correlation` of it common to all designs."""

    means: ArrayLike
    sds: ArrayLike = 1.0
    correlation: float = 0.0
    shape: Literal["normal", "lognormal", "binary"] = "normal"

    def outputs(self, means: np.ndarray, sds: np.ndarray, noise: np.ndarray) -> np.ndarray:
        if self.shape == "binary":
            return (noise < ndtri(means)).astype(float)
        if self.shape == "lognormal":
            noise = np.expm1(_LOG_SD * noise - _LOG_SD**2 / 2) / np.sqrt(np.expm1(_LOG_SD**2))
        return means + sds * noise


class Tally(NamedTuple):
    trials: int
    correct: int
    """Trials that chose a true best (or a true top)."""
    good: int
    """Trials whose every choice was less than delta worse than the worst of the true top."""
    spent: float


def solve(problem: Problem, rng: np.random.Generator, **options: Any) -> rs.Selection:
    """One study, its designs shuffled so that no tie-break can favour the best.

    A design is its true mean. Whole rounds are answered at once, which is many times faster than
    calling a simulator and takes the same steps.
    """
    means, sds = np.broadcast_arrays(np.asarray(problem.means, float), problem.sds)
    order = rng.permutation(len(means))
    means, sds, common = means[order], sds[order], np.empty(0)
    contest = Contest(means, **{"crn": problem.correlation != 0, **options})
    contest.begin(Streams((0, 0)), None)
    while wanted := contest.order:
        spans = wanted.spans
        designs = spans.designs.repeat(spans.counts)
        noise = rng.standard_normal(len(designs))
        if problem.correlation:
            numbers = ranges(spans.starts, spans.counts)
            common = np.append(common, rng.standard_normal(max(0, numbers.max() + 1 - len(common))))
            noise *= (1 - problem.correlation) ** 0.5
            noise += problem.correlation**0.5 * common[numbers]
        wanted.fill(spans, Outputs(problem.outputs(means[designs], sds[designs], noise), {}))
        contest.advance()
    return selection_of(contest.findings(0, Account()))


def tally(problem: Problem, trials: int, *, seed: int = 0, **options: Any) -> Tally:
    rng = np.random.default_rng(seed)
    line = np.sort(problem.means)[options.get("top", 1) - 1]
    results = (solve(problem, rng, **options) for _ in range(trials))
    losses, spent = np.array([(max(r.selected) - line, r.spent) for r in results]).T
    good = losses < max(options.get("delta") or 0, 1e-9) * (1 - 1e-9)
    return Tally(trials, int((losses <= 0).sum()), int(good.sum()), float(spent.mean()))
