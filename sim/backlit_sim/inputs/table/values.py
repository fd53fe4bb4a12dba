"""Step 5: parses the times and the values of the chosen channels, and keeps the rows where one changes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from backlit_model.waveform import SECOND

from .. import limits
from ..arrays import LEVELS, NO_LEVEL, Integers, Values, changes, scaled
from ..strings import LEVEL_WORDS
from ..survey import Swing
from . import ports, words
from .cells import TableError
from .ports import TableChannel
from .rows import Rows
from .spacing import Samples, Spacing
from .timebase import Timebase
from .times import Timebases

_WORDS = LEVEL_WORDS | {"∞": np.inf, "+∞": np.inf, "-∞": -np.inf}
#: Up to here, a double is good to a quarter of a picosecond.
_EXACT_AS_FLOAT = 1 << 49


def parse_values(
    pieces: Iterable[Rows], channels: Sequence[TableChannel], times: Timebases
) -> dict[TableChannel, Samples]:
    """Goes through the rows once. Channels that share a time column share the work of parsing it."""
    sharing = defaultdict(list)
    for channel in channels:
        sharing[times.by_column[channel.key.column]].append(_Collector(channel))
    spacings = {timebase: Spacing(timebase, times.rate) for timebase in sharing}
    for rows in pieces:
        for timebase, collectors in sharing.items():
            _collect(rows, spacings[timebase], collectors)
    return {
        each.channel: each.samples(spacings[timebase]) for timebase in sharing for each in sharing[timebase]
    }


def changing(pieces: Iterable[Rows], channels: Sequence[TableChannel]) -> list[TableChannel]:
    """Which of the channels change at all."""
    swings = {channel: Swing() for channel in channels}
    for rows in pieces:
        for channel, swing in swings.items():
            if not swing.is_change:
                with suppress(TableError):  # a column of remarks is no channel
                    _, values = _changes_in(rows, channel)
                    swing.add(values)
    return [channel for channel in channels if swings[channel].is_change]


class _Collector:
    """Keeps one channel's changes, piece by piece."""

    def __init__(self, channel: TableChannel) -> None:
        self.channel = channel
        self._pieces: list[tuple[Integers, Integers, Values]] = []
        self._count = 0

    def add(self, rows: Rows, row_numbers: Integers, times: Integers) -> None:
        changed, values = _changes_in(rows, self.channel)
        self._pieces.append((row_numbers[changed], times[changed], values))
        self._count += len(values)
        if self._count > limits.CHANGES:
            raise TableError(limits.too_many_changes(self.channel.name))

    def samples(self, spacing: Spacing) -> Samples:
        if not self._pieces:
            raise TableError(f"{self.channel.name} has no samples")
        row_numbers, times, values = map(np.concatenate, zip(*self._pieces, strict=True))
        self._pieces.clear()  # or a long capture would be in memory twice
        return Samples(row_numbers, times, values, spacing)


def _collect(rows: Rows, spacing: Spacing, collectors: list[_Collector]) -> None:
    """Parses some rows for the channels that go by one timebase."""
    timebase = spacing.timebase
    if rows.shape.is_ragged and timebase.column is not None:
        has_time = rows.column(timebase.column) != b""
        for collector in collectors:
            column = collector.channel.key.column
            rows.refuse(~has_time & (rows.column(column) != b""), column, "has no time")
        rows = rows.where(has_time)
    if len(rows.lines):
        row_numbers = np.arange(len(rows.lines)) + spacing.rows
        times = _times(rows, row_numbers, timebase)
        spacing.follow(rows, row_numbers, times)
        for collector in collectors:
            collector.add(rows, row_numbers, times)


