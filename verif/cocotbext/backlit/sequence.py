"""What a family's sequences are made of."""

from collections.abc import Iterable, Iterator, Sequence
from math import exp, log
from random import Random
from typing import NamedTuple, TypeVar

__all__ = ["Randomizer", "Transaction"]

#: Traffic that belongs together, as (picoseconds, input word).
Transaction = Sequence[tuple[int, int]]
T = TypeVar("T")


class Randomizer(NamedTuple):
    """Draws the widths of random traffic."""

    random: Random
    #: The design's clock period in picoseconds, and its `tolerance`: widths near a limit are set by these.
    clock: int
    tolerance: float

    def any_scale(self, low: float, high: float) -> int:
        return round(exp(self.random.uniform(log(low), log(high))))

    def inside(self, least: int, most: int) -> int:
        """A width that is legal by two clocks, and as often at each end as between them."""
        margin = min(2 * self.clock, (most - least) // 2)
        least, most = least + margin, most - margin
        return self.random.choice((least, most, self.random.randint(least, most)))

    def near(self, limit: int) -> int:
        """A width within three clocks of a limit, as the tolerance has moved it."""
        moved = limit * (1 + self.random.choice((-self.tolerance, self.tolerance)))
        return max(round(moved + self.random.uniform(-3, 3) * self.clock), self.clock // 3)

    def deal(self, cards: Iterable[T]) -> Iterator[T]:
        """Each of them once, in random order, and so on for ever."""
        deck = list(cards)
        while True:
            yield from self.random.sample(deck, len(deck))
