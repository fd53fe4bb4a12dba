"""Collects what a reader finds on each chosen channel, and makes a `Stimulus` of it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, Line, Stimulus

from ..errors import InputError
from . import limits
from .analog import Digitised, FlatTrace, digitised
from .arrays import Integers, Values, changes, is_analog
from .channels import Channel, Key, choose
from .gaps import Gap, around_gaps
from .request import Request
from .source import Source
from .survey import Survey, other_channels


class Recording(Generic[Key]):
    """`channels` are the ones that drive a pin. A reader calls `add` for each, in order of time."""

    def __init__(self, source: Source, request: Request, available: Sequence[Channel[Key]]) -> None:
        self._source = source
        self._request = request
        self._chosen = choose(source, request, available)
        self.channels = list(dict.fromkeys(self._chosen.values()))
        self._times = {channel: [np.empty(0, np.int64)] for channel in self.channels}
        self._values = {channel: [np.empty(0, np.float32)] for channel in self.channels}
        self._count = dict.fromkeys(self.channels, 0)
        self._notes: list[str] = []
        #: Why a channel shows nothing.
        self._unread: dict[Channel[Key], str] = {}
        self._gaps: list[Gap] = []
        #: The channels that have held anything but 0, 1 and unknown.
        self._analog: set[Channel[Key]] = set()
        #: The units that the file states or shows.
        self.units: dict[Channel[Key], str] = {}
        #: After `finish`, the channels that flip and flip back at one time.
        self.with_lost_pulses: list[Channel[Key]] = []

    def pin_of(self, channel: Channel[Key]) -> str:
        return next(pin for pin, chosen in self._chosen.items() if chosen == channel)

    def note(self, *sentences: str) -> None:
        self._notes += [sentence for sentence in sentences if sentence and sentence not in self._notes]

    def add(self, channel: Channel[Key], times: Integers, values: Values) -> None:
        """Only the values that differ from the one before are kept."""
        kept = changes(values.view(np.uint32))  # by their bits, so that NaN equals NaN
        if not kept.all():
            times, values = times[kept], values[kept]
        self._times[channel].append(times)
        self._values[channel].append(values)
        if is_analog(values):
            self._analog.add(channel)
        self._count[channel] += len(values)
        if self._count[channel] > limits.CHANGES:
            raise self._source.error(limits.too_many_changes(channel.name))

    def switch(self, time: int, on: bool) -> None:
        """A simulator has switched its dump off, or on again."""
        is_off = bool(self._gaps) and self._gaps[-1].end is None
        if is_off and on:
            self._gaps[-1] = Gap(self._gaps[-1].start, time)
        elif not is_off and not on:
            self._gaps.append(Gap(time, None))

    def finish(self, start: int, end: int, sample_rate: Fraction | None, survey: Survey) -> Stimulus:
        """`sample_rate` is what the file tells of it. `survey` is called only if no pin changes."""
        if start == end:
            raise self._source.error("the capture covers no time: it may have been cut short")
        request = self._request
        names = [channel.name for channel in self.channels]
        try:
            lines = {channel: self._line(channel, start, end) for channel in self.channels}
        except FlatTrace as error:
            found, others = other_channels(survey, names)
            raise InputError(f"{error}. {others}" if found else str(error)) from None
        if not any(len(line.edges) for line in lines.values()):
            self._warn_of_still_pins(*other_channels(survey, names))
        if request.sample_rate and not request.time_unit:
            self._check_widths(lines, SECOND / request.sample_rate)
        if not self._analog and (request.threshold, request.hysteresis) != (None, None):
            self.note("The channels are digital, so --threshold and --hysteresis have no effect.")
        pins = {}
        for pin in request.pins:
            pins[pin] = lines[self._chosen[pin]] if pin in self._chosen else Line()
            if pin not in self._chosen:
                self.note(f"No channel is mapped to {pin}, so it is taken as low.")
        rate = request.sample_rate or sample_rate
        period = max(1, round(SECOND / rate)) if rate else None
        unread = tuple((start, what) for what in self._unread.values())
        stimulus = Stimulus(start, end, pins, sample_period=period, notes=tuple(self._notes), unread=unread)
        return around_gaps(self._source, stimulus, self._gaps) if self._gaps else stimulus

    def _warn_of_still_pins(self, others_change: bool, others: str) -> None:
        """One warning stands for all the pins."""
        causes = []
        for channel in self.channels:
            never = "crosses the threshold" if channel in self._analog else "changes"
            causes.append(self._unread.get(channel, f"{channel.name} never {never}"))
        doubt = ", so --map may be wrong" if others_change else ""
        self._unread = {self.channels[0]: f"{' and '.join(causes)}{doubt}. {others}"}

    def _check_widths(self, lines: dict[Channel[Key], Line], period: Fraction) -> None:
        """Refuse a --sample-rate that the times belie. Rounded times may take up to half a sample off."""
        for channel, line in lines.items():
            shortest = int(np.diff(line.edges).min(initial=limits.TIME))
            if shortest + 1 < period / 2:
                unit = format_width(round(period), 7).replace(" ", "").replace("µ", "u")
                raise self._source.error(
                    f"--sample-rate does not fit the file's times: {channel.name} has a pulse of "
                    f"{format_width(shortest)}, which is less than a sample. If the times only count the "
                    f"samples, also give --time-unit {unit}"
                )

    def _line(self, channel: Channel[Key], start: int, end: int) -> Line:
        times, values = np.concatenate(self._times.pop(channel)), np.concatenate(self._values.pop(channel))
        if self._gaps:  # the X with which a dump is switched off says nothing of the pin
            real = ~(np.isnan(values) & np.isin(times, [gap.start for gap in self._gaps]))
            times, values = times[real], values[real]
        settled = changes(times[::-1])[::-1]  # the last value at each instant counts
        unknown = np.isnan(values)
        if unknown[settled].all():
            self.note(f"{channel.name} never has a known value, so it is taken as low.")
            self._unread[channel] = f"{channel.name} is X or Z throughout"
            return Line()
        floating: tuple[tuple[int, int], ...] = ()
        if unknown.any():
            floating = _floating(times[settled], unknown[settled], end)
            times, values, settled = times[~unknown], values[~unknown], settled[~unknown]
        high, volts, notes = Digitised(values == 1, (None, None), [])
        if channel in self._analog:
            unit, durations = self.units.get(channel, ""), np.diff(times, append=end)
            high, volts, notes = digitised(self._source, self._request, channel.name, unit, values, durations)
        self.note(*notes)
        if not settled.all():
            self._note_lost_pulses(channel, times[changes(high)][1:])
            times, high = times[settled], high[settled]
        flips = changes(high)
        # Logic is low until it is first known. An oscilloscope's first cells may be empty, which is no edge.
        flips[0] = high[0] and times[0] > start and channel not in self._analog
        return Line(bool(high[0] and not flips[0]), times[flips], floating, volts)

    def _note_lost_pulses(self, channel: Channel[Key], flips: Integers) -> None:
        if len(lost := flips[~changes(flips)]):
            self.with_lost_pulses.append(channel)
            when = format_width(int(lost[0]), 7)
            self.note(f"{channel.name} has pulses of no width, first at {when}. They are left out.")


def _floating(times: Integers, unknown: NDArray[np.bool_], end: int) -> tuple[tuple[int, int], ...]:
    since = unknown.argmin()
    bounds = [*times[since:][changes(unknown[since:])][1:].tolist(), end]
    return tuple((a, b) for a, b in zip(bounds[::2], bounds[1::2], strict=False) if a < b)
