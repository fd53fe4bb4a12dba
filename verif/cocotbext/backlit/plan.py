"""Which situations a run of `conformance` plays, and what its coverage says of the others."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import chain
from random import Random
from typing import NamedTuple

from .coverage import Coverage
from .families import NameOrRecord, family_of
from .sequence import DesignUnderTest, Randomizer, Situation, Transaction

__all__ = ["Plan", "Step"]


class Step(NamedTuple):
    """A situation to play. One that is not `wanted` only leads up to one that is."""

    situation: Situation
    wanted: bool


class Plan:
    """The situations of a chip, fitted to one design."""

    def __init__(self, chip: NameOrRecord, design: DesignUnderTest, randomizer: Randomizer) -> None:
        self._chip, self._family, self._design = chip, family_of(chip), design
        directed = list(self._family.directed(design, randomizer))
        self._situations = [situation for situation in directed if self._is_sampled(situation)]
        traffic = _first(self._family.legal(randomizer), self._family.random_time)
        self._situations.append(Situation("random legal traffic", traffic).from_any_state())
        #: The situations that are left out as they have a width under one period of the clock.
        self.too_fast = sorted(_names(directed) - _names(self._situations))

    def steps(self, only: str | Iterable[str] | None) -> list[Step]:
        """All situations, or those whose names hold one of these texts, each with what leads up to it."""
        wanted = _names(self._situations) if only is None else self._matching(only)
        steps: list[Step] = []
        played = 0  # the place after the last situation in `steps`
        for place, situation in enumerate(self._situations):
            if situation.name not in wanted:
                continue
            first = place
            while first > played and self._situations[first].setup is None:
                first -= 1
            if first > played and (setup := self._situations[first].setup):
                steps.append(Step(Situation(f"the set-up for {situation.name}", setup, skim=True), False))
            steps += [Step(before, False) for before in self._situations[first:place]]
            steps.append(Step(situation, True))
            played = place + 1
        return steps

    def coverage(self, played: Collection[str]) -> Coverage:
        """A bin is excluded only if the design's clock or its ports cannot show it."""
        coverage = Coverage(self._chip)
        coverage.excluded = self._excluded()
        coverage.bins = _names(self._situations) - coverage.excluded.keys()
        coverage.hit = coverage.bins & set(played)
        return coverage

    def _is_sampled(self, situation: Situation) -> bool:
        return min(duration for duration, _ in situation.transaction) >= self._design.exact_clock

    def _matching(self, only: str | Iterable[str]) -> set[str]:
        texts = list(only) if isinstance(only, Iterable) and not isinstance(only, str) else [only]
        if not texts or not all(isinstance(text, str) for text in texts):
            raise TypeError(f"only takes a part of a situation's name, or a list of such, not {only!r}")
        matching: set[str] = set()
        for text in texts:
            names = _holding(text, _names(self._situations))
            if not names:
                raise ValueError(f"only={text!r} selects nothing: {self._why_none_holds(text)}")
            matching.update(names)
        return matching

    def _why_none_holds(self, text: str) -> str:
        excluded = self._excluded()
        if names := _holding(text, excluded):
            return f"{names[0]!r} cannot be played, as {excluded[names[0]]}"
        if names := _holding(text, self._names_for(self._design._replace(thorough=True))):
            return f"{names[0]!r} needs thorough=True"
        nearest = get_close_matches(text, _names(self._situations), cutoff=0)
        return f"no situation's name holds that. The nearest are {', '.join(map(repr, nearest))}"

    def _excluded(self) -> dict[str, str]:
        design, part = self._design, self._family.part
        excluded = dict.fromkeys(self.too_fast, "it has a width under one period of the clock")
        every_port = frozenset({*part.inputs.widths, *part.outputs.widths})
        missing = sorted(every_port - design.signals)
        without = {port: self._names_for(design._replace(signals=every_port - {port})) for port in missing}
        for name in self._names_for(design._replace(signals=every_port)) - self._names_for(design):
            needed = [port for port in missing if name not in without[port]]
            excluded[name] = f"it needs {' and '.join(needed) or 'an output that is not connected'}"
        shown = _names(
            situation
            for situation in self._situations
            if not situation.outputs or design.signals & set(situation.outputs)
        )
        for situation in self._situations:
            if situation.name not in shown:
                excluded[situation.name] = f"it needs {' or '.join(situation.outputs)}"
        return excluded

    def _names_for(self, design: DesignUnderTest) -> set[str]:
        """Those of the directed situations that another design would get. No name depends on chance."""
        return _names(self._family.directed(design, Randomizer(Random(0), design.exact_clock, 0)))


def _names(situations: Iterable[Situation]) -> set[str]:
    return {situation.name for situation in situations}


def _holding(text: str, names: Iterable[str]) -> Sequence[str]:
    return sorted(name for name in names if text.casefold() in name.casefold())


def _first(traffic: Iterator[Transaction], time: int) -> Transaction:
    """The words of endless traffic that end within a time, and at least one."""
    words: list[tuple[int, int]] = []
    for duration, word in chain.from_iterable(traffic):
        time -= duration
        if time < 0 and words:
            break
        words.append((duration, word))
    return words
