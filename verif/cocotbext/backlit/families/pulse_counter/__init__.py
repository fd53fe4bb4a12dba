"""The model's pulse counters, and any part that a user describes as a `PulseCounter`."""

from collections.abc import Iterable, Iterator, Mapping

from backlit_model.part import Part
from backlit_model.pulse_counter.datasheet import counter_named

from ...checker import Checker, RuleViolation, Stretch
from ...expectation import Span
from ...family import Family
from ...sampled import SampledPorts
from ...sequence import DesignUnderTest, Randomizer, Situation, Transaction
from . import coverage, directed, expectations, traffic

__all__ = ["PulseCounterFamily"]


class PulseCounterFamily(Family):
    options = expectations.OPTIONS

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self.counter = counter_named(part)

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
