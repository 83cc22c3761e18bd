"""Reading a program's output without blocking, since its helpers may never close the pipe."""

import os
import select
import time
from collections.abc import Sequence
from typing import IO

KEPT = 4 << 20
"""Bytes kept of the end of each stream."""
_CHUNK = 1 << 20  # no less than a pipe holds, so that one read empties it


class Tail:
    """The end of what has come through a pipe."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.pipe, self.ended = pipe, False
        self.data, self.total = bytearray(), 0

    def take(self) -> None:
        chunk = os.read(self.pipe.fileno(), _CHUNK)
        self.ended = not chunk
        self.total += len(chunk)
        self.data += chunk
        del self.data[:-KEPT]


def read(tails: Sequence[Tail], seconds: float) -> None:
    """Take what has arrived, waiting up to `seconds` for something to."""
    waiting = {tail.pipe.fileno(): tail for tail in tails if not tail.ended}
    ready = _poll if hasattr(select, "poll") else _peek
    for descriptor in ready(list(waiting), seconds):
        waiting[descriptor].take()


def _poll(descriptors: list[int], seconds: float) -> list[int]:
    poll = select.poll()
    for descriptor in descriptors:
        poll.register(descriptor, select.POLLIN)
    return [descriptor for descriptor, _ in poll.poll(1000 * seconds)]


def _peek(descriptors: list[int], seconds: float) -> list[int]:
    """Windows cannot wait on a pipe, but can look into it."""
    deadline, pause = time.monotonic() + seconds, 0.0
    while not (ready := list(filter(_has_news, descriptors))) and time.monotonic() < deadline:
        time.sleep(pause)
        pause = 2 * pause + 1e-5
    return ready


def _has_news(descriptor: int) -> bool:
    import _winapi
    import msvcrt

    try:
        handle = msvcrt.get_osfhandle(descriptor)  # type: ignore[attr-defined]
        return _winapi.PeekNamedPipe(handle)[0] > 0  # type: ignore[attr-defined]
    except BrokenPipeError:
        return True
