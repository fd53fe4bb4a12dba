"""What a family of chips must supply to the scoreboards, the traffic and the coverage."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import ClassVar, Self

from backlit_model.part import Part

from .checker import Checker, Span, Stretch
from .sampled import SampledPorts
from .sequence import Randomizer, Transaction

__all__ = ["Family"]


class Family(ABC):
    """One instance stands for one chip of the family. `part` is that chip in the model."""

    #: The keywords that `check` reads from `Checker.options`, with their defaults.
    options: ClassVar[Mapping[str, float]]
    #: Each output that cannot be judged without an input that is not a pin, and that input.
    needs: ClassVar[Mapping[str, str]] = {}

    def __init__(self, part: Part) -> None:
        self.part = part

    @classmethod
    @abstractmethod
    def for_chip(cls, chip: object) -> Self | None:
        """`chip` is a name in lower case, or a record. None if it is not of this family."""

    @abstractmethod
    def check(self, checker: Checker, stretch: Stretch) -> list[Span]:
        """Hold the outputs to the datasheet from one reset to the next. Returns when the chip was on."""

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
