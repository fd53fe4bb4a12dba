"""The record through which the scoreboards, traffic and coverage reach what they need of a chip."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import exp, log
from random import Random
from typing import NamedTuple, TypeVar

from backlit_model.part import Part

from .audit import Audit, Span, Stretch
from .seen import Seen

__all__ = ["Burst", "Dice", "Kit"]

#: Traffic that belongs together, as (picoseconds, input word).
Burst = Sequence[tuple[int, int]]
T = TypeVar("T")


class Dice(NamedTuple):
    """What traffic is made from."""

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


@dataclass(frozen=True)
class Kit:
    part: Part
    #: Holds the outputs to the datasheet from one reset to the next. Returns when the chip was surely on.
    promises: Callable[[Audit, Stretch], list[Span]]
    #: The keywords that `promises` reads from `Audit.tolerances`, with their defaults.
    tolerances: Mapping[str, float]
    #: Endless traffic, by kind: "legal", "marginal" and "illegal".
    traffic: Mapping[str, Callable[[Dice], Iterator[Burst]]]
    #: Every situation that coverage counts, each with None, or with the reason why it cannot happen.
    bins: Callable[[], Mapping[str, str | None]]
    hits: Callable[[Seen], Iterable[str]]
    #: Outputs that cannot be judged without an input that is not a pin.
    needs: Mapping[str, str] = field(default_factory=dict)
