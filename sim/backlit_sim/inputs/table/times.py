"""Step 4: chooses the times that each channel goes by."""

import re
from fractions import Fraction
from typing import NamedTuple

from ..request import Request
from ..source import quoted
from . import words
from .cells import TableError
from .columns import Column, Table
from .rows import Shape
from .timebase import Timebase, timebase_of, timebase_of_rows


class Times(NamedTuple):
    #: By column, for each that is a channel.
    timebases: dict[int, Timebase]
    #: What to say of a channel's times, after its name.
    remarks: dict[int, list[str]]
    #: The sample rate that the user or the file states.
    rate: Fraction | None
    #: The table's, but that a row may end early where the channels have times of their own.
    shape: Shape


def choose_times(table: Table, request: Request) -> Times:
    if request.time_unit and len(table.columns) == 1:
        raise TableError("--time-unit does not apply, as it has only one column: give --sample-rate")
    clocks = _time_columns(table, request) or [column for column in table.columns if column.is_index]
    timebases = {clock: timebase_of(clock, table, request) for clock in clocks}
    times = Times({}, {}, request.sample_rate or table.settings.rate, _shape(table.shape, clocks))
    for channel in _channel_columns(table, clocks):
        if clocks:
            clock = _clock_of(channel, clocks, table)
            times.timebases[channel.index] = timebases[clock]
            times.remarks[channel.index] = _remarks(channel, clock, clocks, table)
        else:
            times.timebases[channel.index] = timebase_of_rows(table, times.rate)
    return times


def _channel_columns(table: Table, clocks: list[Column]) -> list[Column]:
    """Among columns that have headings, one that has none only numbers the rows."""
    others = [column for column in table.columns if column not in clocks and not column.is_index]
    return [column for column in others if column.written] or others


def _time_columns(table: Table, request: Request) -> list[Column]:
    headed = [column for column in table.columns if _is_headed_as_time(column, table)]
    has_index = any(column.is_index for column in table.columns)
    if not headed and (has_index or not (request.time_unit or _begins_with_times(table))):
        return []
    main = min(headed, key=lambda column: column.heading.vagueness, default=table.columns[0])
    return [column for column in table.columns if column is main or _is_second_time(column, main, table)]


def _is_headed_as_time(column: Column, table: Table) -> bool:
    if column.is_index:
        return False
    if any(map(words.tells_time, column.cells[:1])) or words.seconds_in(column.heading.unit):
        return True
    # A channel may be called T or X, so a short name needs more proof.
    is_sure = len(column.written) > 2 or (column is table.columns[0] and column.written not in table.listed)
    return column.heading.is_time and is_sure


def _begins_with_times(table: Table) -> bool:
    """Whether the settings show that the first column holds the times, though no heading says so."""
    (first, *others), settings = table.columns, table.settings
    if table.listed and not first.written and len(others) == len(table.listed):
        return True
    named = {setting.column: len(setting.values) for setting in reversed(settings.names)}
    if len(table.columns) == 2 * sum(named.values()) and first.numbers == sorted(first.numbers):
        return True
    return bool(others and (settings.time_unit or settings.rate) and first.rises)


def _is_second_time(column: Column, main: Column, table: Table) -> bool:
    """The same heading is proof. Otherwise it needs channels around it, and numbers like those of `main`."""
    if column.written == main.written != "":
        return True
    if abs(column.index - main.index) == 1 or (
        column is table.columns[-1] and not _is_on_the_right(main, table)
    ):
        return False
    if not column.written:
        runs_like_a_time = column.rises and not column.counts_rows
        return column.index > main.index and (runs_like_a_time or column.cells == main.cells)
    if column.heading.unit != main.heading.unit or not _words_of(column) & _words_of(main):
        return False
    return _advances(column) and not column.counts_rows and _may_overlap(column.numbers, main.numbers)


def _may_overlap(times: list[float], others: list[float]) -> bool:
    """`others` is empty if those are dates, or each have their unit."""
    return not others or (times[0] <= others[-1] and others[0] <= times[-1])


def _is_on_the_right(clock: Column, table: Table) -> bool:
    """Whether a channel comes before this time column."""
    return any(
        column.written and not column.is_index for column in table.columns[: table.columns.index(clock)]
    )


def _words_of(column: Column) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", column.heading.name.lower()))


def _advances(column: Column) -> bool:
    """Whether its numbers may be times, even coarse ones. A logic level that goes high has too few."""
    numbers = column.numbers
    return numbers == sorted(numbers) and len(set(numbers)) >= (2 if len(numbers) == 2 else 3)


def _clock_of(channel: Column, clocks: list[Column], table: Table) -> Column:
    """The nearest time column to its left, unless the table has its times on the right."""
    before = sum(clock.index < channel.index for clock in clocks)
    on_the_right = _is_on_the_right(clocks[0], table) and clocks[-1] is table.columns[-1]
    return clocks[before if on_the_right else max(before - 1, 0)]


def _remarks(channel: Column, clock: Column, clocks: list[Column], table: Table) -> list[str]:
    """On a second time column that is used, and on a nearer one that is not."""
    remarks = []
    if clock is not clocks[0] and not clock.is_index:
        remarks.append(f"goes by its own times, in column {clock.index + 1}.")
    leftmost = clock.index + 2 if clock.index < channel.index else 0
    for other in table.columns:
        is_nearer = leftmost <= other.index < channel.index and other not in clocks
        if is_nearer and _is_headed_as_time(other, table) and _advances(other):
            used, unused = quoted(clock.written), quoted(other.written)
            remarks.append(f"goes by {used}. If {unused} holds its times, give both the same heading.")
    return remarks


def _shape(shape: Shape, clocks: list[Column]) -> Shape:
    if len(clocks) < 2 or shape.delimiter == " ":  # between spaces, what is left would slip to the left
        return shape
    return shape._replace(least_cells=clocks[1].index, is_ragged=True)