def _times(rows: Rows, row_numbers: Integers, timebase: Timebase) -> Integers:
    """In picoseconds."""
    column = timebase.column
    if timebase.unit is None:
        assert column is not None
        return _spelled_times(rows, column, timebase.first_date)
    tick, origin = timebase.unit * SECOND, round(timebase.origin * SECOND)
    most_ticks = float(max(limits.TIME - abs(origin), -1) / tick)
    if column is None:
        if row_numbers[-1] + 1 > most_ticks:
            raise rows.error(-1, f"this row is {limits.TOO_LATE}")
        return scaled(row_numbers, tick) + origin
    cells = rows.column(column)
    ticks = _numbers(cells, rows, column, float, "is not a time")
    rows.refuse(np.isnan(ticks), column, "is not a time")
    rows.refuse(np.abs(ticks) > most_ticks, column, f"is {limits.TOO_LATE}")
    times = np.rint(ticks * float(tick)).astype(np.int64)
    for row in np.flatnonzero(np.abs(times) > _EXACT_AS_FLOAT):
        times[row] = round(Decimal(cells[row].decode()) * tick.numerator / tick.denominator)
    return times + origin


def _spelled_times(rows: Rows, column: int, first_date: str) -> Integers:
    """Dates, which count from the first, or else times that each have their unit."""
    if first_date:
        dates = rows.parse_each(column, words.time_since_1970, "is not an ISO 8601 date and time")
        times = np.array(dates, object) - words.time_since_1970(first_date)
    else:
        times = np.array(rows.parse_each(column, words.time_with_unit, "is not a time with its unit"), object)
    rows.refuse(np.abs(times) > limits.TIME, column, f"is {limits.TOO_LATE}")
    return np.array(times, np.int64)


def _changes_in(rows: Rows, channel: TableChannel) -> tuple[Integers, Values]:
    """The rows in which a channel takes a new value, and those values."""
    cells = rows.column(channel.key.column)
    changed = np.flatnonzero(changes(cells))  # most cells repeat the one above, and need no parsing
    values = _values(cells[changed], rows.where(changed), channel)
    kept = changes(values.view(np.uint32))  # by their bits, so that NaN equals NaN
    return changed[kept], values[kept]


def _values(cells: NDArray[np.bytes_], rows: Rows, channel: TableChannel) -> Values:
    """In volts where the unit is a voltage. NaN is unknown, and infinity is out of range."""
    notation = channel.key
    scale = words.volts_in(notation.unit) or 1
    if cells.itemsize == 1 and scale == 1 and not channel.offset:  # a look-up is quickest for plain logic
        levels: Values = LEVELS.take(cells.view(np.uint8))
        if (levels != NO_LEVEL).all():
            return levels
    if channel.offset is not None or notation.radices[0] != 10:
        cause = f"cannot be read as a {notation.radix_name} number for {channel.name}"
        if notation.is_guess:
            cause += f": {ports.RADIX_ADVICE}"
        parse = cache(partial(ports.whole_number, notation, channel.offset))
        return np.array(rows.parse_each(notation.column, parse, cause), np.float32)
    cause = f"is neither a logic level nor a voltage for {channel.name}"
    numbers = _numbers(cells, rows, notation.column, cache(partial(_measurement, scale)), cause)
    numbers[(np.abs(numbers) >= limits.VOLTS / scale) & np.isfinite(numbers)] = np.nan
    numbers *= scale
    return numbers.astype(np.float32)


def _numbers(
    cells: NDArray[np.bytes_], rows: Rows, column: int, parse: Callable[[str], float], cause: str
) -> NDArray[np.float64]:
    """numpy parses the `cells` of a column if they are all plain numbers. Otherwise `parse` does."""
    try:
        return cells.astype(np.float64)
    except ValueError:
        return np.array(rows.parse_each(column, parse, cause), np.float64)


def _measurement(scale: float, cell: str) -> float:
    """A number, a word such as `high`, or `20 mV`, in the column's own unit of `scale` volts."""
    found = words.QUANTITY.fullmatch(cell)
    volts = words.volts_in(found["unit"]) if found else None
    if found and volts:
        return float(found["number"]) * volts / scale
    return float(_WORDS.get(cell.lower(), cell))
