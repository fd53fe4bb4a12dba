"""The MIC2844A."""

from collections.abc import Iterable, Iterator, Mapping

from ...checker import Checker, RuleViolation, Stretch
from ...expectation import Span
from ...family import Family
from ...sampled import SampledPorts
from ...sequence import DesignUnderTest, Randomizer, Situation, Transaction
from . import coverage, directed, expectations, traffic

__all__ = ["Mic2844aFamily"]


class Mic2844aFamily(Family):
    options = expectations.OPTIONS
    unlimited_tolerances = ("start_up_tolerance",)
    bitwise_outputs = ("d",)

    def check(self, checker: Checker, stretch: Stretch) -> list[Span]:
        return expectations.check(checker, stretch)

    def allowances(self, checker: Checker, fault: RuleViolation, delay: int) -> Mapping[str, float]:
        return expectations.allowances(checker, fault, delay)

    def shortest_time(self, design: DesignUnderTest) -> tuple[int, str]:
        return directed.shortest_time()

    def directed(self, design: DesignUnderTest, randomizer: Randomizer) -> Iterator[Situation]:
        return directed.Mic2844aSequence(design).situations()

    def legal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        return traffic.legal(randomizer)

    def marginal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        return traffic.marginal(randomizer)

    def illegal(self, randomizer: Randomizer) -> Iterator[Transaction]:
        return traffic.illegal(randomizer)

    def bins(self) -> Mapping[str, str | None]:
        return coverage.bins()

    def hits(self, ports: SampledPorts) -> Iterable[str]:
        return coverage.hits(ports)
