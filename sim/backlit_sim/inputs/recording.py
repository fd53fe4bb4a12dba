"""Collects what a reader finds on each chosen channel, and makes a `Stimulus` of it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Generic

import numpy as np

from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, Line, Stimulus

from . import limits
from .analog import Digitised, FlatTrace, NotInVolts, digitised
from .arrays import Integers, Mask, Values, changes, is_analog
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
        self._never_known: list[Channel[Key]] = []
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
        lines = self._lines(start, end, survey)
        if request.sample_rate and not request.time_unit:
            self._check_widths(lines, SECOND / request.sample_rate)
        if not self._analog and (request.threshold, request.hysteresis) != (None, None):
            self.note("The channels are digital, so --threshold and --hysteresis have no effect.")
        rate = request.sample_rate or sample_rate
        stimulus = Stimulus(
            start,
            end,
            self._pins(lines),
            sample_period=max(1, round(SECOND / rate)) if rate else None,
            notes=tuple(self._notes),
            unread=tuple((start, what) for what in self._unread(lines, survey)),
            is_capture=True,
        )
        return around_gaps(self._source, stimulus, self._gaps) if self._gaps else stimulus

    def _lines(self, start: int, end: int, survey: Survey) -> dict[Channel[Key], Line]:
        try:
            return {channel: self._line(channel, start, end) for channel in self.channels}
        except FlatTrace as error:
            others_change, others = other_channels(survey, self.channels)
            raise self._source.error(f"{error}. {others}" if others_change else str(error)) from None
        except NotInVolts as error:
            raise self._source.error(str(error)) from None

    def _pins(self, lines: dict[Channel[Key], Line]) -> dict[str, Line]:
        pins = {}
        for pin in self._request.pins:
            if pin in self._chosen:
                pins[pin] = lines[self._chosen[pin]]
            else:
                pins[pin] = Line()
                self.note(f"No channel is mapped to {pin}, so it is taken as low.")
        return pins

    def _unread(self, lines: dict[Channel[Key], Line], survey: Survey) -> list[str]:
        """Why a clean report would mislead. If no pin changes, one warning stands for them all."""
        if any(len(line.edges) for line in lines.values()):
            return [self._why_still(channel) for channel in self._never_known]
        others_change, others = other_channels(survey, self.channels)
        causes = " and ".join(map(self._why_still, self.channels))
        return [f"{causes}, so --map may be wrong. {others}" if others_change else f"{causes}. {others}"]

    def _why_still(self, channel: Channel[Key]) -> str:
        if channel in self._never_known:
            return f"{channel.name} is X or Z throughout"
        if channel in self._analog:
            return f"{channel.name} never crosses the threshold"
        return f"{channel.name} never changes"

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
        times, values = self._take_changes(channel)
        settled, unknown = _is_last_at_its_time(times), np.isnan(values)
        if (unknown | ~settled).all():
            self.note(f"{channel.name} never has a known value, so it is taken as low.")
            self._never_known.append(channel)
            return Line()
        floating: tuple[tuple[int, int], ...] = ()
        if unknown.any():  # the pin keeps its last known value
            floating = _floating(times[settled], unknown[settled], end)
            times, values, settled = times[~unknown], values[~unknown], settled[~unknown]

        high, notes, volts, band = self._logic_levels(channel, times, values, end)
        self.note(*notes)
        if not settled.all():
            self._note_lost_pulses(channel, times[changes(high)][1:])
            times, high = times[settled], high[settled]

        # Logic is low until it is first known. An oscilloscope's first cells may be empty, which is no edge.
        first_value_is_a_rise = high[0] and times[0] > start and channel not in self._analog
        is_edge = changes(high)
        is_edge[0] = first_value_is_a_rise
        return Line(bool(high[0] and not first_value_is_a_rise), times[is_edge], floating, volts, band)

    def _take_changes(self, channel: Channel[Key]) -> tuple[Integers, Values]:
        times, values = np.concatenate(self._times.pop(channel)), np.concatenate(self._values.pop(channel))
        if self._gaps:  # the X with which a dump is switched off says nothing of the pin
            real = ~(np.isnan(values) & np.isin(times, [gap.start for gap in self._gaps]))
            return times[real], values[real]
        return times, values

    def _logic_levels(self, channel: Channel[Key], times: Integers, values: Values, end: int) -> Digitised:
        if channel not in self._analog:
            return Digitised(values == 1, [])
        return digitised(self._request, channel.name, self.units.get(channel, ""), times, values, end)

    def _note_lost_pulses(self, channel: Channel[Key], flips: Integers) -> None:
        if len(lost := flips[~changes(flips)]):
            self.with_lost_pulses.append(channel)
            when = format_width(int(lost[0]), 7)
            self.note(f"{channel.name} has pulses of no width, first at {when}. They are left out.")


def _is_last_at_its_time(times: Integers) -> Mask:
    """Of several values at one instant, only the last counts."""
    return np.append(times[1:] != times[:-1], True)[: len(times)]


def _floating(times: Integers, unknown: Mask, end: int) -> tuple[tuple[int, int], ...]:
    """The stretches of X or Z after the first known value."""
    first_known = unknown.argmin()
    turns = times[first_known:][changes(unknown[first_known:])].tolist()
    stretches = zip(turns[1::2], [*turns[2::2], end], strict=False)
    return tuple((since, until) for since, until in stretches if since < until)
