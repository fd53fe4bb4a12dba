"""Tables of samples from logic analysers, oscilloscopes and circuit simulators: CSV and its like."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, Stimulus

from ...errors import InputError
from .. import limits
from ..arrays import Bytes, Integers, Values, changes, first, scaled, scaled_once
from ..channels import Channel
from ..recording import Recording
from ..request import Request
from ..source import Source
from ..survey import Swing
from ..text import blocks
from . import ports, words
from .clock import Clock
from .layout import Column, Layout
from .rows import Rows
from .values import radix_name, values_of


def read(source: Source, request: Request) -> Stimulus:
    return _Table(source, request).stimulus()


class _Table:
    def __init__(self, source: Source, request: Request) -> None:
        self._source = source
        self._request = request
        self._layout = layout = Layout(source, request)
        self._recording = Recording(source, request, layout.channels)
        self._recording.note(*layout.notes)
        channels = self._recording.channels
        for channel in channels:
            self._recording.note(*layout.notes_on(channel))
        self._clocks = {each.key.timebase: Clock(each.key.timebase, layout.sample_rate) for each in channels}
        #: For each block, a bit for each row whose value is recorded, and how many rows it has.
        self._kept: dict[Channel[Column], list[tuple[Bytes, int]]] = {channel: [] for channel in channels}

    def stimulus(self) -> Stimulus:
        for line, text in blocks(self._source):
            if rows := Rows(self._source, self._layout, line, text):
                self._take(rows)
        recording, ends, periods = self._recording, [], []
        for channel in recording.channels:
            clock = self._clocks[channel.key.timebase]
            if not clock.rows:
                raise self._source.error(f"{channel.name} has no samples")
            self._judge_numbers(channel, clock)
            end, period = self._retimed(channel, clock)
            flag = self._request.sample_rate
            if period and flag and not self._request.time_unit and abs(period * flag / SECOND - 1) > 0.02:
                apart = format_width(round(period))
                raise self._source.error(
                    f"--sample-rate does not fit the file's times: its rows are {apart} "
                    "apart. Leave the flag out, or give --time-unit if the times are in another unit"
                )
            ends.append(end)
            periods.append(period)
        start = min(clock.start for clock in self._clocks.values())
        rate = SECOND / max(filter(None, periods)) if any(periods) else self._layout.sample_rate
        stimulus = recording.finish(start, max(ends), rate, self._changing)
        if lost := next(iter(recording.with_lost_pulses), None):
            raise self._too_coarse(self._clocks[lost.key.timebase], f"{lost.name} has a pulse of no width")
        return stimulus

    def _changing(self) -> list[Channel[Column]]:
        swings = {channel: Swing() for channel in self._layout.channels}
        for line, text in blocks(self._source):
            if rows := Rows(self._source, self._layout, line, text):
                for channel, swing in swings.items():
                    if not swing.is_change:
                        with suppress(InputError):  # a column of remarks is no channel
                            swing.add(values_of(rows, channel))
        return [channel for channel, swing in swings.items() if swing.is_change]

    def _holds(self, timebase: object, clock: Clock) -> bool:
        """Whether some row but the last changes no channel, as none in a list of changes would."""
        changed = np.zeros(clock.rows, np.bool_)
        for channel in self._recording.channels:
            if channel.key.timebase == timebase:
                values = self._recording.samples(channel)[1]
                changed[self._places(channel)[:-1][changes(values.view(np.uint32))]] = True
        return not changed[:-1].all()

    def _take(self, rows: Rows) -> None:
        for timebase, clock in self._clocks.items():
            channels = [channel for channel in self._recording.channels if channel.key.timebase == timebase]
            own = rows
            if timebase.column is not None and len(self._layout.time_columns) > 1:
                ended = rows.column(timebase.column) == b""
                for channel in channels if ended.any() else ():
                    if (bad := first(ended & (rows.column(channel.key.index) != b""))) is not None:
                        raise rows.cell_error(bad, channel.key.index, "has no time")
                own = rows.where(~ended)
            if own:
                times = clock.times(own)
                for channel in channels:
                    kept = self._recording.add(channel, times, values_of(own, channel))
                    self._kept[channel].append((np.packbits(kept), len(kept)))

    def _places(self, channel: Channel[Column]) -> Integers:
        """The row of each recorded value, and then the count of rows."""
        kept = (np.unpackbits(bits, count=count) for bits, count in self._kept[channel])
        return np.flatnonzero(np.concatenate([*kept, np.ones(1, np.uint8)]))

    def _judge_numbers(self, channel: Channel[Column], clock: Clock) -> None:
        """Settle what a channel's numbers are, and refuse those that may be a whole port."""
        column, recording = channel.key, self._recording
        if channel.offset and column.port.is_guess and len(column.port.radices) == 1:
            recording.note(
                f"{channel.name} is of a {radix_name(column)} number; if not, {ports.RADIX_ADVICE}."
            )
        if channel not in recording.analog:
            return
        if column.unit:
            recording.units[channel] = "V" if words.volts_in(column.unit) else column.unit
            return
        _, values = recording.samples(channel)
        known = np.isfinite(values)
        if not known.any() or (values[known] % 1).any():
            return
        if not column.has_point or np.ptp(values[known]) >= ports.LEAST_COUNTS:
            recording.units[channel] = "counts"
        if self._request.threshold is not None:
            return
        pick = f"--map '{recording.pin_of(channel)}={column.port.name}[{column.port.bits[0]}]'"
        numbers, lengths = values[known].astype(np.int64), np.diff(self._places(channel))[known]
        says_port = column.port.radices[0] != 10 or words.radix_in(words.heading(channel.name).unit)
        if says_port or ports.looks_like_a_port(numbers, lengths, clock.is_sampled):
            raise self._source.error(
                f"{channel.name} holds whole numbers, and may be a whole port: choose a bit, as in {pick}, "
                "or give --threshold if they are measurements"
            )
        if not column.has_point:
            recording.note(
                f"{channel.name} is taken for an ADC's counts. If it is a port, choose a bit: {pick}."
            )

    def _retimed(self, channel: Channel[Column], clock: Clock) -> tuple[int, Fraction | None]:
        """Part the rows that share a time. Gives the channel's end, and any sample period that shows."""
        recording, timebase = self._recording, channel.key.timebase
        is_analog = channel in recording.analog
        if timebase.column is None:
            recording.note("The file has no time column, so each row is taken as one sample.")
        if not clock.repeats:
            return clock.end, clock.step if clock.step and (
                is_analog or self._holds(timebase, clock)
            ) else None
        _, values = recording.samples(channel)
        step, period = clock.step, clock.fitting_period()
        if is_analog and clock.is_paired and step and not (period and self._request.sample_rate):
            ordered = _in_order(values.repeat(np.diff(self._places(channel))))
            if ordered is not None:
                recording.replace(channel, scaled(np.arange(clock.rows), step / 2) + clock.start, ordered)
                recording.note(
                    "Each time stands twice, so the rows are taken as its least and its most value."
                )
                return clock.start + scaled_once(clock.rows - 1, step / 2), step
        if period:
            recording.replace(channel, scaled(self._places(channel)[:-1], period) + clock.start, values)
            recording.note("The times are printed too coarsely, so the rows are spaced by the sample rate.")
            return clock.start + scaled_once(clock.rows - 1, period), period
        if 2 * clock.repeats > clock.rows:
            raise self._too_coarse(clock, "their order is all that is known")
        recording.note(f"A time is repeated, first on line {clock.line_of_repeat}. Its last row counts.")
        return clock.end, None

    def _too_coarse(self, clock: Clock, effect: str) -> InputError:
        misfit = "The sample rate does not fit the times. " * bool(self._layout.sample_rate)
        return self._source.error(
            f"rows share a time, so {effect}. {misfit}Give --sample-rate if there is a row for each sample, "
            "or save the times with more digits",
            clock.line_of_repeat,
        )


def _in_order(values: Values) -> Values | None:
    """Pairs of a least and a most value, each turned the way that the trace goes. None for other pairs."""
    pairs = values.reshape(-1, 2)
    if (pairs[:, 0] > pairs[:, 1]).any() and (pairs[:, 0] < pairs[:, 1]).any():
        return None
    pairs = np.sort(pairs)
    level = np.pad(np.nan_to_num(pairs, posinf=limits.VOLTS, neginf=-limits.VOLTS).sum(axis=1), 1, "edge")
    falls = level[2:] < level[:-2]
    pairs[falls] = pairs[falls, ::-1]
    return pairs.ravel()
