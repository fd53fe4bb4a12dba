"""Holds any design to the datasheet, in real time and with no clock."""

import re
from collections.abc import Iterator, Mapping
from math import inf
from typing import Any, NamedTuple, Self

import numpy as np
from cocotb.triggers import Event

from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.timing import format_width
from backlit_model.trace import Changes
from backlit_model.waveform import MS, SECOND, US

from .block import CheckedBlock, log
from .checker import KNOWN_RULE, Checker, RuleViolation, Stretch, Unjudged
from .coverage import Coverage
from .expectation import Span
from .families import NameOrRecord, family_of
from .family import Family
from .history import History, X, last_pulses
from .monitors import Trace
from .probes import RESETS, Probes, checked_ports, polarity_hint
from .seeds import seed_note
from .simtime import picoseconds, require_timescale, sleep

__all__ = ["DatasheetScoreboard", "ScoreboardSettings"]

#: No expectation falls due later than this after the last change.
_LONGEST_WAIT = 50 * MS
_REASONS_SHOWN = 4
#: To find the keywords that bear on a fault, each deadline is moved by this much more than `within`.
_TRIAL_DELAY = 5 * US


class ScoreboardSettings(NamedTuple):
    """A scoreboard's keywords, sorted into ports and options. `within` is in picoseconds."""

    ports: dict[str, Any]
    options: dict[str, float]
    within: int

    @classmethod
    def checked(cls, family: Family, within: float, keywords: Mapping[str, Any]) -> Self:
        """Refuses keywords with which nothing could be judged."""
        part, ports = family.part, dict(keywords)
        options = {name: ports.pop(name, default) for name, default in family.options.items()}
        for name, value in {"within": within, **options}.items():
            is_fraction = name.endswith("tolerance") and name not in family.unlimited_tolerances
            _require_number(name, value, is_fraction)
        ports = checked_ports(part, ports, [*part.inputs.widths, "rst_n", *part.outputs.widths, *options])
        for names in part.pins, part.outputs.widths:
            if ports.keys().isdisjoint(names):
                raise TypeError(f"nothing could be judged: give the design's signal for {' or '.join(names)}")
        for output, needed in family.needs.items():
            if output in ports and needed not in ports:
                raise TypeError(f"{output} cannot be judged without {needed}: give its signal, or a number")
        return cls(ports, options, picoseconds(within, "us"))


def _require_number(name: str, value: object, is_fraction: bool) -> None:
    kind, most = ("a fraction under 1", 1) if is_fraction else ("a number", inf)
    if not (isinstance(value, int | float) and 0 <= value < most):
        raise ValueError(f"{name} must be {kind}, from 0 up, not {value!r}")


