"""CSV from logic analysers and oscilloscopes."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from backlit_model.waveform import SECOND, Stimulus

from .. import limits
from ..arrays import LEVELS, NO_LEVEL, Integers, Values, first, scaled, scaled_once
from ..channels import Channel
from ..recording import Recording
from ..request import Request
from ..source import Source
from ..text import blocks
from .layout import Head
from .rows import Cells, Rows

_WORDS = {b"": np.nan, b"true": 1.0, b"false": 0.0, b"high": 1.0, b"low": 0.0} | {
    bytes([code]): float(LEVELS[code]) for code in np.flatnonzero(LEVELS != NO_LEVEL)
}
_ISO_TIME = re.compile(rb"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d)(?:\.(\d+))? ?([Zz]|[-+][\d:]+)?")
#: Up to here, a double is good to a quarter of a picosecond.
_EXACT_AS_FLOAT = 1 << 49


def read(source: Source, request: Request) -> Stimulus:
    return _Table(source, request).stimulus()


class _Table:
    def __init__(self, source: Source, request: Request) -> None:
        self._source = source
        self._layout = Head(source, request).layout()
        channels = [Channel(name, column) for column, name in enumerate(self._layout.names) if name]
        self._recording = Recording(source, request, channels)
        self._rows = 0
        self._start = self._now = 0
        #: The first row's date and time, in picoseconds.
        self._epoch: int | None = None
        self._shortest_step, self._longest_step = 2 * limits.TIME, 0

    def stimulus(self) -> Stimulus:
        layout = self._layout
        for line, text in blocks(self._source):
            if rows := Rows(self._source, layout, line, text):
                times = self._times(rows)
                for channel in self._recording.channels:
                    self._recording.add(channel, times, self._values(rows, channel))
                self._rows += len(rows)
        end, rate = self._now, layout.sample_rate
        if layout.time_column is None and layout.unit:
            end = scaled_once(self._rows, layout.unit * SECOND)  # the last sample lasts as long as the others
            self._recording.notes.append("The file has no time column, so each row is taken as one sample.")
        # An oscilloscope's rows are evenly spaced, but for the rounding of its printed times.
        if not rate and self._recording.analog and 0 < self._longest_step <= 1.25 * self._shortest_step:
            rate = Fraction((self._rows - 1) * SECOND, end - self._start)
        return self._recording.finish(self._start, end, rate)

    def _times(self, rows: Rows) -> Integers:
        column, unit = self._layout.time_column, self._layout.unit
        if column is None:
            assert unit is not None
            if (self._rows + len(rows)) * unit * SECOND > limits.TIME:
                raise rows.error(len(rows) - 1, f"this row is {limits.TOO_LATE}")
            return scaled(np.arange(self._rows, self._rows + len(rows)), unit * SECOND)
        times = self._dates(rows, column) if unit is None else self._numbers(rows, column, unit * SECOND)
        if not self._rows:
            self._start = self._now = int(times[0])
        steps = np.diff(times, prepend=self._now)
        if (bad := first(steps < 0)) is not None:
            raise rows.cell_error(bad, column, "makes time run backwards: it is earlier than the row before")
        steps = steps if self._rows else steps[1:]
        self._shortest_step = int(steps.min(initial=self._shortest_step))
        self._longest_step = int(steps.max(initial=self._longest_step))
        self._now = int(times[-1])
        return times

    def _numbers(self, rows: Rows, column: int, tick: Fraction) -> Integers:
        cells = rows.column(column)
        numbers = _floats(cells, {})
        if (bad := first(~np.isfinite(numbers))) is not None:
            raise rows.cell_error(bad, column, "is not a time")
        origin = round(self._layout.origin * SECOND)
        if (bad := first(np.abs(numbers) > float(max(limits.TIME - abs(origin), -1) / tick))) is not None:
            raise rows.cell_error(bad, column, f"is {limits.TOO_LATE}")
        times = np.rint(numbers * float(tick)).astype(np.int64)
        for row in np.flatnonzero(np.abs(times) > _EXACT_AS_FLOAT):
            times[row] = round(Decimal(cells[row].decode()) * tick.numerator / tick.denominator)
        return times + origin

    def _dates(self, rows: Rows, column: int) -> Integers:
        times = []
        for row, cell in enumerate(rows.column(column).tolist()):
            time = _since_1970(cell)
            if time is None:
                raise rows.cell_error(row, column, "is not an ISO 8601 date and time")
            self._epoch = time if self._epoch is None else self._epoch
            if abs(time - self._epoch) > limits.TIME:
                raise rows.cell_error(row, column, f"is {limits.TOO_LATE}")
            times.append(time - self._epoch)
        return np.array(times, np.int64)

    def _values(self, rows: Rows, channel: Channel[int]) -> Values:
        cells = rows.column(channel.key)
        per_volt = 1000 if channel.key in self._layout.millivolts else 1
        if cells.itemsize == 1 and per_volt == 1:
            levels: Values = LEVELS.take(cells.view(np.uint8))
            if (levels != NO_LEVEL).all():
                return levels
        numbers = _floats(cells, _WORDS) / per_volt
        if (bad := first(np.isinf(numbers))) is not None:
            raise rows.cell_error(
                bad, channel.key, f"is neither a logic level nor a voltage for {channel.name}"
            )
        return np.where(np.abs(numbers) < limits.VOLTS, numbers, np.nan).astype(np.float32)


def _floats(cells: Cells, words: dict[bytes, float]) -> NDArray[np.float64]:
    """Each cell's number or the value of its word, and infinity where it has neither."""
    with suppress(ValueError):
        return cells.astype(np.float64)
    distinct, which = np.unique(cells, return_inverse=True)
    numbers = np.full(len(distinct), np.inf)
    for index, cell in enumerate(distinct.tolist()):
        with suppress(ValueError):
            numbers[index] = words[cell.lower()] if cell.lower() in words else float(cell)
    return numbers[which]


def _since_1970(cell: bytes) -> int | None:
    """In picoseconds, as `datetime` alone would drop all but the microseconds."""
    found = _ISO_TIME.fullmatch(cell)
    seconds = _whole_seconds(found[1] + (found[3] or b"")) if found else None
    if not found or seconds is None:
        return None
    return seconds * SECOND + int((found[2] or b"")[:12].ljust(12, b"0"))


@lru_cache(maxsize=4)
def _whole_seconds(text: bytes) -> int | None:
    try:
        moment = datetime.fromisoformat(text.decode().upper())
    except ValueError:
        return None
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
    return since // timedelta(seconds=1)
