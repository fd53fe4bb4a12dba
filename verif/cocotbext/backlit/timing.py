"""Holds a host's waveform to the datasheet's timing, as `backlit check` does a capture."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Self

import cocotb
import numpy as np
from cocotb.handle import LogicObject
from cocotb.triggers import Event

from backlit_model.part import DEFAULT_VCC_MV, Part, StartState
from backlit_model.parts import PARTS, part_named
from backlit_model.timing import Finding, Verdict, format_width
from backlit_model.waveform import NS, US, Line, Stimulus

from .block import Reminder, is_abort, log, raise_beside, require_fresh
from .families import NameOrRecord
from .history import History, X
from .probes import Probes, checked_ports, require_signal
from .simtime import require_timescale, sleep

__all__ = ["TimingMonitor", "TimingViolation"]

#: The pause between an edge and the logging of what it caused. That judges the whole waveform again, so the
#: pause grows with the number of edges.
_SHORTEST_PAUSE, _PAUSE_PER_EDGE = 50 * US, 20 * NS
#: Some findings appear only once a pin has stayed still. So it is judged again after so many pauses.
_PAUSES_BEFORE_JUDGING = 1, 5, 65
_FINDINGS_SHOWN = 10


class TimingViolation(AssertionError):
    """The host broke the datasheet's timing.

    Parameters
    ----------
    findings : each place at which it did. They are kept in the attribute of that name.
    """

    def __init__(self, findings: Sequence[Finding]) -> None:
        self.findings = list(findings)
        super().__init__(_lines(findings))


class TimingMonitor:
    """Watches a chip's pins from now on, and logs each finding as it happens. It needs no clock and no core.

    ```python
    with TimingMonitor(dc=dut.backlight) as chip:
        ...  # run the host
    assert chip.verdict().final["level"] == 30
    ```

    Leaving the block calls `check`. A pin that is X or Z after its first known value is an error.

    Parameters
    ----------
    chip : the chip's name or its `PulseCounter`. It is needed only where the pins do not tell the rules.
    dc, ctrl1, ctrl2 : the signals on those pins. A pin that is left out is low.
    start : the state of a chip with levels that is already on. Without it the chip is off, or on at its top
        level if its pin is already high in mid-simulation.
    strict : whether a warning fails the test, as an error does.
    pins : the signal on any other pin, such as `en`.
    """

    def __init__(
        self,
        chip: NameOrRecord | None = None,
        *,
        dc: LogicObject | None = None,
        ctrl1: LogicObject | None = None,
        ctrl2: LogicObject | None = None,
        start: StartState | None = None,
        strict: bool = False,
        **pins: LogicObject,
    ) -> None:
        named = {"dc": dc, "ctrl1": ctrl1, "ctrl2": ctrl2, **pins}
        given = {name: pin for name, pin in named.items() if pin is not None}
        self._part = _part_with(given) if chip is None or not given else part_named(chip)
        if all(isinstance(pin, int) for pin in given.values()):
            require_signal(*given.popitem())
        start = self._part.checked_start(start) if self._part.levels else None
        require_timescale()
        self._changed = Event()
        self._probes = Probes(checked_ports(self._part, given, self._part.pins), self._changed.set)
        self._start, self._strict, self._entered = start, strict, False
        self._logged: set[tuple[int, str]] = set()
        self._logging = cocotb.start_soon(self._log_often())
        self._reminder = Reminder("a TimingMonitor was made, but never checked: use `with`, or call check()")

    def verdict(self) -> Verdict:
        """The chip's events and present state, the findings, the margins and the notes."""
        if not self._entered:
            self._reminder.dismiss()
        began = self._probes.began
        for name, pin in self._probes.histories.items():
            if pin.at(began) == X and all(time == began for time in pin.times):
                raise AssertionError(f"{name} was X or Z throughout, so nothing was checked: is it driven?")
        return self._judge()

    def check(self) -> None:
        """Raise `TimingViolation` for errors, and with `strict` for warnings too."""
        findings = self.verdict().findings
        self._log_news()
        if violations := [finding for finding in findings if self._strict or finding.severity == "error"]:
            raise TimingViolation(violations)

    def __enter__(self) -> Self:
        require_fresh(self, self._entered)
        self._entered = True
        self._reminder.replace(self.check)  # for a block in another task, which the test's end cuts short
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: object
    ) -> None:
        self._probes.stop()
        self._logging.cancel()
        if is_abort(error):
            return
        self._reminder.dismiss()
        try:
            self.check()
        except AssertionError as failure:
            raise_beside(failure, error)
            return
        if error and (warnings := list(self._judge().findings)):
            error.add_note(_lines(warnings))
        if not error and self._probes.began == self._probes.end:
            raise AssertionError("nothing was checked: no time passed in the block")
        if not any(pin.times for pin in self._probes.histories.values()):
            log.warning("TimingMonitor saw no edge on %s", " or ".join(self._probes.histories))

    def _judge(self) -> Verdict:
        began, end, seen = self._probes.began, self._probes.end, self._probes.histories
        lines = {name: _line(seen[name], end) if name in seen else Line() for name in self._part.pins}
        stimulus = Stimulus(began, end, lines)
        start = self._start or (self._part.start_in(stimulus) if began else None)
        return _with_floating_as_an_error(self._part.judge(stimulus, start, DEFAULT_VCC_MV))

    def _log_news(self, *, more_to_come: bool = False) -> None:
        findings = self._judge().findings
        rules = [case.rule for case in findings.cases]
        for index, (time, case) in enumerate(
            zip(findings.time.tolist(), findings.case.tolist(), strict=True)
        ):
            if more_to_come and findings.cases[case].provisional:
                continue
            if (time, rules[case]) not in self._logged:
                self._logged.add((time, rules[case]))
                finding = findings[index]
                log.log(logging.ERROR if finding.severity == "error" else logging.WARNING, _lines([finding]))

    async def _log_often(self) -> None:
        while True:
            await self._changed.wait()
            self._changed.clear()
            edges = sum(len(pin.times) for pin in self._probes.histories.values())
            for pauses in range(1, max(_PAUSES_BEFORE_JUDGING) + 1):
                await sleep(max(_SHORTEST_PAUSE, edges * _PAUSE_PER_EDGE))
                if pauses in _PAUSES_BEFORE_JUDGING:
                    self._log_news(more_to_come=True)
                if self._changed.is_set():
                    break


