"""Racing by sequential t-tests, with a guarantee of good selection.

Each rival's paired difference from the leader has a lower bound that holds at every look at
once. A rival rests when its bound shows it to be less than delta better than the leader, and is
out for good when shown to be worse. The race ends when every rival is out, or rests against the
present leader.

Proof: with chance 1 − alpha, none of the k − 1 bounds on (true best − other design) ever
exceeds its true value. The true best is then never out, so it is the leader or rests against
it, and the leader is within delta. For the top m, the same goes for the m(k − m) pairs of a
design inside the true top and one outside it.

The proof is for jointly normal outputs. If the samples turn out not to be, every design is called
back and tested again on wider bounds (see `bounds`), which only makes an error less likely.

A design that trails by g costs in proportion to 1/(g + delta)², against about 1/(g × delta) under
`kn`: hence the saving when means are spread.
"""

import numpy as np

from rankselect._select.procedures import rare
from rankselect._select.procedures.base import Draw, Goal, Grid, Outcome, Procedure, Steps, smallest
from rankselect._select.procedures.bounds import Bounds
from rankselect._select.samples import Samples


def racing(samples: Samples, goal: Goal) -> Steps:
    yield from rare.await_variation(samples, goal)
    return (yield from race_on(samples, goal, np.arange(goal.top)))


def race_on(samples: Samples, goal: Goal, leaders: np.ndarray, *, wary: bool = False) -> Steps:
    """Race from the samples as they are, however uneven."""
    bounds = Bounds(samples, goal.alpha / (goal.top * (samples.size - goal.top)), wary=wary)
    race, grid = _Race(samples, goal, bounds, leaders), Grid(int(samples.counts.min()), goal)
    while race.look() or (bounds.review() and race.recall()):
        movers = race.movers()
        counts, left = samples.counts[movers], goal.budget - samples.spent
        extra = grid.around(counts)[1] - counts
        if extra.sum() > left:
            bounds.review()
            return Outcome(race.leaders, within=race.tolerance(), wary=bounds.wary)
        yield Draw(movers, extra)
    return Outcome(race.leaders, proved=True, wary=bounds.wary)


class _Race:
    def __init__(self, samples: Samples, goal: Goal, bounds: Bounds, leaders: np.ndarray) -> None:
        self._samples, self._goal, self._bounds = samples, goal, bounds
        self.leaders, self._rivals = leaders, np.delete(np.arange(samples.size), leaders)
        self._out = np.zeros(samples.size, dtype=bool)
        # An era lasts while the leaders stay the same; a rest counts only in its own era.
        self._era, self._rested_in = 0, np.full(samples.size, -1)

    def look(self) -> bool:
        """Test the rivals against the leaders, and say whether any is still in the race."""
        self._choose_leaders()
        self._test(self._rivals)
        if not len(self._rivals):
            self._test(self._unsettled())
        return bool(len(self._rivals))

    def recall(self) -> bool:
        """Test every design again, and say whether any is back in the race."""
        self._out[:], self._era = False, self._era + 1
        self._test(self._unsettled())
        return bool(len(self._rivals))

    def movers(self) -> np.ndarray:
        """Who runs next: recalled rivals until they have caught up, or else all who are level."""
        counts, lead = self._samples.counts[self._rivals], self._samples.counts[self.leaders[0]]
        behind = self._rivals[counts < lead]
        return (
            behind if len(behind) else np.concatenate([self.leaders, self._rivals[counts == lead]])
        )

    def tolerance(self) -> float:
        """The smallest delta for which the guarantee holds already."""
        self._out &= not self._bounds.wary
        self._era += self._bounds.wary
        return max(self._goal.delta, -float(self._lowest(self._unsettled()).min()))

    def _choose_leaders(self) -> None:
        field, counts = np.concatenate([self.leaders, self._rivals]), self._samples.counts
        level = counts[field] == counts[self.leaders[0]]
        places = smallest(np.where(level, self._samples.means[field], np.inf), self._goal.top)
        self.leaders = field[places]
        if places.max() >= self._goal.top:
            self._rivals, self._era = np.delete(field, places), self._era + 1

    def _unsettled(self) -> np.ndarray:
        unsettled = ~self._out & (self._rested_in != self._era)
        unsettled[self.leaders] = False
        return unsettled.nonzero()[0]

    def _test(self, rivals: np.ndarray) -> None:
        bounds = self._lowest(rivals, -self._goal.delta) if len(rivals) else np.empty(0)
        beaten = bounds > -self._goal.delta
        self._out[rivals[bounds > 0]] = True
        self._rested_in[rivals[beaten]] = self._era
        self._rivals = rivals[~beaten]

    def _lowest(self, rivals: np.ndarray, above: float = -np.inf) -> np.ndarray:
        each = [self._bounds.lowest_gaps(rivals, leader, above) for leader in self.leaders]
        return each[0] if len(each) == 1 else np.min(each, axis=0)


RACING = Procedure("racing", racing, "good selection", selects_several=True)
