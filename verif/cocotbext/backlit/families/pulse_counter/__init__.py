"""The model's pulse counters, and any part that a user describes as a `PulseCounter`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Self

from backlit_model.pulse_counter import COUNTERS, PulseCounter, part_of

from ...checker import Checker, RuleViolation, Stretch
from ...expectation import Span
from ...family import Family
from ...sampled import SampledPorts
from ...sequence import DesignUnderTest, Randomizer, Situation, Transaction
from . import coverage, directed, expectations, traffic

__all__ = ["PulseCounterFamily"]


class PulseCounterFamily(Family):
    options = expectations.OPTIONS

    def __init__(self, counter: PulseCounter) -> None:
        super().__init__(part_of(counter))
        self.counter = counter

    @classmethod
    def for_chip(cls, chip: object) -> Self | None:
        counter = chip if isinstance(chip, PulseCounter) else COUNTERS.get(str(chip).lower())
        return cls(counter) if counter else None

    def check(self, checker: Checker, stretch: Stretch) -> list[Span]:
        return expectations.check(self.counter, checker, stretch)

    def allowances(self, checker: Checker, fault: RuleViolation, delay: int) -> Mapping[str, float]:
        return {"t_off_tolerance": delay / self.counter.t_off}

    def shortest_time(self, design: DesignUnderTest) -> tuple[int, str]:
        return directed.shortest_time(self.counter)

    def directed(self, design: DesignUnderTest, randomizer: Randomizer) -> Iterator[Situation]:
        return directed.PulseCounterSequence(self.counter, design).situations()

    def legal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        return traffic.legal(self.counter, randomizer)

    def marginal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        return traffic.marginal(self.counter, randomizer)

    def illegal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        return traffic.illegal(self.counter, randomizer)

    def bins(self) -> Mapping[str, str | None]:
        return coverage.bins(self.counter)

    def hits(self, ports: SampledPorts) -> Iterable[str]:
        return coverage.hits(self.counter, ports)
