"""One call that holds a design to its chip's datasheet."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import ceil, isclose
from typing import Any, NamedTuple

from backlit_model.timing import format_width
from backlit_model.waveform import NS, SECOND, US

from .block import log
from .checker import Checker, RuleViolation
from .clocks import fast_clocks, running_periods
from .coverage import Coverage
from .datasheet_scoreboard import DatasheetScoreboard, ScoreboardSettings
from .expectation import Span
from .families import NameOrRecord, family_of
from .family import Family
from .input_driver import InputDriver
from .probes import RESETS
from .seeds import seeded
from .sequence import DesignUnderTest, EarlyCheck, Randomizer, Situation, Transaction
from .simtime import in_ps, now, require_timescale, sleep

__all__ = ["conformance"]

#: Unless told otherwise, an output may lag by the longer of these.
_WITHIN_US, _WITHIN_CLOCKS = 2, 8
#: A clock that is further than this from `clock_hz` may be why a width on a limit was refused.
_CLOCK_ERROR = 1e-4
#: How much of each end of a skimmed wait is recorded.
_GLANCE = 100 * US
#: How often a wait asks whether it may end.
_POLL = 20 * US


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

    It returns the coverage, with one bin for each situation. It raises `AssertionError` if an output breaks
    a rule, or is not judged in one of the situations, or if the clock is too slow for the datasheet.

    Parameters
    ----------
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    clock_hz : the frequency of the design's clock, which must be running.
    within : how many microseconds an output may take to answer. By default 2, or 8 clocks if that is longer.
    seed : the seed of the random traffic. By default cocotb's.
    ports : the design's signals by the chip's port names, and the chip's options, as for
        `DatasheetScoreboard`. Here `dead_time`, `steady_gain` and `soft_start_pulse` are True by default.
    """
    family = family_of(chip)
    randomizer = Randomizer.at(seeded(seed), clock_hz)
    if within is None:
        within = max(_WITHIN_US, _WITHIN_CLOCKS * randomizer.clock / US)
    keywords = {**family.conformance_options(randomizer.clock), **ports}
    settings = ScoreboardSettings.checked(family, within, keywords)
    design = _describe(settings, randomizer.clock)
    _require_inputs(family, settings, design)
    _require_speed(family, design, clock_hz)

    situations, unseen = _split_by_visibility(family.directed(design, randomizer), randomizer.clock)
    traffic = Situation("random legal traffic", _first(family.legal(randomizer), family.random_time))
    driver = InputDriver(family.part, settings.ports)
    async with fast_clocks(randomizer.clock):
        driver.drive(driver.idle | family.part.inputs.mask("rst"))
        await sleep(design.settling + design.clock // 4)  # so that edges begin between the clock's
        async with _ConformanceScoreboard(
            chip, driver, clock_hz, within=within, seed=seed, **keywords
        ) as scoreboard:
            for situation in [*situations, traffic]:
                await scoreboard.play(situation)

    coverage = Coverage(chip)
    coverage.bins = {situation.name for situation in [*situations, traffic, *unseen]}
    coverage.hit = {played.situation.name for played in scoreboard.played}
    coverage.excluded = dict.fromkeys(coverage.missed, "it has a width under one period of the clock")
    coverage.bins -= coverage.excluded.keys()
    for name in coverage.excluded:
        log.warning("a clock of %s is too slow to see %s, so that was not sent", _hertz(clock_hz), name)
    return coverage


def _describe(settings: ScoreboardSettings, clock: int) -> DesignUnderTest:
    """The clock is rounded up, so that the simulator's step shortens no width that is counted in clocks."""
    require_timescale()
    grain = max(NS, in_ps(1))
    signals = [name for name, port in settings.ports.items() if not isinstance(port, int)]
    names = frozenset("rst" if name in RESETS else name for name in signals)
    return DesignUnderTest(ceil(clock / grain) * grain, clock, settings.within, settings.options, names)


def _require_inputs(family: Family, settings: ScoreboardSettings, design: DesignUnderTest) -> None:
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
    return f"{frequency / 1e6:.5g} MHz"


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


class _ConformanceScoreboard(DatasheetScoreboard):
    """A scoreboard that plays the situations itself, and so knows in which of them what was judged."""

    def __init__(self, chip: NameOrRecord, driver: InputDriver, clock_hz: float, **keywords: Any) -> None:
        super().__init__(chip, **keywords)
        self.played: list[_Played] = []
        self._driver, self._clock_hz = driver, clock_hz
        self._due: list[_Due] = []
        self._fast = [name for name in self._family.fast_outputs if name in self._outputs]

    async def play(self, situation: Situation) -> None:
        self.played.append(_Played(situation, now()))
        *lead, (duration, last_word) = situation.transaction
        for width, word in lead:
            self._driver.drive(word)
            await sleep(width)
        self._driver.drive(last_word)
        begin, checked_early = now(), None
        if situation.skim:
            begin = await self._skim(duration)
        elif situation.early_check is None:
            await sleep(duration)
        elif await self._wait_for(situation.early_check, duration):
            checked_early = situation.early_check.output
        outputs = [name for name in situation.outputs if name in self._outputs and name != checked_early]
        self._due += [_Due(name, situation.name, begin, now()) for name in outputs]

    async def _skim(self, duration: int) -> int:
        """Wait, and return when the fast outputs began to be recorded again."""
        glance = min(_GLANCE, duration // 3)
        await sleep(glance)
        await self._probes.pause(self._fast, duration - 2 * glance)
        resumed = now()
        await sleep(glance)
        return resumed

    async def _wait_for(self, early_check: EarlyCheck, duration: int) -> bool:
        """Wait, and return whether the check ended that early."""
        begin, signal = now(), self._signals[early_check.output]
        await sleep(early_check.least)
        while now() + _POLL < begin + duration:
            if early_check.holds(signal, begin, now()):
                return True
            await sleep(_POLL)
        await sleep(begin + duration - now())
        return False

    def _context(self, fault: RuleViolation) -> list[str]:
        names = [played.situation.name for played in self.played if played.begin <= fault.time]
        lines = [f"the situation: {names[-1]}"] if names else []
        running = [SECOND / period for period in running_periods()]
        if running and not any(isclose(hertz, self._clock_hz, rel_tol=_CLOCK_ERROR) for hertz in running):
            lines.append(
                f"A Clock runs at {_hertz(running[0])}, but clock_hz is {_hertz(self._clock_hz)}:"
                " is the design clocked at the frequency that it was built for?"
            )
        return lines

    def _report(self, checker: Checker, on: list[Span]) -> None:
        for due in self._due:
            if not checker.was_judged(due.output, due.begin, due.end):
                why = "; ".join(checker.reasons(due.output, due.begin, due.end))
                raise AssertionError(
                    f"{due.output} was never judged in the situation '{due.situation}':"
                    f" {why or 'no value was held for longer than `within`'}."
                    f" Change what causes that, or leave {due.output} out"
                )
        log.info(
            "the design keeps to the %s's datasheet: %s judged in %d situations",
            self._part.name,
            ", ".join(self._outputs),
            len({played.situation.name for played in self.played}),
        )
