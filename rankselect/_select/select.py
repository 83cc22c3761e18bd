"""Selecting the best design by running a simulator."""

import contextlib
import functools
import inspect
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rankselect import _checks
from rankselect._errors import InputError
from rankselect._running.external import Command
from rankselect._running.simulator import is_batched
from rankselect._running.task import Task
from rankselect._running.workers import hire
from rankselect._select.progress import showing
from rankselect._select.result import Selection
from rankselect._select.runner import Runner
from rankselect._select.study import Study

_RNG_IGNORED = (
    "The simulator varies but does not seem to draw from rng. Its runs cannot be repeated, its "
    "designs share no random numbers, and workers may duplicate each other. Draw from rng, or "
    "seed your own generator with int(rng.integers(2**31))."
)


def select(
    simulate: Callable[..., Any],
    designs: Any,
    *,
    budget: int | None = None,
    delta: float | None = None,
    confidence: float = 0.95,
    procedure: str | None = None,
    top: int = 1,
    maximize: bool = False,
    crn: bool = True,
    first_stage: int | None = None,
    value: str | None = None,
    rng: Any = None,
    workers: int = 1,
    executor: Any = None,
    journal: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Selection:
    """Find the design with the best mean, spending replications where they decide it.

    Parameters
    ----------
    simulate : callable
        ``simulate(design, rng)`` runs one replication, drawing only from `rng`, and returns a
        number or a mapping of named numbers. See `batched` for many at once.
    designs : sequence or mapping
        Any objects, or a mapping of name to design. A DataFrame's rows become dicts.
    budget : int, optional
        The most replications to spend in all.
    delta : float, optional
        The smallest difference that matters. The study runs until its choice is guaranteed to
        that tolerance, or the budget runs out. Give `budget`, `delta` or both.
    confidence : float
        The confidence of the guarantee, and of the intervals in the table.
    procedure : str, optional
        For a budget: "equal", "ocba", "ocba-m", "paired" or "halving". With `delta`: "racing",
        "kn", "rinott", "nsgs" or "knockout". By default one is chosen to suit the problem.
    top : int
        How many designs to select.
    maximize : bool
        Whether larger is better.
    crn : bool
        Whether replication r of every design gets the same random stream.
    first_stage : int, optional
        Replications of every design before any decision; 2 or more.
    value : str, optional
        The output to select on, if there are several.
    rng : int or numpy.random.Generator, optional
        The seed. The result depends on it alone: not on workers, timing or interruptions.
    workers : int
        Local processes to use; with `executor`, how many tasks it can run at once.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Runs the simulations, and is left open.
    journal : path, optional
        A file that records every replication. The same call resumes from it.
    progress : bool, optional
        Whether to show a progress bar. By default, on a terminal and in notebooks.

    Raises
    ------
    InputError
        For bad options, another study's journal, or an output that is not a finite number.
    SimulationError
        If the simulator raises. The message says how to replay the replication.

    Examples
    --------
    >>> select(lambda mean, rng: rng.normal(mean), [3.0, 1.0, 2.0], delta=0.5, rng=1).best
    1.0
    """
    batched = is_batched(simulate)
    _check_signature(simulate, batched)
    workers = _checks.whole(workers, "workers")
    study = Study(
        designs,
        budget=budget,
        delta=delta,
        confidence=confidence,
        procedure=procedure,
        top=top,
        maximize=maximize,
        crn=crn,
        first_stage=first_stage,
        value=value,
        batched=batched,
        rng=rng,
        journal=journal,
        _simulator=_identity(simulate),
    )
    if study.done:  # the journal held everything
        return study.result()
    task = Task(simulate, study._source, batched, value)
    with (
        study._journal.held() if study._journal else contextlib.nullcontext(),
        hire(task, workers, executor) as hired,
        showing(study, progress) as tick,
    ):
        runner = Runner(study, task, hired, tick)
        while not study.done:
            runner.run_round()
    result = study.result()
    return replace(result, seed=None, _cautions=(_RNG_IGNORED,)) if runner.rng_ignored() else result


def _check_signature(simulate: Any, batched: bool) -> None:
    if not callable(simulate):
        raise InputError(
            f"The first argument must be a function simulate(design, rng), not {simulate!r:.60}."
        )
    wanted = ("design", "rng", "n") if batched else ("design", "rng")
    try:
        signature = inspect.signature(simulate, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled functions may have none
        return
    try:
        signature.bind(*wanted)
    except TypeError:
        batch_like = not batched and len(signature.parameters) == 3
        raise InputError(
            f"The simulator must take ({', '.join(wanted)}), but takes {signature}."
            + (" If it returns n replications, mark it with @rankselect.batched." * batch_like)
        ) from None


def _identity(simulate: Any) -> str:
    """The simulator's name in a journal. Not its code: mending a crash must not lose the work."""
    if isinstance(simulate, Command):
        return simulate.template
    if isinstance(simulate, functools.partial):
        return _identity(simulate.func)
    name = getattr(simulate, "__name__", type(simulate).__name__)
    return getattr(simulate, "_rankselect_origin", name)
