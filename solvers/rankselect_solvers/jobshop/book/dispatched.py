"""The schedule that a way of dispatching gives an order book at its mean times."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from rankselect_solvers.jobshop.book.kernels import Order
from rankselect_solvers.jobshop.book.model import at_mean_times, book_of, in_order_of
from rankselect_solvers.jobshop.dispatcher import Dispatcher, Policy
from rankselect_solvers.jobshop.layout import State
from rankselect_solvers.jobshop.model import Model
from rankselect_solvers.jobshop.running import run

BASES = ("fifo", "spt", "spt+", "edd")  # an order book makes `odd` and `setup` copies of these
_BRIEF = 2_000_000  # look-aheads × operations on each base: about a tenth of a second


class Dispatched(NamedTuple):
    """A schedule with its objective and its rule, and the effort of all the rules tried."""

    order: Order
    value: float
    rule: str
    spent: int
    decisions: int
    seconds: float


def dispatched(
    policy: Policy, rules: tuple[str, ...], enough: Callable[[int], bool] = lambda spent: False
) -> Dispatched:
    """The best result over the base `rules`: the best plain rule is often not the best base.

    Once `enough` says so of the look-aheads spent on a base, the rule alone finishes the schedule.
    """
    policy = replace(policy, model=policy.model._at_mean_times)
    tried = [_follow(replace(policy, rule=rule), enough) for rule in rules]
    return min(tried, key=lambda each: each.value)._replace(
        spent=sum(each.spent for each in tried),
        decisions=sum(each.decisions for each in tried),
        seconds=sum(each.seconds for each in tried),
    )


def briefly(
    model: Model, objective: str, base: str | None, hurry: Callable[[], bool] = lambda: False
) -> Dispatched:
    """Look-aheads for as far as a fraction of a second takes them, by a count and not the clock."""
    most = _BRIEF / len(book_of(model).job)
    policy = Policy(model, "default", objective, BASES[0], None, None)
    return dispatched(policy, (base,) if base else BASES, lambda spent: spent > most or hurry())


@lru_cache(maxsize=16)
def best_base(model: Model, objective: str) -> str:
    return briefly(model, objective, None).rule


def _follow(policy: Policy, enough: Callable[[int], bool]) -> Dispatched:
    book = book_of(policy.model)
    dispatcher = None if policy.plain else Dispatcher(policy, 0)

    def choose(state: State) -> int | None:
        return None if dispatcher is None or enough(dispatcher.spent) else dispatcher.choose(state)

    done = run(policy.model, policy.rule, 0, book.jobs, choose)
    order = in_order_of(done.starts, done.starts + book.times)
    value, spent = (
        at_mean_times(book, order, policy.objective),
        dispatcher.spent if dispatcher else 0,
    )
    return Dispatched(order, value, policy.rule, spent, done.decisions, done.seconds)
