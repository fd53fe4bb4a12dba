"""The ADM8843 and ADM8846."""

from collections.abc import Iterable, Iterator, Mapping
from typing import ClassVar, Self

from backlit_model.adm884x import PARTS
from backlit_model.adm884x.datasheet import ADM_PARTS

from ...checker import Checker, Span, Stretch
from ...family import Family
from ...sampled import SampledPorts
from ...sequence import Randomizer, Transaction
from . import coverage, expectations, traffic

__all__ = ["Adm884xFamily"]


class Adm884xFamily(Family):
    options = expectations.OPTIONS
    needs: ClassVar = {"gain": "vcc_mv"}

    @classmethod
    def for_chip(cls, chip: object) -> Self | None:
        return next((cls(part) for part in PARTS if part.name == chip), None)

    def check(self, checker: Checker, stretch: Stretch) -> list[Span]:
        return expectations.check(ADM_PARTS[self.part.name], checker, stretch)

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
