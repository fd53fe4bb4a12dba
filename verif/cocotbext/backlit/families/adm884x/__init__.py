"""The ADM8843 and ADM8846."""

from collections.abc import Iterable, Iterator, Mapping
from typing import ClassVar

from backlit_model.adm884x.datasheet import pump_named
from backlit_model.part import Part
from backlit_model.waveform import MS, US

from ...checker import Checker, RuleViolation, Stretch
from ...expectation import Span
from ...family import Family
from ...sampled import SampledPorts
from ...sequence import DesignUnderTest, Randomizer, Situation, Transaction
from . import coverage, directed, expectations, traffic

__all__ = ["Adm884xFamily"]


class Adm884xFamily(Family):
    options = expectations.OPTIONS
    needs: ClassVar = {"gain": "vcc_mv"}
    fast_outputs = "pump_clk", "pump_phase"
    bitwise_outputs = "fb", "pump_phase"
    random_time = 3 * MS

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self._sheet = pump_named(part)

    def check(self, checker: Checker, stretch: Stretch) -> list[Span]:
        return expectations.check(self._sheet, checker, stretch)

    def allowances(self, checker: Checker, fault: RuleViolation, delay: int) -> Mapping[str, float]:
        return expectations.allowances(self._sheet, checker, fault, delay)

    def conformance_options(self, clock: int) -> Mapping[str, float]:
        resolution_us = max(self.options["resolution_us"], clock / US)
        return dict.fromkeys(expectations.CHOICES, True) | {"resolution_us": resolution_us}

    def shortest_time(self, design: DesignUnderTest) -> tuple[int, str]:
        return directed.shortest_time(self._sheet, design)

    def directed(self, design: DesignUnderTest, randomizer: Randomizer) -> Iterator[Situation]:
        return directed.Adm884xSequence(self._sheet, design, randomizer).situations()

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
