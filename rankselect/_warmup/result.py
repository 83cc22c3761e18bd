"""What `warmup` returns."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from rankselect._errors import InputError
from rankselect._present.result import Result
from rankselect._present.text import listing, number, percent, plural, printable
from rankselect._warmup import pictures
from rankselect._warmup.drift import FEWEST

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from rankselect._stats.estimate import Estimate
    from rankselect._warmup.judge import Finding
    from rankselect._warmup.series import Trim

_LONGER = "Run longer; if the drift goes on, the system is overloaded or its inputs change."
# For each doubt: the word in the table, the reason in the answer, and what to do next.
_DOUBTS = {
    "rising": ("rising", "is still rising", _LONGER),
    "falling": ("falling", "is still falling", _LONGER),
    "bending": (
        "rises and falls",
        "rises and falls in the course of a run",
        "If the model follows a day or a season, run many of them, or treat each run as one "
        "result and use compare.",
    ),
    "starting": (
        "still warming up",
        "is still warming up at the cut you gave",
        "Cut later, or give no cut and one will be chosen.",
    ),
    "ending": (
        "changes at the end",
        "leaves its level at the end of the run",
        "If that is only the system emptying as the run stops, drop it with --cooldown. "
        "Otherwise the system has no steady state.",
    ),
    "wandering": (
        "too short to tell",
        "moves too slowly to show a level in runs of this length",
        "Make each run at least five times as long. If that does not help, the output wanders "
        "without a steady state.",
    ),
    "late": (
        "settles too late",
        "does not settle within the first half of the run",
        "Make each run at least three times as long, or start nearer to typical conditions.",
    ),
    "short": (
        "too few observations",
        "has too few observations to judge",
        f"Each run needs at least {FEWEST} observations after the cut, and usually hundreds. "
        "If each row is the result of a whole replication, use compare instead.",
    ),
}
_PROVISIONAL = "on so little data an interval can miss far more often than stated"
_METHODS = {"welch": "Welch's procedure", "mser5": "MSER-5"}


@dataclass(frozen=True, repr=False, eq=False)
class Warmup(Result):
    """The end of the warm-up, and the steady-state mean after it.

    Attributes
    ----------
    steady : bool
        Whether every design is steady after the cut.
    cut : int
        The observations dropped from the start of each run; their average, if the cut is a time.
        If no design is steady, it is only the cut that was tried.
    cut_time : float or None
        The cut on the data's own clock, if it has one.
    mean, low, high : float or None
        The steady-state mean and its interval. None if the output is not steady, and None with
        several designs: see `estimates`.
    estimates : dict
        Each design's `Estimate`, or None for a design that is not steady.
    window : int
        The observations on each side of a point in Welch's moving average.
    method : str
        What chose the cut: ``"welch"``, ``"mser5"`` or ``"given"``.
    level : bool
        Whether values were weighted by how long they held.
    """

    method: str
    confidence: float
    level: bool
    warnings: tuple[str, ...]
    _findings: tuple[Finding, ...]
    _cooldown: Trim
    _value: str | None
    _time: str | None

    @property
    def steady(self) -> bool:
        return not self._doubted

    @property
    def cut(self) -> int:
        return max(found.cut for found in self._settled or self._findings)

    @property
    def cut_time(self) -> float | None:
        times = (found.cut_time for found in self._settled or self._findings)
        return max((time for time in times if time is not None), default=None)

    @property
    def window(self) -> int:
        return max(found.window for found in self._settled or self._findings)

    @property
    def estimates(self) -> dict[Hashable, Estimate | None]:
        return {f.design: f.mean.estimate if f.mean else None for f in self._findings}

    @property
    def mean(self) -> float | None:
        return self._lone.mean if self._lone else None

    @property
    def low(self) -> float | None:
        return self._lone.low if self._lone else None

    @property
    def high(self) -> float | None:
        return self._lone.high if self._lone else None

    @property
    def _lone(self) -> Estimate | None:
        first, *others = self._findings
        return first.mean.estimate if first.mean and not others else None

    @property
    def _settled(self) -> list[Finding]:
        return [found for found in self._findings if found.mean]

    @property
    def _doubted(self) -> list[Finding]:
        return [found for found in self._findings if not found.mean]

    def to_frame(self, *, steady_only: bool = False) -> pd.DataFrame:
        """Each replication's mean after the cut, in columns design, replication and value.

        `compare` and `plan` take this table, or the result itself. A design with one long run
        gives its batch means. A design that is not steady is an `InputError`, unless
        `steady_only` says to leave it out.
        """
        import pandas as pd

        if not self.steady and not steady_only:
            remedy = " For the others alone, use to_frame(steady_only=True)." * bool(self._settled)
            raise InputError(f"There are no means to use. {self._refusal()}{remedy}")
        rows = [row for found in self._findings for row in _means(found)]
        return pd.DataFrame(rows, columns=["design", "replication", "value"])

    @property
    def answer(self) -> str:
        if not self._settled:
            return self._refusal()
        if any(found.mean and found.mean.marginal for found in self._findings):
            return f"{self._verdict()} This is provisional: {_PROVISIONAL}."
        return self._verdict()

    def _verdict(self) -> str:
        dropped = self._dropped()
        if self._lone:
            mean, low, high = (
                number(x, within=self._lone.half_width)
                for x in (self._lone.mean, self._lone.low, self._lone.high)
            )
            kind = "time-weighted " * self.level
            return (
                f"{self._subject(capital=True)} is steady {dropped}: its {kind}mean is {mean} "
                f"({percent(self.confidence)} interval {low} to {high})."
            )
        if self.steady:
            count = len(self._findings)
            return f"{'Both' if count == 2 else f'All {count:,}'} designs are steady {dropped}."
        others = "other is" if len(self._settled) == 1 else f"{len(self._settled):,} others are"
        return f"{self._refusal()} The {others} steady {dropped}."

    def _subject(self, *, capital: bool = False) -> str:
        return printable(self._value) if self._value else f"{'The' if capital else 'the'} output"

    def _refusal(self) -> str:
        doubts = {str(found.doubt) for found in self._doubted}
        verdict = "No steady state"
        if doubts <= {"wandering", "late", "short"}:
            verdict = "Too short to tell"
        reason = _DOUBTS[doubts.pop()][1] if len(doubts) == 1 else "does not settle"
        if len(self._findings) > 1:
            verdict += f" for {listing([found.design for found in self._doubted])}"
        return f"{verdict}: {self._subject()} {reason}, so no mean is given."

    def _dropped(self) -> str:
        if not any(found.cut for found in self._settled):
            return "from the start"
        count = plural(self.cut, "observation")
        if self.cut_time is None:
            return f"after the first {count}"
        clock = f"{printable(self._time)} {number(self.cut_time)}"
        return f"from {clock} (about {count})" if self.level else f"after {count} (at {clock})"

    def _records(self) -> list[dict[str, Any]]:
        return [_record(found) for found in (*self._doubted, *self._settled)]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each design, those that are not steady first."""
        import pandas as pd

        columns = ["design", "replications", "length", "cut", "state", "mean", "low", "high"]
        table = pd.DataFrame(self._records(), columns=columns)
        return table.astype(dict.fromkeys(["mean", "low", "high"], float))

    def _tables(self) -> Mapping[str, pd.DataFrame]:
        hidden = ["design"] * (len(self._findings) == 1)
        hidden += [] if self._settled else ["cut", "mean", "low", "high"]
        return {"": self.table.drop(columns=hidden)}

    def _json(self) -> dict[str, Any]:
        keys = ("steady", "cut", "cut_time", "mean", "low", "high", "confidence", "method")
        return {
            **{key: getattr(self, key) for key in (*keys, "window", "level")},
            "designs": [{**row, "design": str(row["design"])} for row in self._records()],
        }

    def _notes(self) -> list[str]:
        notes = [self._cut_note(), *self._interval_notes()] if self._settled else []
        notes += dict.fromkeys(_DOUBTS[str(found.doubt)][2] for found in self._doubted)
        if len(self._settled) > 1:
            notes.append("To rank the designs, save each run's mean with --means and run compare.")
        return notes

    def _cut_note(self) -> str:
        note = "The cut is the one you gave."
        if self.method in _METHODS:
            window = f" (window {self.window:,})" * (self.method == "welch")
            common = ", the longest that a steady design needs" * (len(self._findings) > 1)
            note = f"{_METHODS[self.method]}{window} chose the cut{common}."
        if self._cooldown.count:
            note += f" Each run also lost its last {plural(self._cooldown.count, 'observation')}."
        if self._cooldown.time:
            note += f" Each run also lost its last {number(self._cooldown.time)} units of time."
        return note

    def _interval_notes(self) -> list[str]:
        estimates = [found.mean.estimate for found in self._findings if found.mean]
        single = {len(found.replications) == 1 for found in self._settled}
        basis = " or ".join("batch means" if one else "replications' means" for one in single)
        if self._lone:
            note = f"The interval rests on {self._lone.n:,} {basis}"
        else:
            note = f"Each design's {percent(self.confidence)} interval rests on its {basis}"
        skewed = any(abs(e.high + e.low - 2 * e.mean) > 0.1 * e.half_width for e in estimates)
        return [note + ", and allows for skew" * skewed + "."]

    def _assumptions(self) -> list[str]:
        weights = "Each value holds until the next time stamp, and is weighted by that time."
        return [
            "Replications are independent, and the observations of each are in order of time.",
            weights if self.level else "Every observation counts alike, whenever it was made.",
            "The model's inputs do not change with time. No test can see a drift that is slower "
            "than the runs, or an event too rare to have happened in them.",
            *["Each interval holds for its own design, not for all at once."]
            * (len(self._findings) > 1),
        ]

    def _pictures(self) -> Mapping[str, Callable[[Axes], object]]:
        position = self.cut if self.cut_time is None else self.cut_time
        return {
            "welch": partial(
                pictures.welch,
                findings=self._findings,
                cut=position if self._settled or self.method == "given" else None,
                value=self._value,
                time=self._time,
            )
        }


def _means(found: Finding) -> list[tuple[Hashable, Hashable, float]]:
    if not found.mean:
        return []
    means, labels = found.mean.means.tolist(), found.replications
    if len(labels) == 1:
        labels = [f"batch {batch + 1} of {len(means)}" for batch in range(len(means))]
    return [(found.design, label, mean) for label, mean in zip(labels, means, strict=True)]


def _record(found: Finding) -> dict[str, Any]:
    estimate = found.mean.estimate if found.mean else None
    return {
        "design": found.design,
        "replications": len(found.replications),
        "length": found.length,
        "cut": found.cut,
        "cut_time": found.cut_time,
        "steady": estimate is not None,
        "state": _DOUBTS[found.doubt][0] if found.doubt else "steady",
        **{key: getattr(estimate, key, None) for key in ("mean", "low", "high")},
    }
