"""Whether a simulator draws from the global random state, seen by watching one call."""

import random
import threading
from typing import Any

import numpy as np

_WORDS = 624  # of a Mersenne Twister's state, which it renews a block at a time
_MOST_BLOCKS = 1000


class Watch:
    """Make one before a call, and ask it afterwards."""

    def __init__(self) -> None:
        self._before = _states()

    def draws_global(self) -> bool:
        """Whether the call seems to have used the state as it found it, without seeding it.

        A replay shows whether that matters. Threads share the state, so there any use is a hazard.
        """
        moved = [(old, new) for old, new in zip(self._before, _states(), strict=True) if old != new]
        alone = threading.current_thread() is threading.main_thread()
        return any(not alone or _follows(old, new) for old, new in moved)


def _states() -> list[tuple[int, ...]]:
    """Both global generators' words and position; empty if numpy's is of another kind."""
    state: Any = np.random.get_state(legacy=False)["state"]
    return [random.getstate()[1], (*state["key"].tolist(), state["pos"]) if "pos" in state else ()]


def _follows(old: tuple[int, ...], new: tuple[int, ...]) -> bool:
    """Whether drawing alone leads from one state to the other."""
    if old[:-1] == new[:-1]:
        return True
    twister = np.random.MT19937()
    state: Any = {"key": np.array(old[:-1], dtype=np.uint32), "pos": _WORDS}
    twister.state = {"bit_generator": "MT19937", "state": state}
    state = {"key": np.array(new[:-1], dtype=np.uint32), "pos": 0}
    later = twister.random_raw(_WORDS * _MOST_BLOCKS).reshape(-1, _WORDS)
    twister.state = {"bit_generator": "MT19937", "state": state}
    return bool((later[:, :4] == twister.random_raw(4)).all(axis=1).any())
