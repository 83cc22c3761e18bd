"""A progress bar for terminals and notebooks. It appears only when a study takes a while."""

import contextlib
import contextvars
import sys
import threading
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

_DELAY = 0.5
_INTERVAL = 0.2


@contextlib.contextmanager
def showing(
    status: Callable[[], tuple[int, str]], total: int | None, progress: bool | None
) -> Iterator[None]:
    """Show the replications made and a remark on them, for which a thread asks `status`."""
    notebook = _in_notebook()
    if not (notebook or _on_terminal() if progress is None else progress):
        yield
        return
    bar: _Notebook | _Terminal = _Notebook(total) if notebook else _Terminal(total)
    over = threading.Event()

    def draw() -> None:
        spent, remark = status()
        bar.show(spent, f"{spent:,}{f' of {total:,}' if total else ''} replications{remark}")

    def keep_drawing() -> None:
        while not over.wait(_INTERVAL if bar.shown else _DELAY):
            draw()

    if progress:
        draw()
    # The context tells a notebook which cell the bar belongs to.
    thread = threading.Thread(
        target=contextvars.copy_context().run, args=[keep_drawing], daemon=True
    )
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
        if bar.shown:
            draw()
        bar.close()


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _Terminal:
    def __init__(self, total: int | None) -> None:
        self.shown, self._total, self._began = False, total, time.monotonic()

    def show(self, spent: int, caption: str) -> None:
        if not self.shown:
            self._open(spent)
        self._bar.update(self._task, completed=spent, description=caption)

    def _open(self, spent: int) -> None:
        from rich import console, progress

        remaining: list[Any] = ["left", progress.TimeRemainingColumn()] if self._total else []
        screen = console.Console(stderr=True)
        self._bar = progress.Progress(
            progress.BarColumn(bar_width=24),
            progress.TextColumn("{task.description}"),
            progress.TimeElapsedColumn(),
            *remaining,
            console=screen,
            transient=screen.is_terminal,
            redirect_stdout=sys.stdout.isatty(),
            refresh_per_second=4,
        )
        self._task = self._bar.add_task("", total=self._total, completed=spent)
        self._bar.tasks[0].start_time = self._began
        self.shown = True
        self._bar.start()

    def close(self) -> None:
        if self.shown:
            self._bar.stop()


class _Notebook:
    """Plain HTML, which needs no widget extension."""

    def __init__(self, total: int | None) -> None:
        self.shown, self._total = False, total
        self._handle: Any = None

    def show(self, spent: int, caption: str) -> None:
        share = f' value="{spent}" max="{self._total}"' if self._total else ""
        bundle = {"text/html": f"<progress{share}></progress> {caption}", "text/plain": caption}
        if self.shown:
            self._handle.update(bundle, raw=True)
        else:
            display = import_module("IPython.display").display
            self._handle, self.shown = display(bundle, raw=True, display_id=True), True

    def close(self) -> None:
        if self.shown:
            self._handle.update({"text/plain": ""}, raw=True)
