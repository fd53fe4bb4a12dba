"""What turns a time column's cells into times: their unit, and where they count from."""

import re
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..request import Request
from ..source import quoted
from . import words
from .cells import TableError
from .columns import Column, NamedTable

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([,.]\d{3})+")
#: From a second down to a picosecond.
_UNITS = [Fraction(1, 1000**power) for power in range(5)]


class Timebase(NamedTuple):
    #: None if there is a row for each sample, and no more.
    column: int | None
    #: Seconds in one unit of that column, or in one row. None if each cell says: a date, or `20 us`.
    unit: Fraction | None
    #: Seconds to add to every time.
    origin: Fraction = Fraction(0)
    #: The date from which a column of dates counts.
    first_date: str = ""
    note: str = ""


def timebase_of_rows(table: NamedTable, rate: Fraction | None) -> Timebase:
    if rate is None:
        raise TableError(
            "no column is headed as a time. Give --time-unit if the first column holds the times, or "
            "--sample-rate if there is a row for each sample",
            table.shape.first_line,
        )
    note = "The file has no time column, so each row is taken as one sample."
    return Timebase(None, 1 / rate, table.settings.origin, note=note)


def timebase_of(column: Column, table: NamedTable, request: Request, rate: Fraction | None) -> Timebase:
    """Of a time column or an index. `rate` is the sample rate that the user or the file states."""
    if any(map(words.tells_time, column.cells[:2])):  # the first may be a bare 0
        if request.time_unit:
            raise TableError("--time-unit does not apply, as each time is a date or has its unit")
        first = column.cells[0]
        return Timebase(column.index, None, first_date=first if words.is_date(first) else "")
    note = _doubt_of_thousands(column, table)
    period = 1 / rate if rate else None
    if column.is_index:
        unit = _checked(request.time_unit or period, column, "--sample-rate")
        return Timebase(column.index, unit, table.settings.origin, note=note)
    stated = request.time_unit or _stated_unit(column, table, rate)
    if period and stated != period and _only_counts_rows(column, table, request, stated, period):
        note = f"Column {column.index + 1} only counts the rows, so they are spaced by the sample rate."
        return Timebase(column.index, period, table.settings.origin, note=note)
    return Timebase(column.index, _checked(stated, column, "--time-unit, such as s or us"), note=note)


def _stated_unit(column: Column, table: NamedTable, rate: Fraction | None) -> Fraction | None:
    """By the heading or the settings, or else the one in which the rows are a sample apart."""
    stated = words.seconds_in(column.heading.unit) or table.settings.time_unit
    if rate and table.sigrok_names:
        return _sigrok_unit(column.numbers, rate, stated)
    if not stated and table.settings.rate and column.rises:
        mean_step = sum(column.steps) / len(column.steps)
        for unit in _UNITS:
            if abs(mean_step * unit * table.settings.rate - 1) < 0.01:
                return unit
    return stated


def _sigrok_unit(times: list[float], rate: Fraction, stated: Fraction | None) -> Fraction | None:
    """sigrok counts in whole s, ms, µs ...: the largest that is no longer than a sample."""
    unit = Fraction(1)
    while unit * rate > 1:
        unit /= 1000
    if stated not in (None, unit) or any(time % 1 for time in times):
        return stated
    # libsigrok 0.5 adds up a truncated period, from one period on: 41 ns a sample at 24 MHz.
    # The stated sample rate mends the period. The late start is left as it is.
    truncated_period = 1 // (unit * rate)
    if times and times[0] != 0 and all(time % truncated_period == 0 for time in times):
        return 1 / (truncated_period * rate)
    return unit


def _only_counts_rows(
    column: Column, table: NamedTable, request: Request, unit: Fraction | None, period: Fraction
) -> bool:
    """Whether times that go up by one should give way to the sample `period`, as SignalTap's must."""
    if request.time_unit or not column.counts_rows:
        return False
    is_plainly_headed = column.written and column.heading.vagueness < words.VAGUE
    if is_plainly_headed and not request.sample_rate:  # only the flag outweighs such a heading
        return False
    # A list of changes counts its rows too, if one comes in each unit of time.
    return not (unit and unit > period and _lists_changes(table, column.index))


def _lists_changes(table: NamedTable, time_column: int) -> bool:
    """Whether every row changes some logic level, but for the last, which marks the end."""
    levels = [row[:time_column] + row[time_column + 1 :] for row in table.rows.values()]
    return all(row != after and set(row) <= {"0", "1"} for row, after in pairwise(levels[:-1]))


def _checked(unit: Fraction | None, column: Column, flag: str) -> Fraction:
    if unit is None:
        name = quoted(column.written) if column.written else column.index + 1
        raise TableError(f"the time column {name} has no unit: give {flag}")
    if not 1e-18 <= unit <= 3600:
        raise TableError("its headings give an impossible unit of time: give --time-unit")
    return unit


def _doubt_of_thousands(column: Column, table: NamedTable) -> str:
    """Refuses times such as `1,250`. Between semicolons, `1.250` gets a note if it fits as a decimal."""
    mark, name = (".", "point") if table.shape.delimiter == ";" else (",", "comma")
    marked = [cell for cell in column.cells if mark in cell]
    if not marked or not all(map(_THOUSANDS.fullmatch, marked)):
        return ""
    cell = marked[0]
    if mark == "." and min(column.steps, default=0) >= 0:
        return f"The point in {quoted(cell)} is taken as a decimal point, and not to mark thousands."
    line = next(line + 1 for line, row in table.rows.items() if cell in row)
    raise TableError(f"the {name} in {quoted(cell)} may mark thousands or decimals: save it without", line)
