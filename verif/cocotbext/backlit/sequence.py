"""What a family's sequences are made of."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import cycle
from math import ceil, exp, log, log2
from random import Random
from typing import NamedTuple, Self, TypeVar

from backlit_model.arguments import positive
from backlit_model.waveform import NS, SECOND, US

from .history import History

__all__ = [
    "DesignUnderTest",
    "EarlyCheck",
    "Randomizer",
    "Situation",
    "Timeout",
    "Transaction",
    "alternating",
]

#: Traffic that belongs together, as (picoseconds, input word).
Transaction = Sequence[tuple[int, int]]
T = TypeVar("T")
#: A thorough run outlasts a timer of this many bits.
_TIMER_BITS = 20


def alternating(first: int, second: int, widths: Iterable[int]) -> list[tuple[int, int]]:
    """Two input words in turn, each for the next width."""
    return list(zip(widths, cycle((first, second))))


class Randomizer(NamedTuple):
    """Draws the widths of random traffic."""

    random: Random
    #: The design's clock period in picoseconds, and its `tolerance`: widths near a limit are set by these.
    clock: int
    tolerance: float

    @classmethod
    def at(cls, random: Random, clock_hz: float, tolerance: float = 0) -> Self:
        """For a design with that clock."""
        return cls(random, round(SECOND / positive("clock_hz", clock_hz)), tolerance)

    def any_scale(self, low: float, high: float) -> int:
        """A width between two others, as likely in one decade as in the next."""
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


class EarlyCheck(NamedTuple):
    """Judges an output that may take long to settle as soon as it has, which saves waiting for the worst."""

    output: str
    #: The picoseconds that it takes at least.
    least: int
    #: Whether the output has been found right between two times.
    holds: Callable[[History, int, int], bool]


class Timeout(NamedTuple):
    """Runs out during a situation's last word, at a moment that each design chooses for itself.

    The situation is played once to find that moment. It is then played again for each clock near it, with
    its last word cut short there.
    """

    #: The output whose last change shows the moment, and how long after it that change may come.
    shown_by: str
    lag: int
    #: What follows the word that was cut short.
    then: Transaction


class Situation(NamedTuple):
    """One item of a directed sequence."""

    #: Its bin in the coverage.
    name: str
    transaction: Transaction
    #: Those of these that are connected must be judged during the transaction's last word.
    outputs: Sequence[str] = ()
    #: The fast outputs are not recorded in the middle of a long word, unless the run is thorough.
    skim: bool = False
    #: The last word ends as soon as this holds.
    early_check: EarlyCheck | None = None
    timeout: Timeout | None = None
    #: Leads from any state to the one in which it begins, for when the situation before it is left out.
    #: With None, it cannot do without that situation.
    setup: Transaction | None = None

    def after(self, setup: Transaction) -> "Situation":
        return self._replace(setup=setup)

    def from_any_state(self) -> "Situation":
        return self.after(())


class DesignUnderTest(NamedTuple):
    """What a directed sequence is fitted to. Times are in picoseconds."""

    #: The period of its clock: rounded up to a width that can be sent, and as it is.
    clock: int
    exact_clock: int
    #: The most that an output may lag.
    within: int
    options: Mapping[str, float]
    #: The ports that are given as signals. A reset of either polarity is `rst`.
    signals: frozenset[str]
    thorough: bool = False

    @property
    def settling(self) -> int:
        """Long enough for an output to answer and be judged, or for a reset to reach every register."""
        return 10 * US + 2 * self.within + 4 * self.clock

    @property
    def phase_step(self) -> int:
        """Three eighths of a clock. Added to a wait, it makes the next edge meet the clock elsewhere."""
        return 3 * self.clock // 8 // NS * NS

    def overflow(self, least: int, tick: int | None = None) -> int:
        """The first time from `least` at which a binary counter of clocks, or of ticks, is back at 0.

        So is any narrower counter. A timer that does not stop at its end takes such a wait for none.
        """
        tick = tick or self.exact_clock
        return (tick << ceil(log2(least / tick))) // NS * NS

    @property
    def longest_overflow(self) -> int:
        """When every timer of up to 20 bits is back at 0, whether it counts clocks or microseconds."""
        clocks_per_us = max(round(US / self.exact_clock), 1)
        return (clocks_per_us * self.exact_clock << _TIMER_BITS) // NS * NS
