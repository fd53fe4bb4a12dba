"""Reads one time column, and keeps what is needed to judge its spacing."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from backlit_model.waveform import SECOND

from .. import limits
from ..arrays import Integers, first, scaled, scaled_once
from ..text import decoded
from . import words
from .layout import Timebase
from .rows import Rows, floats

_ISO_TIME = re.compile(rb"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d)(?:\.(\d+))? ?([Zz]|[-+][\d:]+)?")
#: Up to here, a double is good to a quarter of a picosecond.
_EXACT_AS_FLOAT = 1 << 49


class Clock:
    """`rate` is the sample rate that the file or the user states."""

    def __init__(self, timebase: Timebase, rate: Fraction | None) -> None:
        self._timebase = timebase
        self._origin = round(timebase.origin * SECOND)
        self._period = SECOND / rate if rate else None
        self.rows = self.start = self.end = 0
        #: How many rows repeat the time of the row before, and the line of the first.
        self.repeats = self.line_of_repeat = 0
        #: How often the last time has been repeated, and the most that any has.
        self._last_repeats = self._most_repeats = 0
        #: Whether every time so far stands exactly twice.
        self._in_pairs = True
        self._shortest_step, self._longest_step = 2 * limits.TIME, 0
        #: The least and the most that a time has been later than the sample rate would have it.
        self._lateness = (0.0, 0.0)
        #: The first row's date and time, in picoseconds.
        self._epoch: int | None = None

    def times(self, rows: Rows) -> Integers:
        column, unit = self._timebase.column, self._timebase.unit
        if column is not None:
            times = (
                self._written(rows, column) if unit is None else self._numbers(rows, column, unit * SECOND)
            )
            self._follow(rows, column, times)
        else:
            assert unit is not None
            self.start = self._origin
            # The last sample lasts as long as the others.
            self.end = self.start + scaled_once(self.rows + len(rows), unit * SECOND)
            if max(-self.start, self.end) > limits.TIME:
                raise rows.error(len(rows) - 1, f"this row is {limits.TOO_LATE}")
            times = scaled(np.arange(self.rows, self.rows + len(rows)), unit * SECOND) + self.start
        self.rows += len(rows)
        return times

    @property
    def step(self) -> Fraction | None:
        """From one time to the next, if that is always the same but for rounding."""
        if 0 < self._longest_step <= 1.25 * self._shortest_step:
            return Fraction(self.end - self.start, self.rows - self.repeats - 1)
        return None

    @property
    def is_paired(self) -> bool:
        return self._in_pairs and self.rows % 2 == 0 and self.step is not None

    @property
    def is_sampled(self) -> bool:
        """Whether the rows come steadily, and not only when something changes."""
        return self._longest_step <= 3 * self._shortest_step

    def fitting_period(self) -> Fraction | None:
        """The stated sample period, if a row for each sample would round to the times that are printed."""
        period, (earliest, latest) = self._period, self._lateness
        if period is None or self.rows * period > limits.TIME:
            return None
        # A step in the printed times stands for as many rows, though the first and the last may be cut.
        fits = latest - earliest - period <= self._longest_step <= 2 * self._most_repeats * period
        return period if fits or self.start == self.end else None

    def _follow(self, rows: Rows, column: int, times: Integers) -> None:
        if not self.rows:
            self.start = self.end = int(times[0])
        steps = np.diff(times, prepend=self.end)
        if (bad := first(steps < 0)) is not None:
            cause = "makes time run backwards: it is earlier than the row before"
            if times[bad] <= self.start:
                cause += ". If the file holds several runs, save one"
            raise rows.cell_error(bad, column, cause)
        same = steps == 0
        same[0] &= self.rows > 0
        if same.any():
            self.line_of_repeat = self.line_of_repeat or rows.line(int(same.argmax()))
            self.repeats += int(same.sum())
            runs = np.diff(np.flatnonzero(~same), prepend=-1 - self._last_repeats, append=len(same)) - 1
            self._last_repeats, self._most_repeats = int(runs[-1]), int(runs.max(initial=self._most_repeats))
        else:
            self._last_repeats = 0
        odd = self.rows % 2
        self._in_pairs = self._in_pairs and bool(same[1 - odd :: 2].all() and not same[odd::2].any())
        self._shortest_step = int(steps[steps > 0].min(initial=self._shortest_step))
        self._longest_step = int(steps.max(initial=self._longest_step))
        if self._period:
            late = times - self.start - np.arange(self.rows, self.rows + len(rows)) * float(self._period)
            self._lateness = late.min(initial=self._lateness[0]), late.max(initial=self._lateness[1])
        self.end = int(times[-1])

    def _numbers(self, rows: Rows, column: int, tick: Fraction) -> Integers:
        cells = rows.column(column)
        numbers, _ = floats(cells, float)
        if (bad := first(~np.isfinite(numbers))) is not None:
            raise rows.cell_error(bad, column, "is not a time")
        latest = float(max(limits.TIME - abs(self._origin), -1) / tick)
        if (bad := first(np.abs(numbers) > latest)) is not None:
            raise rows.cell_error(bad, column, f"is {limits.TOO_LATE}")
        times = np.rint(numbers * float(tick)).astype(np.int64)
        for row in np.flatnonzero(np.abs(times) > _EXACT_AS_FLOAT):
            times[row] = round(Decimal(cells[row].decode()) * tick.numerator / tick.denominator)
        return times + self._origin

    def _written(self, rows: Rows, column: int) -> Integers:
        """Times that each have their unit, or dates, which count from the first."""
        cells, times = rows.column(column).tolist(), []
        is_dated = self._epoch is not None if self.rows else words.is_date(decoded(cells[0]))
        for row, cell in enumerate(cells):
            time = _since_1970(cell) if is_dated else _with_unit(cell)
            if time is None:
                wanted = "an ISO 8601 date and time" if is_dated else "a time with its unit"
                raise rows.cell_error(row, column, f"is not {wanted}")
            if is_dated and self._epoch is None:
                self._epoch = time
            times.append(time - (self._epoch or 0))
            if abs(times[-1]) > limits.TIME:
                raise rows.cell_error(row, column, f"is {limits.TOO_LATE}")
        return np.array(times, np.int64)


def _with_unit(cell: bytes) -> int | None:
    found = words.QUANTITY.fullmatch(text := decoded(cell))
    if found and (tick := _tick(found[2])):
        return round(Decimal("".join(found[1].split())) * tick)
    return 0 if words.number_in(text) == 0 else None


@lru_cache(maxsize=16)
def _tick(unit: str) -> Decimal | None:
    seconds = words.seconds_in(unit)
    return Decimal(seconds.numerator * SECOND) / seconds.denominator if seconds else None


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