def _part_with(pins: Collection[str]) -> Part:
    parts = [part for part in PARTS.values() if pins and set(pins) <= set(part.pins)]
    if not parts:
        choices = dict.fromkeys(" and ".join(part.pins) for part in PARTS.values())
        raise TypeError(f"give the pins of one chip: {', or '.join(choices)}")
    if len({part.judge for part in parts}) > 1:
        names = ", ".join(part.name for part in parts)
        raise TypeError(f"name the chip, as in TimingMonitor({parts[0].name!r}, ...): one of {names}")
    return parts[0]


def _with_floating_as_an_error(verdict: Verdict) -> Verdict:
    """In a capture, X or Z may be the instrument's doing. Here it is the host's."""
    cases = tuple(
        replace(case, severity="error") if case.rule == "floating" else case
        for case in verdict.findings.cases
    )
    return replace(verdict, findings=replace(verdict.findings, cases=cases))


def _line(pin: History, end: int) -> Line:
    """X or Z counts as low until the pin is first driven, and then as floating at its last value."""
    times, values = np.array([*pin.times, end], np.int64), np.array(pin.values, np.int8)
    known = values != X
    flips = np.diff(values[known], prepend=pin.initial == 1) != 0
    floating = zip(times[:-1][~known].tolist(), times[1:][~known].tolist(), strict=True)
    return Line(
        pin.initial == 1, times[:-1][known][flips], tuple(pair for pair in floating if pair[0] < pair[1])
    )


def _lines(findings: Sequence[Finding]) -> str:
    lines = [
        f"at {format_width(finding.time, 9)}, {finding.rule} {finding.severity}: {finding.message}"
        for finding in findings[:_FINDINGS_SHOWN]
    ]
    if len(findings) > _FINDINGS_SHOWN:
        lines.append(f"and {len(findings) - _FINDINGS_SHOWN} more")
    return "\n".join(lines)
