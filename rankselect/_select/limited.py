"""The samples of the outputs that have limits."""

import numpy as np

from rankselect._limits import Limit
from rankselect._running.outputs import Outputs
from rankselect._select.samples import Samples


class Limited:
    """For each limit, its output's samples, signed so that smaller is better."""

    def __init__(self, limits: tuple[Limit, ...], size: int) -> None:
        self.limits, self.samples = limits, [Samples(size) for _ in limits]
        self.bounds = np.array([[limit.sign * limit.bound] for limit in limits])
        self.tolerances = np.array([[limit.tolerance] for limit in limits])

    def add(self, designs: np.ndarray, counts: np.ndarray, outputs: Outputs) -> None:
        for limit, samples in zip(self.limits, self.samples, strict=True):
            samples.add(designs, counts, limit.sign * outputs.named[limit.output])

    def excesses(self) -> np.ndarray:
        """How far each mean is beyond its limit: a row for each limit, a column for each design."""
        return np.array([samples.means for samples in self.samples]) - self.bounds

    def misses(self) -> np.ndarray:
        """Each design's worst excess, in tolerances: 0 or less if its means meet the limits."""
        scales = np.where(self.tolerances > 0, self.tolerances, 1.0)
        return (self.excesses() / scales).max(axis=0)


def is_known(samples: Samples) -> bool:
    """Whether an output, such as a cost, is fixed by the design.

    One that has been the same for all designs, or 0 or 1, may be waiting for a rare event.
    """
    return samples.flat and not samples.binary and samples.lows.min() < samples.lows.max()
