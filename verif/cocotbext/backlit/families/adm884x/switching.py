"""Checks the outputs that switch at the pump's frequency: `pump_clk` and `pump_phase`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.datasheet import Adm884x
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND

from ...checker import Checker, RuleViolation
from ...expectation import Span
from ...history import Transitions
from . import rules

__all__ = ["PERIODS_TO_MEASURE", "Switching"]

#: The frequency is the mean over so many periods, as a divider may alternate between two counts.
PERIODS_TO_MEASURE = 16
#: So many of the longest periods may pass with no rise. More than that, and a pulse is missing.
_LONGEST_GAP = 1.5
#: A share of the period. It is a little under a quarter, as times are rounded to the simulator's step.
_SHORTEST_PULSE = 0.247
_BOTH_PHASES = 0b11

_Times = NDArray[np.int64]


class Switching:
    """Each method checks whichever of the two outputs are connected, and only while they were recorded."""

    def __init__(self, sheet: Adm884x, checker: Checker) -> None:
        self._checker, self._hertz = checker, sheet.pump_hz
        self._error = checker.options["frequency_tolerance"]
        self._period = SECOND / sheet.pump_hz
        self._longest_period = self._period / (1 - self._error)
        self._names = [name for name in ("pump_clk", "pump_phase") if name in checker.signals]

    def skip(self, begin: int, end: int, reason: str) -> None:
        for name in self._names:
            self._checker.skip(name, begin, end, reason)

    def check_rest(self, stopped: Span) -> None:
        """While the pump is stopped. It may first finish its period."""
        rests = {"pump_clk": ({0}, rules.CLOCK_RESTS), "pump_phase": ({0, 1, 2}, rules.PHASES_REST)}
        for begin, end in self._checker.watched(stopped.begin + round(self._period), stopped.end):
            for name in self._names:
                allowed, rule = rests[name]
                span = Span(begin, end, frozenset(allowed), stopped.cause._replace(rule=rule), steady=True)
                self._checker.compare_span(name, span)
            if "pump_phase" in self._names and self._checker.options["dead_time"]:
                self._check_phases_low(begin)

    def check_running(self, begin: int, end: int) -> None:
        """While the pump must switch. Phases that follow a wrong clock are not blamed."""
        for first, last in self._checker.watched(begin, end):
            for name in self._names:
                if not self._checker.require_known(name, first, last):
                    break
                changes = self._checker.signals[name].transitions(first, last)
                check = self._clock_faults if name == "pump_clk" else self._phase_faults
                if fault := next(check(changes, first, last), None):
                    self._checker.fail(*fault)
                    break
                if len(changes.rises(0)) > PERIODS_TO_MEASURE:
                    self._checker.mark_judged(name, first, last)
                else:
                    why = f"the frequency takes {PERIODS_TO_MEASURE} periods to measure"
                    self._checker.skip(name, first, last, why)

    def check_shapes(self, begin: int, end: int) -> None:
        """At all times outside a reset, so also as the pump starts and stops."""
        for first, last in self._checker.watched(begin, end):
            for name in self._names:
                if not self._checker.require_known(name, first, last):
                    continue
                if name == "pump_clk":
                    self._check_whole_pulses(first, last)
                else:
                    self._check_phases_apart(first, last)

    def check_steady_gain(self, begin: int, end: int) -> None:
        """The gain may change as a phase rises, or as one falls. One that does both waits for neither."""
        signals = self._checker.signals
        if "gain" not in signals or "pump_phase" not in signals:
            return
        phase, on_a_fall = signals["pump_phase"], False
        on_a_rise: RuleViolation | None = None
        for first, last in self._checker.watched(begin, end):
            for time, old, new in np.transpose(signals["gain"].transitions(first, last)).tolist():
                before, after = phase.at(time - 1), phase.at(time)
                values = f"gain goes from {old} to {new}, and pump_phase[{after >> 1}] is high"
                if before & after:
                    self._checker.fail(time, rules.STEADY_GAIN, values)
                    return
                if before:
                    on_a_fall = True
                elif after and not on_a_rise:
                    values += " from that edge on; at other times it changes as a phase falls"
                    on_a_rise = RuleViolation(time, rules.STEADY_GAIN, values)
        if on_a_rise and on_a_fall:
            self._checker.fail(*on_a_rise)

    def _check_phases_low(self, time: int) -> None:
        phases = self._checker.signals["pump_phase"].at(time)
        if phases in (0b01, 0b10):
            values = f"pump_phase[{phases >> 1}] is high, although the pump has stopped"
            self._checker.fail(time, rules.PHASES_REST_LOW, values)

    def _clock_faults(self, clock: Transitions, begin: int, end: int) -> Iterator[RuleViolation]:
        rises = clock.rises(0)
        yield from self._gap("pump_clk", rises, begin, end, rules.CLOCK_RUNS)
        yield from self._wrong_frequency("pump_clk", rises)

    def _phase_faults(self, phases: Transitions, begin: int, end: int) -> Iterator[RuleViolation]:
        for bit in 0, 1:
            yield from self._gap(f"pump_phase[{bit}]", phases.rises(bit), begin, end, rules.PHASES_RUN)
        risen = phases.after & ~phases.before
        times, risen = phases.times[risen != 0], risen[risen != 0]
        if len(twice := np.flatnonzero((risen[1:] == risen[:-1]) & (risen[1:] != _BOTH_PHASES)) + 1):
            bit = risen[twice[0]] >> 1
            values = f"pump_phase[{bit}] comes twice with no pump_phase[{1 - bit}] between"
            yield RuleViolation(int(times[twice[0]]), rules.PHASES_RUN, values)
        yield from self._wrong_frequency("pump_phase", phases.rises(0))

    def _gap(self, name: str, rises: _Times, begin: int, end: int, rule: str) -> Iterator[RuleViolation]:
        """The first time that an output does not rise when due."""
        bounds, longest = np.concatenate(([begin], rises, [end])), round(_LONGEST_GAP * self._longest_period)
        for index in np.flatnonzero(np.diff(bounds) > longest)[:1]:
            period = format_width(round(self._period))
            values = f"{name} has not risen for {format_width(longest)}, but a period is {period}"
            if index < len(rises):  # it does rise in the end, so it may be slow, or slow to start
                keywords = ["frequency_tolerance"] if index else ["frequency_tolerance", "within"]
                values += f" {self._checker.settings(*keywords)}"
            yield RuleViolation(int(bounds[index]) + longest, rule, values)

    def _wrong_frequency(self, name: str, rises: _Times) -> Iterator[RuleViolation]:
        ends = rises[PERIODS_TO_MEASURE:]
        hertz = PERIODS_TO_MEASURE * SECOND / (ends - rises[: len(ends)])
        for index in np.flatnonzero(abs(hertz / self._hertz - 1) > self._error + 1e-3)[:1]:
            values = (
                f"{name} has a frequency of {hertz[index] / 1e6:.3g} MHz,"
                f" but the datasheet has {self._hertz / 1e6:g} MHz (frequency_tolerance={self._error:g})"
            )
            yield RuleViolation(int(ends[index]), rules.FREQUENCY, values)

    def _check_whole_pulses(self, begin: int, end: int) -> None:
        clock = self._checker.signals["pump_clk"].transitions(begin, end)
        periods = np.diff(clock.rises(0))
        periods = periods[periods < _LONGEST_GAP * self._longest_period]  # the others are pauses
        period = periods.mean() if len(periods) else self._period / (1 + self._error)
        widths = np.diff(clock.times)
        for index in np.flatnonzero(widths < _SHORTEST_PULSE * period)[:1]:
            self._checker.fail(
                int(clock.times[index + 1]),
                rules.WHOLE_PULSES,
                f"pump_clk was {'high' if clock.after[index] else 'low'} for only"
                f" {format_width(int(widths[index]))} of a period of {format_width(round(period))}",
            )

    def _check_phases_apart(self, begin: int, end: int) -> None:
        phase = self._checker.signals["pump_phase"]
        if (time := phase.first_time_of(_BOTH_PHASES, begin, end)) is not None:
            self._checker.fail(time, rules.NO_OVERLAP, "pump_phase is 3 (0b11), so both are on")
        elif self._checker.options["dead_time"]:
            times, before, after = phase.transitions(begin, end)
            for index in np.flatnonzero((before != 0) & (after != 0))[:1]:
                values = f"pump_phase goes straight from 0b{before[index]:02b} to 0b{after[index]:02b}"
                self._checker.fail(int(times[index]), rules.DEAD_TIME, values)
