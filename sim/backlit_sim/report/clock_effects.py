"""Where a core, which sees its pins only on a clock, does something else than `check` says, and why."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from backlit_model.timing import Case, Findings, format_width
from backlit_model.waveform import SECOND

from ..chips.behaviour import HELD_FROM, OFF, Behaviour, Integers
from ..chips.chip import Chip
from .observed import Observed
from .pairing import pair

__all__ = ["ClockEffects"]

_DIFFERS = "The timeline is the core's, and differs from that of `backlit check`, which has no clock."
_WITHHELD = "The timeline shows what the core did here, and `backlit check` what the chip would do."


class _Cause(NamedTuple):
    time: int
    what: str
    why: str


class ClockEffects:
    """`predicted` is what the timing rules say of the input, and `actual` what the core did with it."""

    def __init__(self, chip: Chip, predicted: Behaviour, observed: Observed) -> None:
        self._chip, self._predicted, self._observed = chip, predicted, observed
        stimulus, events = predicted.stimulus, observed.events
        clock = SECOND / predicted.clock_hz
        #: How far off the core's measure of a time may be, apart from its tolerance.
        self._blur = round(2 * clock) + chip.lag
        latency = round((chip.latency + 0.5) * clock)  # sampling takes half a clock on average
        leeway = self._blur + round(clock) + self._widening()
        self._shared, self._unshared = pair(predicted.events, events, latency, leeway)
        if observed.final != predicted.final and not predicted.final.get("active"):  # a preset has no events
            self._unshared = np.append(self._unshared, stimulus.end)
        self._unshared = np.clip(self._unshared, stimulus.start, stimulus.end)

        self._leds_miss_pulses = chip.sinks_follow_pins and observed.sampled is not None
        self.actual = replace(
            predicted,
            stimulus=observed.sampled if observed.sampled and self._leds_miss_pulses else stimulus,
            events=replace(events, time=np.minimum(events.time, stimulus.end)),
            final=observed.final,
            findings=self._without_wrong_consequences(predicted.findings),
        )

    @property
    def change_events(self) -> bool:
        """Whether what the rules say of the events may be untrue of the core's."""
        return bool(len(self._unshared)) or self._leds_miss_pulses

    def warning(self) -> Iterator[tuple[int, Case]]:
        """One finding, at the first place where the timelines differ. Faulty RTL is not the clock's doing."""
        stimulus = self._predicted.stimulus
        causes = [self._cause_of(int(self._unshared[0]))] if len(self._unshared) else self._held_differently()
        if self._leds_miss_pulses:
            causes += self._missed_pulses(stimulus.start, stimulus.end, which=0)
        if not causes or not self._observed.matched:
            return
        time, what, why = min(causes)
        yield time, Case("clock", "warning", what, (), f"{why} {_DIFFERS}")

    def _widening(self) -> Integers:
        """How far the tolerance may move each predicted event: a share of the time since the last edge."""
        stimulus, times = self._predicted.stimulus, self._predicted.events.time
        waited = np.zeros_like(times)
        if self._observed.tolerance:
            of_each_pin = [line.edges for line in stimulus.pins.values()]
            edges = np.sort(np.concatenate([[stimulus.start], *of_each_pin]))
            waited = times - edges[np.maximum(edges.searchsorted(times) - 1, 0)]
        return (waited * self._observed.tolerance).astype(np.int64)

    def _without_wrong_consequences(self, findings: Findings) -> Findings:
        """One holds if the timelines agree from the shared event before its finding to the one after it."""
        if not len(self._unshared):
            return findings
        stimulus = self._predicted.stimulus
        bounds = np.concatenate(([stimulus.start], self._shared, [stimulus.end + 1]))
        since = bounds[self._shared.searchsorted(findings.time, "right")]
        until = bounds[self._shared.searchsorted(findings.time + findings.measured, "right") + 1]
        in_doubt = self._unshared.searchsorted(since) < self._unshared.searchsorted(until)

        # One that says only that the level is unknown, as of a bounce, is true of the core too.
        foretells = [bool(case.allowed) or not case.leaves_level_unknown for case in findings.cases]
        in_doubt &= np.array(foretells, np.bool_)[findings.case]

        withheld = [replace(case, consequence=_WITHHELD, loses_step=False) for case in findings.cases]
        both = [*findings.cases, *withheld]
        used, case = np.unique(findings.case + in_doubt * len(withheld), return_inverse=True)
        return replace(findings, case=case.astype(np.uint8), cases=tuple(both[number] for number in used))

    def _cause_of(self, difference: int) -> _Cause:
        since, until = self._earliest_cause(difference), difference + self._blur
        if causes := [*self._missed_pulses(since, until, which=-1), *self._near_miss(since, until)]:
            return max(causes, key=lambda cause: cause.time)
        _, begin, words = min(self._widths_round(difference))
        return self._inexact(begin, f"The core first does otherwise where {words}")

    def _earliest_cause(self, difference: int) -> int:
        """No cause ends before the last shared event, nor before the widths that decide the next event."""
        stimulus, has_levels = self._predicted.stimulus, bool(self._chip.part.levels)
        bounds = [stimulus.start, *self._shared[self._shared < difference][-1:].tolist()]
        stays = self._predicted.stays
        is_preset = has_levels and stays.level[max(int(stays.time.searchsorted(difference)) - 1, 0)] == OFF
        if not is_preset:  # all of whose widths decide its level
            deciding = 2 if has_levels else 1  # a step takes a low and a high
            for line in stimulus.pins.values():
                before = line.edges[: line.edges.searchsorted(difference - self._blur)]
                bounds += before[-deciding : len(before) - deciding + 1].tolist()
        return max(bounds)

    def _widths_round(self, time: int) -> Iterator[tuple[int, int, str]]:
        """Each width of a pin or of the supply near `time`: its length, its start, and words for it."""
        stimulus = self._predicted.stimulus
        inputs = []  # the name of each, when its widths begin, and the values that they take in turn
        for pin, line in stimulus.pins.items():
            values = ["high", "low"] if line.initial else ["low", "high"]
            inputs.append((pin.upper(), np.append(stimulus.start, line.edges), values))
        if stimulus.supply and "vcc_mv" in self._chip.part.inputs.widths:
            begins, volts = self._predicted.supply()
            inputs.append(("the supply", begins, [f"{each:g} V" for each in volts]))
        for name, begins, values in inputs:
            first, stop = begins.searchsorted((time - self._blur, time + self._blur), "right")
            for index in range(max(first - 1, 0), stop):
                is_last = index == len(begins) - 1
                length = int((stimulus.end if is_last else begins[index + 1]) - begins[index])
                words = f"{name} was {values[index % len(values)]} for {format_width(length, 7)}"
                if length:
                    yield length, int(begins[index]), f"{words} until the input ended" if is_last else words

    def _missed_pulses(self, since: int, until: int, which: int) -> list[_Cause]:
        """For each pin, one of the pulses in that time that fell between two clocks."""
        causes = []
        sampled = self._observed.sampled.pins if self._observed.sampled else {}
        for pin, seen in sampled.items():
            line = self._predicted.stimulus.pins[pin]
            first_edges = np.flatnonzero(~np.isin(line.edges, seen.edges))[::2]
            times = line.edges[first_edges]
            if len(chosen := first_edges[(since <= times) & (times <= until)]):
                edge = int(chosen[which])
                begin, end = line.edges[edge : edge + 2].tolist()
                level = "low" if (line.initial + edge) % 2 else "high"
                more = f" and {len(first_edges) - 1:,} more" if len(first_edges) > 1 else ""
                what = f"{pin.upper()} was {level} for {format_width(end - begin)}, between two clock edges"
                why = f"With {self._clock_flag} the core misses that pulse{more}. A faster clock sees more."
                causes.append(_Cause(begin, what, why))
        return causes

    def _near_miss(self, since: int, until: int) -> list[_Cause]:
        """Of the widths in that time, the one that misses a limit by least, if the core may accept it."""
        findings = self._predicted.findings
        within = (findings.time + findings.measured > since) & (findings.time <= until)
        misses = []
        for number, case in enumerate(findings.cases):
            chosen = np.flatnonzero(within & (findings.case == number))
            if case.rule in self._chip.timed_rules and len(chosen):
                for limit in filter(None, (limit for limits in case.allowed for limit in limits)):
                    miss = np.abs(findings.measured[chosen] - limit)
                    if miss.min() <= self._blur + limit * self._observed.tolerance:
                        misses.append((int(miss.min()), int(chosen[miss.argmin()]), limit))
        if not misses:
            return []
        _, index, limit = min(misses)
        case = findings.cases[findings.case[index]]
        width = case.what.format(case.shown(int(findings.measured[index])))
        what = f"{width}, which the core accepts as {format_width(limit, 6)}"
        return [self._inexact(int(findings.time[index]), what)]

    def _held_differently(self) -> list[_Cause]:
        """With the same events in both, a level may still last just long enough in one of them only."""
        exact, clocked = self._predicted.stays, self.actual.stays
        differs = np.flatnonzero(((exact.duration >= HELD_FROM) != (clocked.duration >= HELD_FROM))[:-1])
        if not self._predicted.start:
            differs = differs[differs > 0]  # being off before the first start is never held
        if not len(differs):
            return []
        first = differs[0]
        what = (
            f"A level is held if it lasts {format_width(HELD_FROM)}. This one lasts"
            f" {format_width(int(exact.duration[first]), 7)}, but"
            f" {format_width(int(clocked.duration[first]), 7)} in the core"
        )
        return [self._inexact(int(exact.time[first]), what)]

    def _inexact(self, time: int, what: str) -> _Cause:
        why = f"With {self._clock_flag} the core measures a time only to within {format_width(self._blur)}"
        if self._observed.tolerance:
            why += f", and --tolerance {self._observed.tolerance:g} widens its limits"
        return _Cause(time, what, f"{why}.")

    @property
    def _clock_flag(self) -> str:
        return f"--clock {self._predicted.clock_hz / 1e6:.9g}MHz"
