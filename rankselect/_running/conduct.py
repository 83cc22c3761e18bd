"""Where a simulator takes its random numbers from, seen by watching one call."""

import random
import threading
from typing import Any, NamedTuple

import numpy as np

_WORDS = 624  # of a Mersenne Twister's state, which it renews a block at a time
_MOST_BLOCKS = 1000


class Conduct(NamedTuple):
    seeds_global: bool = False
    """It seeds the global state of `random` or ``numpy.random``: rightly, if from its stream."""
    draws_global: bool = False
    """It seems to draw from that state as it finds it. A replay shows whether that matters."""


class Watch:
    """Make one before a call, and ask it afterwards."""

    def __init__(self) -> None:
        self._alone = threading.current_thread() is threading.main_thread()
        if self._alone:
            _flip_spent_bit()
        self._before = _states()

    def conduct(self) -> Conduct:
        moved = [(old, new) for old, new in zip(self._before, _states(), strict=True) if old != new]
        if not self._alone:  # other threads share the state, so any use of it is a hazard
            return Conduct(draws_global=bool(moved))
        _flip_spent_bit([old == new for old, new in zip(self._before, _states(), strict=True)])
        follows = [_follows(old, new) for old, new in moved]
        return Conduct(not all(follows), any(follows))


def _states() -> list[tuple[int, ...]]:
    """Both global generators' words and position; empty if numpy's is of another kind."""
    state: Any = np.random.get_state(legacy=False)["state"]
    return [random.getstate()[1], (*state["key"].tolist(), state["pos"]) if "pos" in state else ()]


def _flip_spent_bit(which: Any = (True, True)) -> None:
    """Mark the states in a bit that no later number depends on.

    Without a mark, a model that seeds itself and ends where it ended before would seem idle.
    """
    version, words, gauss = random.getstate()
    if which[0] and words[-1]:
        random.setstate((version, (words[0] ^ 1, *words[1:]), gauss))
    state: Any = np.random.get_state(legacy=False)
    if which[1] and state["state"].get("pos"):
        state["state"]["key"][0] ^= 1
        np.random.set_state(state)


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
