"""Ending a run cleanly, however the user, the terminal or a job scheduler asks for it."""

import contextlib
import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator

_SIGNALS = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_CONSOLE_CLOSED = 2  # Windows numbers log-off and shut-down above it, and the keys below


@contextlib.contextmanager
def stopping_cleanly(journal: str | None) -> Iterator[None]:
    """Treat each request to end like Ctrl-C, so that the programs under way are ended too."""
    asked = False

    def interrupt(*_: object) -> None:
        nonlocal asked
        if not asked:  # a closing terminal signals twice, which would cut the tidying short
            asked = True
            raise KeyboardInterrupt

    try:
        with contextlib.ExitStack() as stack:
            for number in _signals():
                stack.callback(signal.signal, number, signal.signal(number, interrupt))
            yield
    except KeyboardInterrupt:
        advice = (
            f"The work so far is in {journal}; the same command resumes it."
            if journal
            else "With --journal FILE, a run can be resumed."
        )
        with contextlib.suppress(OSError):  # the terminal may be gone
            print(f"\nInterrupted. {advice}", file=sys.stderr)
        raise SystemExit(130) from None


def _signals() -> list[int]:
    """Those of this platform, less any that the user has had ignored, as nohup does."""
    if threading.current_thread() is not threading.main_thread():
        return []
    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None)]


@contextlib.contextmanager
def when_console_closes(stop: Callable[[], None]) -> Iterator[None]:
    """Windows ends a process whose console closes before Python's signal handlers can run."""
    if not hasattr(ctypes, "windll"):
        yield
        return

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)  # type: ignore[attr-defined]
    def handler(event: int) -> bool:
        if event >= _CONSOLE_CLOSED:
            stop()
        return False  # the next handler has its turn

    register = ctypes.windll.kernel32.SetConsoleCtrlHandler
    register(handler, True)
    try:
        yield
    finally:
        register(handler, False)
