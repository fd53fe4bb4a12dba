"""Step 5: parses the times and the values of the chosen channels, and keeps the rows where one changes."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial

import numpy as np
from numpy.typing import NDArray

from backlit_model.waveform import SECOND

from .. import limits
from ..arrays import LEVELS, NO_LEVEL, Integers, Mask, Values, changes, scaled
from ..survey import Swing
from ..text import decoded
from . import ports, words
from .cells import TableError
from .ports import TableChannel
from .rows import Cells, Rows
from .spacing import Samples, Spacing
from .timebase import Timebase
from .times import Times

_WORDS = {"": np.nan, "true": 1, "false": 0, "high": 1, "low": 0, "∞": np.inf, "+∞": np.inf, "-∞": -np.inf}
_WORDS |= {chr(code): LEVELS[code] for code in np.flatnonzero(LEVELS != NO_LEVEL)}
#: Up to here, a double is good to a quarter of a picosecond.
_EXACT_AS_FLOAT = 1 << 49


def parse_values(
    pieces: Iterable[Rows], channels: Sequence[TableChannel], times: Times
) -> dict[TableChannel, Samples]:
    timebases = {channel: times.timebases[channel.key.column] for channel in channels}
    spacings = {timebase: Spacing(timebase, times.rate) for timebase in timebases.values()}
    found: dict[TableChannel, list[tuple[Integers, Integers, Values]]] = {channel: [] for channel in channels}
    counts = dict.fromkeys(channels, 0)
    for piece in pieces:
        for timebase, spacing in spacings.items():
            own = [channel for channel in channels if timebases[channel] == timebase]
            rows = _with_times(piece, timebase.column, own)
            if len(rows.lines):
                done, now = spacing.rows, _times(rows, timebase, spacing.rows)
                spacing.follow(rows, now)
                for channel in own:
                    changed, values = _changes_in(rows, channel)
                    found[channel].append((changed + done, now[changed], values))
                    counts[channel] += len(values)
                    if counts[channel] > limits.CHANGES:
                        raise TableError(limits.too_many_changes(channel.name))
    return {
        channel: _joined(channel, found.pop(channel), spacings[timebases[channel]]) for channel in channels
    }


def changing(pieces: Iterable[Rows], channels: Sequence[TableChannel]) -> list[TableChannel]:
    swings = {channel: Swing() for channel in channels}
    for rows in pieces:
        for channel, swing in swings.items():
            if not swing.is_change:
                with suppress(TableError):  # a column of remarks is no channel
                    swing.add(_changes_in(rows, channel)[1])
    return [channel for channel in channels if swings[channel].is_change]


def _joined(
    channel: TableChannel, parts: list[tuple[Integers, Integers, Values]], spacing: Spacing
) -> Samples:
    if not parts:
        raise TableError(f"{channel.name} has no samples")
    rows, times, values = map(np.concatenate, zip(*parts, strict=True))
    return Samples(rows, times, values, spacing)


def _with_times(rows: Rows, column: int | None, channels: list[TableChannel]) -> Rows:
    """Leaves out the rows that come after a time column has ended."""
    if column is None or not rows.shape.is_ragged or not (ended := rows.column(column) == b"").any():
        return rows
    for channel in channels:
        rows.refuse(ended & (rows.column(channel.key.column) != b""), channel.key.column, "has no time")
    return rows.where(~ended)


def _times(rows: Rows, timebase: Timebase, rows_before: int) -> Integers:
    """In picoseconds."""
    column, unit, origin = timebase.column, timebase.unit, round(timebase.origin * SECOND)
    if column is not None and unit is None:
        return _spelled_times(rows, column, timebase.first_date)
    assert unit is not None
    tick = unit * SECOND
    latest = float(max(limits.TIME - abs(origin), -1) / tick)
    if column is None:
        if rows_before + len(rows.lines) > latest:
            raise rows.error(-1, f"this row is {limits.TOO_LATE}")
        return scaled(np.arange(len(rows.lines)) + rows_before, tick) + origin
    cells = rows.column(column)
    numbers, _ = _numbers(cells, float)
    rows.refuse(~np.isfinite(numbers), column, "is not a time")
    rows.refuse(np.abs(numbers) > latest, column, f"is {limits.TOO_LATE}")
    times = np.rint(numbers * float(tick)).astype(np.int64)
    for row in np.flatnonzero(np.abs(times) > _EXACT_AS_FLOAT):
        times[row] = round(Decimal(cells[row].decode()) * tick.numerator / tick.denominator)
    return times + origin


def _spelled_times(rows: Rows, column: int, first_date: str) -> Integers:
    """Dates, which count from the first, or else times that each have their unit."""
    parse, wanted = words.time_with_unit, "a time with its unit"
    if first_date:
        parse, wanted = words.time_since_1970, "an ISO 8601 date and time"
    cells = decoded(b"\n".join(rows.column(column).tolist())).split("\n")
    parsed = [*map(parse, cells)]
    rows.refuse(np.array([time is None for time in parsed]), column, f"is not {wanted}")
    times = np.array(parsed, object) - (words.time_since_1970(first_date) or 0)
    rows.refuse(np.abs(times) > limits.TIME, column, f"is {limits.TOO_LATE}")
    return np.array(times, np.int64)


def _changes_in(rows: Rows, channel: TableChannel) -> tuple[Integers, Values]:
    """The rows in which a channel takes a new value, and those values."""
    cells = rows.column(channel.key.column)
    changed = np.flatnonzero(changes(cells))  # most cells repeat the one above, and need no parsing
    values = _values(cells[changed], rows.where(changed), channel)
    kept = changes(values.view(np.uint32))  # by their bits, so that NaN equals NaN
    return changed[kept], values[kept]


def _values(cells: Cells, rows: Rows, channel: TableChannel) -> Values:
    """In volts where the unit is a voltage. NaN is unknown, and infinity is out of range."""
    notation = channel.key
    scale = words.volts_in(notation.unit) or 1
    if cells.itemsize == 1 and scale == 1 and not channel.offset:
        levels: Values = LEVELS.take(cells.view(np.uint8))
        if (levels != NO_LEVEL).all():
            return levels
    if channel.offset is not None or notation.radices[0] != 10:
        numbers, wrong = _one_by_one(cells, partial(ports.whole_number, notation, channel.offset))
        cause = f"cannot be read as a {notation.radix_name} number for {channel.name}"
        if notation.is_guess:
            cause += f": {ports.RADIX_ADVICE}"
    else:
        numbers, wrong = _numbers(cells, partial(_measurement, scale))
        numbers *= scale
        numbers[(np.abs(numbers) >= limits.VOLTS) & np.isfinite(numbers)] = np.nan
        cause = f"is neither a logic level nor a voltage for {channel.name}"
    rows.refuse(wrong, notation.column, cause)
    return numbers.astype(np.float32)


def _measurement(scale: float, cell: str) -> float:
    if (found := words.QUANTITY.fullmatch(cell)) and (volts := words.volts_in(found[2])):
        return float(found[1]) * volts / scale
    return float(_WORDS.get(cell.lower(), cell))


def _numbers(cells: Cells, parse: Callable[[str], float]) -> tuple[NDArray[np.float64], Mask]:
    """A number for each cell, and which cells have none. numpy parses them if they are all plain."""
    try:
        return cells.astype(np.float64), np.zeros(len(cells), np.bool_)
    except ValueError:
        return _one_by_one(cells, parse)


def _one_by_one(cells: Cells, parse: Callable[[str], float]) -> tuple[NDArray[np.float64], Mask]:
    """`parse` is asked once for each distinct cell. Where it raises ValueError, the number is NaN."""
    distinct, which = np.unique(cells, return_inverse=True)
    numbers, wrong = np.full(len(distinct), np.nan), np.ones(len(distinct), np.bool_)
    for index, cell in enumerate(distinct.tolist()):
        with suppress(ValueError):
            numbers[index], wrong[index] = parse(decoded(cell)), False
    return numbers[which], wrong[which]
