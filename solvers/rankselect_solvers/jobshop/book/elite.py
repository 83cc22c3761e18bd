"""The best few schedules of a search, and new starts between them."""

import numpy as np

from rankselect_solvers.jobshop.book.kernels import Book, Order
from rankselect_solvers.jobshop.book.model import in_order_of, starts, tidied


class Elite:
    """Distinct orders, the lowest score first."""

    def __init__(self, book: Book, size: int) -> None:
        self._book, self._size = book, size
        self.scores: list[float] = []
        self.orders: list[Order] = []

    @property
    def full(self) -> bool:
        return len(self.orders) == self._size

    def add(self, order: Order, score: float) -> bool:
        """Whether it is the new best."""
        order = tidied(self._book, order)
        if any(np.array_equal(order, other) for other in self.orders):
            return False
        place = int(np.searchsorted(self.scores, score, side="right"))
        self.scores.insert(place, score)
        self.orders.insert(place, order)
        del self.scores[self._size :], self.orders[self._size :]
        return place == 0

    def blend(self, rng: np.random.Generator) -> Order:
        """Midway between two members' starts, each job a little early or late.

        That keeps most of what the two agree on, and a job's steps stay in turn.
        """
        book, size = self._book, len(self.orders)
        pair = rng.choice(size, 2, replace=size < 2)
        first, second = (starts(book, self.orders[member]) for member in pair)
        shifts = rng.normal(0, book.times.mean(), book.jobs)
        return in_order_of((first + second) / 2 + shifts[book.job])
