"""Plays the situations of `conformance`, and judges the design meanwhile."""

from collections.abc import Sequence
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import cocotb

from backlit_model.timing import format_width
from backlit_model.waveform import MS, US

from .block import log
from .checker import Checker, RuleViolation
from .datasheet_scoreboard import DatasheetScoreboard
from .expectation import Span
from .families import NameOrRecord
from .input_driver import InputDriver
from .plan import Step
from .sequence import DesignUnderTest, EarlyCheck, Situation, Timeout, Transaction
from .simtime import now, sleep
from .waves import write_waves

__all__ = ["Player"]

#: How much of each end of a skimmed word is recorded.
_GLANCE = 100 * US
#: How often a wait asks whether it may end.
_POLL = 20 * US
#: How often a thorough run says how far it has come.
_PROGRESS_EVERY = 50 * MS
#: An edge is moved this many clocks further to each side than it should need to meet a timeout.
_SPARE_CLOCKS = 3


class _Due(NamedTuple):
    """An output that must have been judged between two times."""

    output: str
    situation: str
    begin: int
    end: int


class Player(DatasheetScoreboard):
    """A scoreboard that drives the design itself, and so knows in which situation what was judged.

    `remarks` are lines to add to any failure.
    """

    def __init__(
        self,
        chip: NameOrRecord,
        driver: InputDriver,
        design: DesignUnderTest,
        remarks: Sequence[str],
        **keywords: Any,
    ) -> None:
        super().__init__(chip, **keywords)
        #: The names of the wanted situations that were played in full.
        self.played: set[str] = set()
        self._driver, self._design, self._remarks = driver, design, remarks
        self._skimmed = [name for name in self._family.fast_outputs if name in self._outputs]
        #: When each situation began, and its name.
        self._begun: list[tuple[int, str]] = []
        self._due: list[_Due] = []
        self._failed_at: int | None = None

    async def play(self, steps: Sequence[Step]) -> None:
        progress = cocotb.start_soon(self._log_progress(steps)) if self._design.thorough else None
        try:
            for situation, wanted in steps:
                self._begun.append((now(), situation.name))
                if situation.timeout is None:
                    await self._play(situation)
                elif not await self._move_across(situation, situation.timeout):
                    continue
                if wanted:
                    self.played.add(situation.name)
        finally:
            if progress:
                progress.cancel()

    def write_waves(self, path: Path) -> None:
        widths = self._part.inputs.widths | self._part.outputs.widths
        ports = {name: widths.get(name, 1) for name in self._signals if self._probes.is_signal(name)}
        write_waves(path, self._probes, ports, self._skimmed, self._begun, self._failed_at)
        log.info("the waves are in %s", path)

    async def _play(self, situation: Situation) -> None:
        *lead, (duration, last_word) = situation.transaction
        for width, word in lead:
            self._driver.drive(word)
            await self._wait(width, skim=situation.skim)
        self._driver.drive(last_word)
        begin, checked_early = now(), None
        if situation.early_check is None:
            begin = await self._wait(duration, skim=situation.skim)
        elif await self._wait_for(situation.early_check, duration):
            checked_early = situation.early_check.output
        outputs = [name for name in situation.outputs if name in self._outputs and name != checked_early]
        self._due += [_Due(name, situation.name, begin, now()) for name in outputs]

    async def _wait(self, duration: int, *, skim: bool) -> int:
        """Returns from when every output was recorded."""
        unwatched = duration - 2 * _GLANCE
        if skim and unwatched > 0 and not self._design.thorough:
            await sleep(_GLANCE)
            await self._probes.pause(self._skimmed, unwatched)
            duration = _GLANCE
        watched_from = now()
        await sleep(duration)
        return watched_from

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

    async def _move_across(self, situation: Situation, timeout: Timeout) -> bool:
        """Returns whether the timeout was found. Widths are whole clocks, so that no clock is passed over."""
        clock, signal = self._design.exact_clock, self._signals[timeout.shown_by]
        *lead, (longest, word) = self._in_whole_clocks(situation.transaction)
        await self._play(Situation(situation.name, [*lead, (longest, word)]))
        begin = now() - longest
        *_, last = signal.runs(begin, now())
        if last.begin <= begin + self._design.settling:
            log.warning("%s did not show the timeout, so %s was not tried", timeout.shown_by, situation.name)
            return False
        # The edge that meets the timeout comes sooner than the output's change, by the design's latency.
        latency = self._latency(timeout.shown_by, begin - lead[-1][0]) + timeout.lag
        earliest = max((last.begin - begin - latency) // clock - _SPARE_CLOCKS, 1)
        for clocks in range(earliest, (last.begin - begin) // clock + _SPARE_CLOCKS):
            trial = [*lead, (clocks * clock, word), *self._in_whole_clocks(timeout.then)]
            await self._play(situation._replace(transaction=trial))
        return True

    def _in_whole_clocks(self, transaction: Transaction) -> Transaction:
        clock = self._design.exact_clock
        return [(ceil(duration / clock) * clock, word) for duration, word in transaction]

    def _latency(self, output: str, edge: int) -> int:
        """How long an output took to answer an edge, or `within` if it did not."""
        return next(self._signals[output].runs(edge, edge + self._within + 1)).width

    async def _log_progress(self, steps: Sequence[Step]) -> None:
        while True:
            await sleep(_PROGRESS_EVERY)
            began, name = self._begun[-1]
            log.info(
                "situation %d of %d has run for %s: %s",
                len(self._begun),
                len(steps),
                format_width(now() - began, 3),
                name,
            )

    def _raise_first(self, checker: Checker) -> None:
        if fault := checker.first_fault:
            self._failed_at = fault.time
        super()._raise_first(checker)

    def _context(self, fault: RuleViolation) -> list[str]:
        names = [name for began, name in self._begun if began <= fault.time]
        return [*(f"the situation: {name}" for name in names[-1:]), *self._remarks]

    def _report(self, checker: Checker, on: list[Span]) -> None:
        for due in self._due:
            if not checker.was_judged(due.output, due.begin, due.end):
                self._failed_at = due.begin
                why = "; ".join(checker.reasons(due.output, due.begin, due.end))
                raise AssertionError(
                    f"{due.output} was never judged in the situation '{due.situation}':"
                    f" {why or 'no value was held for longer than `within`'}."
                    f" Change what causes that, or leave {due.output} out"
                )