class DatasheetScoreboard(CheckedBlock):
    """Fails the test where an output is not what the datasheet has, whatever the design's clock.

    ```python
    async with DatasheetScoreboard(chip, dc=dut.dc, level=dut.level, rst_n=dut.rst_n):
        ...  # drive the design
    ```

    Parameters
    ----------
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    within : how many microseconds an output may take to reach its value. It must then hold it.
    seed : the seed of your stimulus, for a failure to name. By default it names cocotb's.
    ports : the design's signals by the chip's port names. Any output may be left out, and so may the reset,
        which is `rst` or `rst_n`. An input may be a number. The chip's options go here too, such as
        `frequency_tolerance`. "Tolerances and choices" in the manual lists them.
    """

    def __init__(
        self, chip: NameOrRecord, *, within: float = 2, seed: int | None = None, **ports: Any
    ) -> None:
        self._chip, self._family, self._seed = chip, family_of(chip), seed
        ports, self._options, self._within = ScoreboardSettings.checked(self._family, within, ports)
        require_timescale()
        self._part = self._family.part
        self._pins = [name for name in self._part.pins if name in ports]
        self._outputs = [name for name in self._part.outputs.widths if name in ports]
        self._reset = "rst_n" if "rst_n" in ports else "rst"
        self._changed = Event()
        self._probes = Probes(dict.fromkeys((self._reset, *self._part.pins), 0) | ports, self._changed.set)
        self._signals = self._probes.histories
        self._inputs = [name for name in self._signals if name not in self._outputs]
        super().__init__()

    async def __aenter__(self) -> Self:
        await super().__aenter__()
        self._reminder.replace(self._conclude)  # for a block in another task, which the test's end cuts short
        return self

    @property
    def unjudged(self) -> list[Unjudged]:
        """The stretches so far in which the datasheet gave an output no one value, in order of time."""
        checker, _ = self._run_checker(final=False)
        return sorted(checker.unjudged)

    async def check(self) -> None:
        """Judge everything up to now. Inside the block it is called from time to time, and at the end."""
        checker, on = self._run_checker(final=False)
        if checker.faults or (not self._entered and self._judged_while(on, checker)):
            self._reminder.dismiss()
        self._raise_first(checker)

    def coverage(self, clock_hz: float = 12e6) -> Coverage:
        """The bins that the inputs so far have hit, whether or not an output was judged there.

        They are counted by a reference model that runs at `clock_hz`.
        """
        began = self._probes.began
        times = sorted({began, *(time for name in self._inputs for time in self._signals[name].times)})
        *at, last = np.ceil((np.array([*times, self._probes.end]) - began) * (clock_hz / SECOND)).astype(int)
        inputs = Changes.from_events(at, [self._input_word(time) for time in times], last + 1)
        outputs = self._part.model(clock_hz).predict(inputs).steady
        return Coverage(self._chip).add([Trace(began, SECOND / clock_hz, inputs, outputs)])

    def _input_word(self, time: int) -> int:
        """X counts as 0, and a value too large for its port as the largest."""
        values = {"vcc_mv": DEFAULT_VCC_MV}
        values |= {name: max(self._signals[name].at(time), 0) for name in self._inputs}
        values["rst"] = values[self._reset] == RESETS[self._reset]
        layout = self._part.inputs
        return layout.pack(**{name: min(values[name], 2**bits - 1) for name, bits in layout.widths.items()})

    def _run_checker(
        self, *, final: bool, options: Mapping[str, float] | None = None
    ) -> tuple[Checker, list[Span]]:
        """Also returns when the chip was surely on."""
        checker = Checker(
            self._signals,
            self._part.outputs,
            self._within,
            options or self._options,
            final=final,
            unwatched=self._probes.pauses,
            bitwise=self._family.bitwise_outputs,
        )
        on = [span for stretch in self._stretches(checker) for span in self._family.check(checker, stretch)]
        return checker, on

    def _stretches(self, checker: Checker) -> Iterator[Stretch]:
        """Judging begins once every input is driven. After that, only a reset excuses an X."""
        began, end = self._probes.began, self._probes.end
        reset, active = self._signals[self._reset], RESETS[self._reset]
        driven = max(_first_driven(self._signals[name], began, end) for name in self._inputs)
        after_reset = reset.initial == active
        for run in reset.runs(began, end):
            if run.value == active:
                after_reset = True
                for name in self._outputs:
                    checker.skip(name, run.begin, run.end, "the design was in reset")
            elif (begin := max(run.begin, driven)) < run.end:
                yield Stretch(begin, self._inputs_known_until(checker, begin, run.end), after_reset)

    def _inputs_known_until(self, checker: Checker, begin: int, end: int) -> int:
        """An input that is X or Z is a fault."""
        for name in self._inputs:
            if (time := self._signals[name].first_time_of(X, begin, end)) is not None:
                unknown = checker.shown_at(name, time)
                checker.fail(time, KNOWN_RULE, f"the input {name} is {unknown}: drive it")
                end = time
        return end

    def _judged_while(self, on: list[Span], checker: Checker) -> list[str]:
        """The outputs that were judged in any of the spans."""
        return [name for name in self._outputs if any(checker.was_judged(name, s.begin, s.end) for s in on)]

    def _raise_first(self, checker: Checker) -> None:
        fault = checker.first_fault
        if fault is None:
            return
        began = self._probes.began
        lines = [
            str(fault),
            f"the design's state: {self._state_at(checker, fault.time)}",
            *(last_pulses(pin, self._signals[pin], began, fault.time) for pin in self._pins),
            *self._context(fault),
        ]
        if not any(_ever_changed(self._signals[name], began, self._probes.end) for name in self._outputs):
            lines.append("No output has changed yet: is the design clocked, and out of reset?")
            if self._probes.is_signal(self._reset):
                lines[-1] += f" {polarity_hint(self._reset)}"
        lines += self._keywords_that_may_allow(checker, fault)
        raise AssertionError("\n  ".join([*lines, seed_note(self._seed)]))

    def _state_at(self, checker: Checker, time: int) -> str:
        """The outputs, and any input that is a bus."""
        buses = [name for name in self._inputs if self._part.inputs.widths.get(name, 1) > 1]
        return ", ".join(
            f"{name} {checker.shown(name, self._signals[name].at(time))}" for name in [*self._outputs, *buses]
        )

    def _keywords_that_may_allow(self, checker: Checker, fault: RuleViolation) -> Iterator[str]:
        """Judges the record again with each option loosened, to see whether the fault goes or comes later."""
        for name, more in self._family.allowances(checker, fault, self._within + _TRIAL_DELAY).items():
            if re.search(rf"\b{name}=", str(fault)):
                continue
            options = self._options | {name: self._options[name] + more}
            trial, _ = self._run_checker(final=checker.final, options=options)
            if all(other.time > fault.time + self._within for other in trial.faults):
                yield f"A larger {name} may allow this: it is {self._options[name]:g}."

    def _context(self, fault: RuleViolation) -> list[str]:
        """Further lines for a failure, from a subclass that knows the stimulus."""
        return []

    async def _check_often(self) -> None:
        """Each check reads the whole record, so they grow further apart, and rest when nothing can change."""
        still = 0
        while True:
            self._changed.clear()
            pause = max(MS, (self._probes.end - self._probes.began) // 3)
            await sleep(pause)
            await self.check()
            still = 0 if self._changed.is_set() else still + pause
            if still > _LONGEST_WAIT + self._within:
                await self._changed.wait()

    def _stop(self) -> None:
        self._probes.stop()

    def _conclude(self) -> None:
        checker, on = self._run_checker(final=True)
        self._raise_first(checker)
        self._report(checker, on)

    def _report(self, checker: Checker, on: list[Span]) -> None:
        """With no fault found, say what was judged. Raise `AssertionError` if that is too little."""
        judged = self._judged_while(on, checker)
        if not judged:
            raise AssertionError(f"nothing was judged: {self._why_nothing(checker, on)}")
        lines = [line for name in self._outputs for line in self._summary(checker, name)]
        log.info("the design keeps to the %s's datasheet\n%s", self._part.name, "\n".join(lines))
        for name in self._outputs:
            if name not in judged:
                reasons = self._reasons(checker, on, [name])
                log.warning("%s was never judged while the chip was on: %s", name, reasons)

    def _summary(self, checker: Checker, name: str) -> Iterator[str]:
        whole = self._probes.end - self._probes.began
        share = sum(end - begin for begin, end in checker.judged.get(name, ())) / whole
        yield f"{name}: judged for {share:.0%} of {format_width(whole)}"
        by_reason: dict[str, list[Unjudged]] = {}
        for stretch in checker.unjudged:
            if stretch.output == name:
                by_reason.setdefault(stretch.reason, []).append(stretch)
        groups = list(by_reason.values())
        for first, *more in groups[:_REASONS_SHOWN]:
            yield (
                f"  not judged: {first} (and {len(more)} more like it)" if more else f"  not judged: {first}"
            )
        if rest := sum(map(len, groups[_REASONS_SHOWN:])):
            yield f"  and {rest} more, in `unjudged`"

    def _why_nothing(self, checker: Checker, on: list[Span]) -> str:
        began, end = self._probes.began, self._probes.end
        if began == end:
            return "no time passed in the block"
        for name in self._inputs:
            if _first_driven(self._signals[name], began, end) == end:
                return f"the input {name} was X or Z throughout"
        if on:
            names, reasons = " and ".join(self._outputs), self._reasons(checker, on, self._outputs)
            return f"the datasheet gave {names} no one value while the chip was on: {reasons}"
        *earlier, last = self._signals[self._reset].runs(began, end)
        if last.value == RESETS[self._reset]:
            how = "went into reset, and stayed there" if earlier else "never left reset"
            return f"the design {how}. {polarity_hint(self._reset)}"
        return f"{' or '.join(self._pins)} never switched the chip on for long enough"

    def _reasons(self, checker: Checker, on: list[Span], names: list[str]) -> str:
        """Why these outputs were not judged once the chip was on."""
        reasons = [why for name in names for why in checker.reasons(name, on[0].begin, self._probes.end)]
        shown = list(dict.fromkeys(reasons))[:_REASONS_SHOWN]
        return "; ".join(shown) or "no value was held for longer than `within`"


def _first_driven(signal: History, begin: int, end: int) -> int:
    return next((run.begin for run in signal.runs(begin, end) if run.value != X), end)


def _ever_changed(signal: History, begin: int, end: int) -> bool:
    """Whether a signal had two values other than X."""
    return len({run.value for run in signal.runs(begin, end)} - {X}) > 1
