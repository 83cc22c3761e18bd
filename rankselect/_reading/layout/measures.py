"""Every output of some designs, each read when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from rankselect._errors import InputError
from rankselect._reading.layout.pairing import Observations, observations
from rankselect._reading.layout.samples import Samples, load_samples
from rankselect._reading.read import as_table
from rankselect._running.journal_table import ADAPTIVE
from rankselect._stats.effects import Runs
from rankselect._stats.summary import Summary, is_fixed, summarize


@dataclass(frozen=True, eq=False)
class Measures:
    """`judged` are the outputs that an answer rests on. A flaw in another must not stop it."""

    samples: Samples
    judged: Mapping[str, Observations]
    paired: bool | None
    confidence: float

    @cached_property
    def factors(self) -> Mapping[str, tuple[Any, ...]]:
        """A lone column that names the designs tells no more than their names."""
        factors = self.samples.factors
        lone = len(factors) == 1 and len(set(*factors.values())) == len(self.samples.names)
        return {} if lone else factors

    @property
    def warnings(self) -> list[str]:
        """Those of reading the judged outputs, each once."""
        return list(dict.fromkeys(line for data in self.judged.values() for line in data.warnings))

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        """The judged outputs first. A design without values of another has a count of 0."""
        found = {}
        for name in dict.fromkeys([*self.judged, *self.samples.outputs]):
            values = self.judged[name].values if name in self.judged else self._other(name)
            counts = np.array([len(sample) for sample in values])
            found[name] = summarize(np.concatenate(values), counts, self.confidence)
        return found

    def runs(self, output: str) -> Runs:
        """What the factors' effects on a judged output may be estimated from."""
        data = self.judged[output]
        if data.matrix is not None:
            return Runs(data.matrix[:, ~np.isnan(data.matrix).any(axis=0)], paired=True)
        if ADAPTIVE not in self.samples.notes:
            return Runs(data.values, paired=False)
        # A study gave its later replications to the designs that did well.
        own = self.samples.of(output)
        if own.labels is None:
            least = min(map(len, own.values))
            return Runs([sample[:least] for sample in own.values], paired=False)
        common = reduce(np.intersect1d, own.labels)
        rows = [
            sample[np.intersect1d(labels, common, return_indices=True)[1]]
            for sample, labels in zip(own.values, own.labels, strict=True)
        ]
        return Runs(np.array(rows), paired=self.paired is not False)

    def _other(self, name: str) -> tuple[np.ndarray, ...]:
        try:
            return observations(self.samples.of(name), self.paired).values
        except InputError:
            found = self._as_they_are(name)
        return tuple(found.get(design, np.array([np.nan])) for design in self.samples.names)

    def _as_they_are(self, name: str) -> dict[str, np.ndarray]:
        """Of an output that some designs seldom or never gave."""
        assert self.samples.source
        try:
            own = self.samples.source.samples(name)
        except InputError:
            return {}
        endless = {design: np.array([mean]) for design, mean in own.endless.items()}
        return dict(zip(own.names, own.values, strict=True)) | endless


def load_several(
    data: Any, value: Any, others: Sequence[str], *, design: Any, replication: Any
) -> Samples:
    """The samples of `value`, from which `Samples.of` can take the `others`.

    One of those may also name the designs, as in a limit on the number of nurses. Read as an
    output it would merge them, so then the table is read as if it had not been mentioned.
    """
    read = partial(
        load_samples, as_table(data) if others else data, design=design, replication=replication
    )
    if not others:
        return read(value=value)
    try:
        samples = read(value=value, others=others)
    except InputError:
        plain = _attempt(read, value)
        if plain is None or set(others) & set(plain.names):
            raise
        return plain
    if design is None and any(may_name(samples.of(name)) for name in others):
        plain = _attempt(read, value)
        renamed = plain and plain.source and plain.names != samples.names
        if plain and renamed and len(plain.names) >= len(samples.names):
            return plain
    return samples


def may_name(samples: Samples) -> bool:
    """Whether this column may be needed to name the designs.

    It is not if it varies within designs that have each replication once.
    """
    if samples.labels is None or is_fixed(samples.values):
        return True
    return any(len(np.unique(own)) < len(own) for own in samples.labels)


def _attempt(read: Callable[..., Samples], value: Any) -> Samples | None:
    try:
        return read(value=value)
    except InputError:
        return None


def column_names(given: Any, option: str) -> list[str]:
    """From None, one name or several."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    names = list(given) if several else [] if given is None else [given]
    if not all(isinstance(name, str | int) and not isinstance(name, bool) for name in names):
        raise InputError(f"{option} takes the names of columns, not {given!r:.80}.")
    return list(map(str, names))
