"""One call that holds a design to its chip's datasheet."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import ceil
from typing import Any, NamedTuple

from backlit_model.timing import format_width
from backlit_model.waveform import NS, SECOND, US

from .block import log
from .checker import Checker, Fault
from .coverage import Coverage
from .datasheet_scoreboard import DatasheetScoreboard, Settings
from .families import NameOrRecord, family_of
from .family import Family
from .fast_clock import fast_clocks
from .input_driver import InputDriver
from .probes import RESETS
from .seeds import seeded
from .sequence import DesignUnderTest, Randomizer, Situation, Transaction
from .simtime import in_ps, now, require_timescale, sleep

__all__ = ["conformance"]

#: Unless told otherwise, an output may lag by the longer of these.
_WITHIN_US, _WITHIN_CLOCKS = 2, 8
#: How much of each end of a skimmed wait is recorded, and how often a wait asks whether it may end.
_GLANCE = 100 * US


async def conformance(
    chip: NameOrRecord,
    *,
    clock_hz: float,
    within: float | None = None,
    seed: int | None = None,
    **ports: Any,
) -> Coverage:
    """Reset a design, drive it through every situation that matters, and hold it to the datasheet.

    ```python
    Clock(dut.clk, 100, "ns").start()
    await conformance("aw9364", clock_hz=10e6, rst_n=dut.rst_n, en=dut.en, level=dut.level)
    ```

    Args:
        chip: The chip's name, or a `PulseCounter`.
        clock_hz: The frequency of the design's clock, which must be running. No width that is sent is
            shorter than one period.
        within: How many microseconds an output may take to answer. By default 2, or 8 clocks if longer.
        seed: The seed of the random traffic. By default cocotb's.
        **ports: The design's signals by the chip's port names, and the chip's options, as for
            `DatasheetScoreboard`. Here `dead_time`, `steady_gain` and `soft_start_pulse` default to True.

    Returns:
        The coverage, with one bin for each situation.

    Raises:
        AssertionError: An output broke a rule, or was not judged in one of the situations, or the clock is
            too slow for the datasheet.
    """
    family = family_of(chip)
    randomizer = Randomizer.at(seeded(seed), clock_hz)
    if within is None:
        within = max(_WITHIN_US, _WITHIN_CLOCKS * randomizer.clock / US)
    keywords = {**family.conformance_options(randomizer.clock), **ports}
    settings = Settings.checked(family, within, keywords)
    design = _describe(settings, randomizer.clock)
    _require_inputs(family, settings, design)
    _require_speed(family, design, clock_hz)

    situations, unseen = _split_by_visibility(family.directed(design, randomizer), randomizer.clock)
    traffic = Situation("random legal traffic", _first(family.legal(randomizer), family.random_time))
    driver = InputDriver(family.part, settings.ports)
    async with fast_clocks(randomizer.clock):
        driver.drive(driver.idle | family.part.inputs.mask("rst"))
        await sleep(design.settling + design.clock // 4)  # so that edges begin between the clock's
        async with _Player(chip, driver, within=within, seed=seed, **keywords) as player:
            for situation in [*situations, traffic]:
                await player.play(situation)

    coverage = Coverage(chip)
    coverage.bins = {situation.name for situation in [*situations, traffic, *unseen]}
    coverage.hit = {played.situation.name for played in player.played}
    coverage.excluded = dict.fromkeys(coverage.missed, "it has a width under one period of the clock")
    coverage.bins -= coverage.excluded.keys()
    for name in coverage.excluded:
        log.warning("a clock of %s is too slow to see %s, so that was not sent", _hertz(clock_hz), name)
    return coverage


def _describe(settings: Settings, clock: int) -> DesignUnderTest:
    """The clock is rounded up, so that the simulator's step shortens no width that is counted in clocks."""
    require_timescale()
    grain = max(NS, in_ps(1))
    signals = [name for name, port in settings.ports.items() if not isinstance(port, int)]
    names = frozenset("rst" if name in RESETS else name for name in signals)
    return DesignUnderTest(ceil(clock / grain) * grain, settings.within, settings.options, names)


