"""A schedule for the mean times from OR-Tools' CP-SAT, which is the extra ``cp``."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from rankselect_solvers.jobshop.book.kernels import Book, Order
from rankselect_solvers.jobshop.book.model import ends, in_order_of

_TICKS = 10_000  # in the mean operation, at most: CP-SAT counts time in whole numbers


class Found(NamedTuple):
    order: Order
    bound: float  # no makespan is lower


def installed() -> bool:
    """This also imports it, which is best done before a search's clock starts."""
    try:
        from ortools.sat.python import cp_model  # noqa: F401
    except ImportError:
        return False
    return True


def solve(
    book: Book, hint: Order, *, effort: float, seed: int, stop: Callable[[], bool], workers: int = 1
) -> Found | None:
    """Improve on `hint` until `effort` is spent or `stop` says so.

    `effort` is in CP-SAT's deterministic seconds, so with one worker it repeats exactly.
    """
    from ortools.sat.python import cp_model

    ticks, scale, exact = _in_ticks(book)
    model, begins = _model(cp_model, ticks, hint)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    solver.parameters.max_deterministic_time = effort
    solver.parameters.linearization_level = solver.parameters.cp_model_probing_level = 0
    solver.parameters.catch_sigint_signal = False  # Ctrl-C belongs to the search
    if _run(solver, model, stop) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    found = np.array([solver.value(begin) for begin in begins])
    bound = solver.best_objective_bound / scale if exact else 0.0
    return Found(in_order_of(found, found + ticks.times), bound)


def _in_ticks(book: Book) -> tuple[Book, float, bool]:
    """The book in whole numbers, the ticks in a unit of time, and whether nothing was rounded."""
    finest = int(np.log10(_TICKS / book.times.mean()) // 1)
    values = np.concatenate([book.times, book.ready])
    for scale in 10.0 ** np.arange(finest - 4, finest + 1):
        if exact := np.allclose(values * scale, np.rint(values * scale), rtol=1e-13, atol=0):
            break
    times, ready = np.rint(values * scale).reshape(2, -1)
    return book._replace(times=times, ready=ready), scale, exact


def _model(cp_model: Any, book: Book, hint: Order) -> tuple[Any, list[Any]]:
    times, ready, hinted = (
        values.astype(np.int64).tolist() for values in (book.times, book.ready, ends(book, hint))
    )
    model, horizon = cp_model.CpModel(), max(hinted)
    makespan = model.new_int_var(0, horizon, "")
    begins = [model.new_int_var(first, horizon, "") for first in ready]
    on_machine: list[list[Any]] = [[] for _ in range(book.machines)]
    next_begins = [*begins, makespan]
    for op, (begin, time) in enumerate(zip(begins, times, strict=True)):
        model.add(begin + time <= next_begins[book.after[op]])
        model.add_hint(begin, hinted[op] - time)
        on_machine[book.machine[op]].append(model.new_fixed_size_interval_var(begin, time, ""))
    for intervals in on_machine:
        model.add_no_overlap(intervals)
    model.add_hint(makespan, horizon)
    model.minimize(makespan)
    return model, begins


def _run(solver: Any, model: Any, stop: Callable[[], bool]) -> Any:
    """In a thread, so that this one can watch the clock and hear Ctrl-C."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model)
        try:
            while wait([running], timeout=0.005).not_done and not stop():
                pass
        finally:
            while not running.done():  # a request that comes before it has begun is lost
                solver.stop_search()
                wait([running], timeout=0.005)
        return running.result()
