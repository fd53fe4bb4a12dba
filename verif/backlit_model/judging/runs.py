"""Groups neighbouring items into runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["Runs", "runs"]


class Runs(NamedTuple):
    """The index of each run's first item, and of its last."""

    first: NDArray[np.int64]
    last: NDArray[np.int64]

    @property
    def lengths(self) -> NDArray[np.int64]:
        return self.last - self.first + 1

    def where(self, chosen: NDArray[np.bool_]) -> "Runs":
        return Runs(self.first[chosen], self.last[chosen])


def runs(joins: NDArray[np.bool_], count: int) -> Runs:
    """Group `count` items, where `joins[i]` ties item i to the next. An item with no tie is a run of one."""
    breaks = np.concatenate(([True], ~joins, [True]))[: count + 1]
    return Runs(breaks[:-1].nonzero()[0], breaks[1:].nonzero()[0])