def _require_inputs(family: Family, settings: Settings, design: DesignUnderTest) -> None:
    """An input that cannot be driven hides situations. Only a pin that is said to be tied low is excused."""
    for pin in family.part.pins:
        if pin in design.signals:
            continue
        if settings.ports.get(pin) != 0:
            raise AssertionError(
                f"the outputs would never be judged as {pin} changes: give its signal, or 0 if it is tied low"
            )
        log.warning("%s is tied low, so no situation with it high is tried", pin)
    for output, needed in family.needs.items():
        if output in design.signals and needed not in design.signals:
            raise AssertionError(
                f"{output} would never be judged as {needed} changes, since {needed} is a number:"
                f" give its signal, or leave {output} out"
            )


def _require_speed(family: Family, design: DesignUnderTest, clock_hz: float) -> None:
    shortest, what = family.shortest_time(design)
    if round(SECOND / clock_hz) > shortest:
        raise AssertionError(
            f"a clock of {_hertz(clock_hz)} is too slow for the {family.part.name}'s datasheet:"
            f" {what} is {format_width(shortest)}, which takes at least {_hertz(SECOND / shortest)}"
        )


def _hertz(frequency: float) -> str:
    return f"{frequency / 1e6:.3g} MHz"


def _split_by_visibility(
    situations: Iterable[Situation], clock: int
) -> tuple[list[Situation], list[Situation]]:
    """Those in which every width is sure to be sampled, and the others."""
    seen: list[Situation] = []
    unseen: list[Situation] = []
    for situation in situations:
        shortest = min(duration for duration, _ in situation.transaction)
        (seen if shortest >= clock else unseen).append(situation)
    return seen, unseen


def _first(traffic: Iterator[Transaction], time: int) -> Transaction:
    """The words of endless traffic that end within a time, and at least one."""
    words: list[tuple[int, int]] = []
    for duration, word in chain.from_iterable(traffic):
        time -= duration
        if time < 0 and words:
            break
        words.append((duration, word))
    return words


class _Played(NamedTuple):
    situation: Situation
    begin: int


class _Due(NamedTuple):
    """An output that must have been judged between two times."""

    output: str
    situation: str
    begin: int
    end: int


class _Player(DatasheetScoreboard):
    """A scoreboard that plays the situations itself, and so knows in which of them what was judged."""

    def __init__(self, chip: NameOrRecord, driver: InputDriver, **keywords: Any) -> None:
        super().__init__(chip, **keywords)
        self.played: list[_Played] = []
        self._driver = driver
        self._due: list[_Due] = []
        self._fast = [name for name in self._family.fast_outputs if name in self._outputs]

    async def play(self, situation: Situation) -> None:
        self.played.append(_Played(situation, now()))
        *lead, (duration, last_word) = situation.transaction
        for width, word in lead:
            self._driver.drive(word)
            await sleep(width)
        self._driver.drive(last_word)
        begin = now()
        if situation.skim:
            begin = await self._skim(duration)
        elif await self._wait_for_proof(situation, duration):
            return
        outputs = [name for name in situation.outputs if name in self._outputs]
        self._due += [_Due(name, situation.name, begin, now()) for name in outputs]

    async def _skim(self, duration: int) -> int:
        """Wait, and return when the fast outputs began to be recorded again."""
        glance = min(_GLANCE, duration // 3)
        await sleep(glance)
        await self._probes.pause(self._fast, duration - 2 * glance)
        resumed = now()
        await sleep(glance)
        return resumed

    async def _wait_for_proof(self, situation: Situation, duration: int) -> bool:
        """Wait, and return whether the situation's own test ended that early."""
        begin = now()
        signals = self._signals
        while situation.proved and now() + _GLANCE < begin + duration:
            await sleep(_GLANCE)
            if situation.proved(signals, begin, now()):
                return True
        await sleep(begin + duration - now())
        return False

    def _context(self, fault: Fault) -> list[str]:
        names = [played.situation.name for played in self.played if played.begin <= fault.time]
        return [f"the situation: {names[-1]}"] if names else []

    def _require_judged(self, checker: Checker) -> None:
        for due in self._due:
            if not checker.was_judged(due.output, due.begin, due.end):
                why = "; ".join(checker.reasons(due.output, due.begin, due.end))
                raise AssertionError(
                    f"{due.output} was never judged in the situation '{due.situation}':"
                    f" {why or 'no value was held for longer than `within`'}."
                    f" Change what causes that, or leave {due.output} out"
                )
