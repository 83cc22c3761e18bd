"""`select` with the simulator and the designs given as words."""

import contextlib
import dataclasses
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

from rankselect import _checks
from rankselect._cli import model_file
from rankselect._cli.design_file import read_designs
from rankselect._errors import InputError
from rankselect._running.external import Command
from rankselect._select.result import Selection
from rankselect._select.select import select

_TIMEOUT = 3600.0
_UNSEEDED = (
    "--run has no {seed}, so the run cannot be repeated and the designs share no random numbers."
)


def select_from_words(
    *,
    model: str | None,
    run: str | None,
    designs: str,
    reading: dict[str, Any],
    timeout: float | None,
    scheduler: str | None,
    **options: Any,
) -> Selection:
    if (model is None) == (run is None):
        raise InputError("Name one simulator: either model.py:simulate, or --run 'COMMAND'.")
    if timeout is not None and run is None:
        raise InputError("--timeout limits the command of --run, and not a Python function.")
    listed = read_designs(designs, **reading)
    cautions = listed.notes
    # What a model prints must not end up in the result, which may be JSON.
    with contextlib.redirect_stdout(sys.stderr), _stopping_cleanly(options["journal"]):
        if run is None:
            simulate: Any = model_file.load(str(model))
            items = listed.for_python()
        else:
            items = listed.for_command()
            simulate = _command(run, items, timeout)
            if not simulate.seeded:
                options["crn"], cautions = False, (*cautions, _UNSEEDED)
        with _cluster(scheduler) as client:
            result = select(simulate, items, executor=client, **options)
    seed = None if _UNSEEDED in cautions else result.seed
    return dataclasses.replace(result, seed=seed, _cautions=(*cautions, *result._cautions))


def _command(template: str, designs: dict[str, dict[str, str]], timeout: float | None) -> Command:
    seconds = _TIMEOUT if timeout is None else _checks.positive(timeout, "--timeout")
    command = Command(template, list(next(iter(designs.values()))), min(seconds, 2e6))
    command.check_safe(designs.values())
    return command


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker to join {address}.", file=sys.stderr)
        yield client


@contextlib.contextmanager
def _stopping_cleanly(journal: str | None) -> Iterator[None]:
    """Treat a scheduler's SIGTERM like Ctrl-C, so that the commands under way are ended too."""
    in_charge = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if in_charge else None
    try:
        yield
    except KeyboardInterrupt:
        advice = (
            f"The work so far is in {journal}; the same command resumes it."
            if journal
            else "With --journal FILE, a run can be resumed."
        )
        print(f"\nInterrupted. {advice}", file=sys.stderr)
        raise SystemExit(130) from None
    finally:
        if before is not None:
            signal.signal(signal.SIGTERM, before)
