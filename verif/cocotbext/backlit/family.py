"""What a family of chips must supply to the scoreboards, the sequences and the coverage."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import ClassVar

from backlit_model.part import Part
from backlit_model.waveform import MS

from .checker import Checker, RuleViolation, Stretch
from .expectation import Span
from .sampled import SampledPorts
from .sequence import DesignUnderTest, Randomizer, Situation, Transaction

__all__ = ["Family"]


class Family(ABC):
    """One instance stands for one chip of the family. `part` is that chip in the model."""

    #: The keywords that `check` reads from `Checker.options`, with their defaults.
    options: ClassVar[Mapping[str, float]]
    #: The tolerances that may be 1 or more, as they only let something come later.
    unlimited_tolerances: ClassVar[tuple[str, ...]] = ()
    #: Each output that cannot be judged without an input that is not a pin, and that input.
    needs: ClassVar[Mapping[str, str]] = {}
    #: The outputs that change so often that recording them takes most of a test's time.
    fast_outputs: ClassVar[tuple[str, ...]] = ()
    #: The outputs whose bits are separate lines, such as channels. A failure shows them in binary.
    bitwise_outputs: ClassVar[tuple[str, ...]] = ()
    #: How much `legal` traffic follows the directed sequence, in picoseconds.
    random_time: ClassVar[int] = 12 * MS

    def __init__(self, part: Part) -> None:
        self.part = part

    @abstractmethod
    def check(self, checker: Checker, stretch: Stretch) -> list[Span]:
        """Hold the outputs to the datasheet from one reset to the next. Returns when the chip was on."""

    @abstractmethod
    def allowances(self, checker: Checker, fault: RuleViolation, delay: int) -> Mapping[str, float]:
        """How much to add to each option, to find out whether it has a part in a fault.

        A deadline is to move by `delay`. No amount may be so large that it hides faults of other kinds.
        """

    def conformance_options(self, clock: int) -> Mapping[str, float]:
        """The defaults of `options` that differ in `conformance`, for a clock of that period."""
        return {}

    @abstractmethod
    def shortest_time(self, design: DesignUnderTest) -> tuple[int, str]:
        """The shortest time that the design must see or make, and what it is. A clock must fit into it."""

    @abstractmethod
    def directed(self, design: DesignUnderTest, randomizer: Randomizer) -> Iterator[Situation]:
        """Every situation that matters, from any state. Simple ones come first, to name a fault best.

        A further port in `design.signals` may add situations, but takes none away and shortens none.
        """

    @abstractmethod
    def legal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        """Endless random traffic that keeps to the datasheet."""

    @abstractmethod
    def marginal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        """Endless random traffic that meets and misses each limit."""

    @abstractmethod
    def illegal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        """Endless random traffic with glitches, widths of any length, and resets."""

    @abstractmethod
    def bins(self) -> Mapping[str, str | None]:
        """Every bin that coverage counts, each with None, or with the reason why it cannot be hit."""

    @abstractmethod
    def hits(self, ports: SampledPorts) -> Iterable[str]:
        """The bins that a run has hit."""
