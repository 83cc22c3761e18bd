"""Racing under limits, with a guarantee.

Call a design *unacceptable* if a mean of it is a tolerance or more beyond its limit, and
*desirable* if every mean is a tolerance or more inside. With the stated confidence the choice is
not unacceptable, and no desirable design is better by more than delta. If there is no choice, no
design is desirable.

Every mean and every paired difference has bounds that hold at all looks at once. A design is
*accepted* when the upper bound of every excess is below its tolerance, and *rejected* when the
lower bound of one is above minus its tolerance. The leader is the best design that seems to meet
the limits. A rival rests, whatever its limits, while it is shown to be less than delta better than
the leader. The race ends when the leader is accepted and every rival rests or is rejected.

Proof, for k designs and s limits. Let b be the best desirable design, if there is one. Take these
bounds, each of which ever fails with chance at most alpha / (k − 1 + s):

1. for b, the lower bound of each of its s excesses;
2. for each unacceptable design, the upper bound of one excess that makes it so;
3. for each other design i, the lower bound of b − i.

They are at most k − 1 + s, so with chance 1 − alpha none fails, however the designs and the
outputs are correlated. Then by 2 the last leader is not unacceptable. By 1, b is never rejected,
so there is a choice; and b is the leader or rests against it, which by 3 is within delta of b.
"""

import numpy as np

from rankselect._select.limited import Limited, is_known
from rankselect._select.procedures import rare
from rankselect._select.procedures.base import Draw, Goal, Grid, Outcome, Procedure, Steps
from rankselect._select.procedures.bounds import Bounds
from rankselect._select.samples import Samples


def limits_racing(samples: Samples, goal: Goal) -> Steps:
    assert goal.limited
    for each in (samples, *goal.limited.samples):
        ranks_nothing = each is samples and samples.size == 1
        if not (is_known(each) or ranks_nothing or (each.binary and each is not samples)):
            yield from rare.await_variation(each, goal)
    race, grid = _Race(samples, goal, goal.limited), Grid(int(samples.counts[0]), goal)
    while len(movers := race.look()) or len(movers := race.review()):
        counts = samples.counts[movers]
        extra = grid.around(counts)[1] - counts
        if extra.sum() > goal.budget - samples.spent:
            return race.outcome(proved=False)
        yield Draw(movers, extra)
    return race.outcome(proved=True)


class _Race:
    def __init__(self, samples: Samples, goal: Goal, limited: Limited) -> None:
        alpha = goal.alpha / (samples.size - 1 + len(limited.limits))
        self._samples, self._delta, self._limited = samples, goal.delta, limited
        self._gaps = Bounds(samples, alpha)
        self._means = [Bounds(each, alpha) for each in limited.samples]
        self._leader: int | None = None
        self._forget()

    def _forget(self) -> None:
        size = self._samples.size
        self._met = np.zeros((len(self._means), size), dtype=bool)
        self._rejected = np.zeros(size, dtype=bool)
        self._judged = np.zeros(size, dtype=np.int64)  # the count at each design's last look
        self._rests_against = np.full(size, -1)
        self._known = [is_known(each) for each in (self._samples, *self._limited.samples)]

    def look(self) -> np.ndarray:
        """Bring the verdicts up to date, and say who runs next."""
        counts = self._samples.counts
        if self._known != [is_known(each) for each in (self._samples, *self._limited.samples)]:
            self._forget()
        self._judge(np.flatnonzero(~self._rejected & ~self._accepted & (counts > self._judged)))
        self._choose_leader()
        if self._leader is None:
            return np.flatnonzero(~self._rejected)
        leader, rivals = self._leader, self._rivals()
        if self._known[0]:  # nothing is paired, and only limits are left to settle
            return np.append(rivals, [leader] * (not self._accepted[leader])).astype(np.int64)
        # A rival that looks better but seems to break a limit needs no runs of the leader.
        means = self._samples.means
        alone = ~self._meets()[rivals] & (means[rivals] < means[leader])
        paired = rivals[~alone]
        if not len(movers := paired[counts[paired] < counts[leader]]):
            wanted = len(paired) > 0 or not self._accepted[leader]
            movers = np.append(paired[counts[paired] == counts[leader]], [leader] * wanted)
        return np.append(rivals[alone], movers).astype(np.int64)

    def review(self) -> np.ndarray:
        """If the samples show a symptom, reach every verdict again on wider bounds."""
        bounds = (self._gaps, *self._means)
        again = [
            each.review() for each, known in zip(bounds, self._known, strict=True) if not known
        ]
        if not any(again):
            return np.empty(0, dtype=np.int64)
        self._forget()
        return self.look()

    def outcome(self, *, proved: bool) -> Outcome:
        selected = np.array([] if self._leader is None else [self._leader], dtype=np.int64)
        wary = any(bounds.wary for bounds in (self._gaps, *self._means))
        verdicts = self._accepted.astype(np.int64) - self._rejected
        return Outcome(selected, proved, wary=wary, verdicts=verdicts)

    @property
    def _accepted(self) -> np.ndarray:
        return self._met.all(axis=0) & ~self._rejected

    def _judge(self, designs: np.ndarray) -> None:
        """Accept or reject. Where the bounds allow both, the mean decides."""
        if not len(designs):
            return
        limited, excesses = self._limited, self._limited.excesses()[:, designs]
        self._judged[designs] = self._samples.counts[designs]
        for row, (bounds, known) in enumerate(zip(self._means, self._known[1:], strict=True)):
            ends = (
                [excesses[row]] * 2
                if known
                else np.array(bounds.ends(designs)) - limited.bounds[row]
            )
            tolerance, inside = limited.tolerances[row], excesses[row] <= 0
            # A limit that seems fixed by the design may yet be broken by a rare event.
            tried = (not known) | (self._samples.counts[designs] >= rare.CONSTANT_AFTER)
            self._met[row, designs] |= inside & (ends[1] < tolerance) & tried
            self._rejected[designs] |= ~self._met[row, designs] & ~inside & (ends[0] > -tolerance)

    def _meets(self) -> np.ndarray:
        """Which designs seem to meet the limits."""
        return ~self._rejected & (self._met | (self._limited.excesses() <= 0)).all(axis=0)

    def _choose_leader(self) -> None:
        """The leader gives way if it stops meeting the limits, or to a better, level rival."""
        samples, leader = self._samples, self._leader
        meets = self._meets()
        if leader is not None and meets[leader] and not self._known[0]:
            meets &= samples.counts == samples.counts[leader]
        field = np.flatnonzero(meets)
        self._leader = int(field[samples.means[field].argmin()]) if len(field) else None

    def _rivals(self) -> np.ndarray:
        """Those that are not rejected and cannot rest."""
        leader, means = self._leader, self._samples.means
        assert leader is not None
        awake = ~self._rejected & (self._rests_against != leader)
        awake[leader] = False
        rivals = np.flatnonzero(awake)
        if self._known[0] or not len(rivals):
            lowest = means[rivals] - means[leader]
        else:
            lowest = self._gaps.lowest_gaps(rivals, leader, -self._delta)
        resting = lowest > -self._delta
        self._rests_against[rivals[resting]] = leader
        return rivals[~resting]


RACING = Procedure("racing", limits_racing, "good selection")
