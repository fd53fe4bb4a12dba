"""What turns a time column's cells into times: their unit, and where they count from."""

import re
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..request import Request
from ..source import quoted
from . import words
from .cells import TableError
from .columns import Column, Table

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([,.]\d{3})+")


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


def timebase_of_rows(table: Table, rate: Fraction | None) -> Timebase:
    if rate is None:
        raise TableError(
            "no column is headed as a time. Give --time-unit if the first column holds the times, or "
            "--sample-rate if there is a row for each sample",
            table.shape.first_line,
        )
    note = "The file has no time column, so each row is taken as one sample."
    return Timebase(None, 1 / rate, table.settings.origin, note=note)


def timebase_of(column: Column, table: Table, request: Request) -> Timebase:
    if any(map(words.tells_time, column.cells[:2])):
        if request.time_unit:
            raise TableError("--time-unit does not apply, as each time is a date or has its unit")
        return Timebase(column.index, None, first_date=next(filter(words.is_date, column.cells[:1]), ""))
    note = _note_on_thousands(column, table)
    rate, origin = request.sample_rate or table.settings.rate, table.settings.origin
    period = 1 / rate if rate else None
    if column.is_index:
        return Timebase(
            column.index, _checked(request.time_unit or period, column, "--sample-rate"), origin, note=note
        )
    unit = request.time_unit or _stated_unit(column, table, rate)
    if period and not request.time_unit and _yields_to_rate(column, unit, period, table, request):
        note = f"Column {column.index + 1} only counts the rows, so they are spaced by the sample rate."
        return Timebase(column.index, period, origin, note=note)
    return Timebase(column.index, _checked(unit, column, "--time-unit, such as s or us"), note=note)


def _stated_unit(column: Column, table: Table, rate: Fraction | None) -> Fraction | None:
    """By the heading or the settings, or else the one in which the rows are a sample apart."""
    unit, times = words.seconds_in(column.heading.unit) or table.settings.time_unit, column.numbers
    if rate and table.listed:
        return _sigrok_unit(times, rate, unit)
    if unit or not table.settings.rate or not column.rises:
        return unit
    samples_in_a_step = (times[-1] - times[0]) / (len(times) - 1) * table.settings.rate
    units = (Fraction(1, 1000**power) for power in range(5))
    return next((unit for unit in units if abs(samples_in_a_step * unit - 1) < 0.01), None)


def _sigrok_unit(times: list[float], rate: Fraction, stated: Fraction | None) -> Fraction | None:
    """sigrok counts in whole s, ms, µs ...: the largest that is no longer than a sample."""
    unit = Fraction(1)
    while unit * rate > 1:
        unit /= 1000
    if stated not in (None, unit) or any(time % 1 for time in times):
        return stated
    # libsigrok 0.5 adds up a truncated period, from one period on: 41 ns a sample at 24 MHz.
    step = 1 // (unit * rate)
    return 1 / (step * rate) if any(times[:1]) and not any(time % step for time in times) else unit


def _yields_to_rate(
    column: Column, unit: Fraction | None, period: Fraction, table: Table, request: Request
) -> bool:
    """Whether a time column only counts the rows. Against a plain heading, only the flag can say so."""
    is_plain = column.written and column.heading.vagueness < words.VAGUE
    if unit == period or not column.counts_rows or (is_plain and not request.sample_rate):
        return False
    # A list of changes counts its rows too, if one comes in each unit of time. Its last row marks the end.
    levels = [row[: column.index] + row[column.index + 1 :] for row in table.rows.values()][:-1]
    lists_changes = all(row != after and set(row) <= {"0", "1"} for row, after in pairwise(levels))
    return not (lists_changes and unit and unit > period)


def _checked(unit: Fraction | None, column: Column, flag: str) -> Fraction:
    if unit is None:
        name = quoted(column.written) if column.written else column.index + 1
        raise TableError(f"the time column {name} has no unit: give {flag}")
    if not 1e-18 <= unit <= 3600:
        raise TableError("its headings give an impossible unit of time: give --time-unit")
    return unit


def _like_thousands(column: Column, mark: str) -> str:
    """The first time that has this mark, if in all that have it the mark could be parting thousands."""
    marked = [cell for cell in column.cells if mark in cell]
    return marked[0] if marked and all(map(_THOUSANDS.fullmatch, marked)) else ""


def _note_on_thousands(column: Column, table: Table) -> str:
    """Where semicolons part the cells, a comma is a decimal comma and a point is in doubt."""
    if table.shape.delimiter == ";":
        cell = _like_thousands(column, ".")
        return cell and f"The point in {quoted(cell)} is taken as a decimal point, and not to mark thousands."
    if cell := _like_thousands(column, ","):
        line = next(line + 1 for line, row in table.rows.items() if cell in row)
        raise TableError(f"the comma in {quoted(cell)} may mark thousands or decimals: save it without", line)
    return ""
