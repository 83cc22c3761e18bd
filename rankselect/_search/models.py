"""The simulator that compiled models offer: draw scenarios, then score designs."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray


class ScenarioModel(Protocol):
    """A simulator split in two, so that random numbers are drawn once and used many times.

    Optional attributes: ``block``, the most scenarios to draw at once while selecting and
    estimating; ``deterministic``, true if all scenarios are alike; and ``bound(designs)``, a lower
    bound of each design's score, for `Judge.screen`.
    """

    def draw(self, rng: np.random.Generator, n: int) -> Any:
        """`n` independent scenarios, in any form that `score` takes."""

    def score(self, designs: Sequence[Any], scenarios: Any) -> NDArray[np.floating]:
        """A row for each design and a column for each scenario; infinite if a design fails."""
