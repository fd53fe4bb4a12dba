"""Step 4: chooses the times that each channel goes by.

A second time column must have the main one's heading, or a like heading and like times. A column with no
heading counts too, if its numbers rise as times do. Either serves the channels beside it.
"""

import re
from fractions import Fraction
from typing import NamedTuple

from ..request import Request
from ..source import quoted
from . import words
from .cells import TableError
from .columns import Column, NamedTable
from .rows import Shape
from .timebase import Timebase, timebase_of, timebase_of_rows


class Timebases(NamedTuple):
    #: For each column that is a channel.
    by_column: dict[int, Timebase]
    #: By column, what to say of a channel's times after its name.
    remarks: dict[int, list[str]]
    #: The sample rate that the user or the file states.
    rate: Fraction | None
    #: The table's, but that a row may end early where the channels have times of their own.
    shape: Shape


def choose_times(table: NamedTable, request: Request) -> Timebases:
    """A channel goes by a time column, or else by an index, or else by the count of its rows."""
    if request.time_unit and len(table.columns) == 1:
        raise TableError("--time-unit does not apply, as it has only one column: give --sample-rate")
    rate = request.sample_rate or table.settings.rate
    axes = _time_columns(table, request) or [column for column in table.columns if column.is_index]
    offered = {axis: timebase_of(axis, table, request, rate) for axis in axes}
    timebases, remarks = {}, {}
    for channel in _channel_columns(table, axes):
        if axes:
            axis = _axis_of(channel, axes, table)
            timebases[channel.index] = offered[axis]
            remarks[channel.index] = _remarks(channel, axis, axes, table, request)
        else:
            timebases[channel.index] = timebase_of_rows(table, rate)
    shape = table.shape
    if len(axes) > 1 and shape.delimiter != " ":  # between spaces, the later cells would slip to the left
        shape = shape._replace(least_cells=axes[1].index, is_ragged=True)
    return Timebases(timebases, remarks, rate, shape)


def _channel_columns(table: NamedTable, axes: list[Column]) -> list[Column]:
    """Among columns that have headings, one that has none only numbers the rows."""
    others = [column for column in table.columns if column not in axes and not column.is_index]
    return [column for column in others if column.written] or others


def _time_columns(table: NamedTable, request: Request) -> list[Column]:
    """The main one, which is the most plainly headed or else the first, and any that are like it."""
    headed = [column for column in table.columns if _is_headed_as_time(column, table)]
    if headed:
        main = min(headed, key=_vagueness)
    elif any(column.is_index for column in table.columns):
        return []
    elif request.time_unit:
        main = _first_but_an_index(table.columns)
    elif _begins_with_times(table):
        main = table.columns[0]
    else:
        return []
    return [column for column in table.columns if column is main or _is_second_time(column, main, table)]


def _vagueness(column: Column) -> tuple[int, bool]:
    """Of a column that is headed as a time. Among equal headings, one that advances is the plainer."""
    if _advances(column):
        return column.heading.vagueness, False
    # A first channel that is called T or S must not win by its name.
    rank = column.heading.vagueness if len(column.written) > 2 else words.VAGUE
    return rank, True


def _first_but_an_index(columns: list[Column]) -> Column:
    """pandas puts an index with no heading before the times, whose own heading may be vague."""
    first = columns[0]
    if not first.written and first.counts_rows:
        return next(filter(_may_be_times, columns), first)
    return first


def _may_be_times(column: Column) -> bool:
    """Whether it advances under a heading that at least hints at a time, as `Time A` does."""
    return (column.heading.is_time or "time" in column.written.lower()) and _advances(column)


def _is_headed_as_time(column: Column, table: NamedTable) -> bool:
    if column.is_index:
        return False
    if words.tells_time(words.cell_at(column.cells, 0)):
        return True
    has_unit_below = words.seconds_in(column.heading.unit) and column.heading.unit != column.written
    if len(column.written) > 2 or has_unit_below:
        return column.heading.is_time
    # A channel may be called T or FS, so a short name needs more proof.
    return column.heading.is_time and column is table.columns[0] and column.written not in table.sigrok_names


def _begins_with_times(table: NamedTable) -> bool:
    """Whether the settings show that the first column holds the times, though no heading says so."""
    first, count, settings = table.columns[0], len(table.columns), table.settings
    if count == 1:
        return False
    # sigrok names every column but the time.
    if not first.written and count == len(table.sigrok_names) + 1:
        return True
    # Tektronix and GW Instek give each channel that they name two columns: its times and its values.
    named = {setting.column: len(setting.values) for setting in reversed(settings.names)}
    if count == 2 * sum(named.values()) and min(first.steps, default=0) >= 0:
        return True
    return bool(settings.time_unit or settings.rate) and first.rises


def _is_second_time(column: Column, main: Column, table: NamedTable) -> bool:
    """The same heading is proof. Otherwise it needs channels of its own, and must be like `main`."""
    if column.written and column.written == main.written:
        return True
    is_next_to_main = abs(column.index - main.index) == 1
    has_no_channel_after = column is table.columns[-1] and not _is_on_the_right(main, table)
    if is_next_to_main or has_no_channel_after:
        return False
    if not column.written:  # as in ngspice's `wrdata`
        runs_like_a_time = column.rises and not column.counts_rows
        return column.index > main.index and (runs_like_a_time or column.cells == main.cells)
    return _is_headed_alike(column, main) and _runs_alike(column, main)


def _is_headed_alike(column: Column, main: Column) -> bool:
    """Whether they share their unit and a word, as `Analog time (s)` and `Digital time (s)` do."""
    own, other = (set(re.findall(r"[^\W\d_]+", each.heading.name.lower())) for each in (column, main))
    return column.heading.unit == main.heading.unit and bool(own & other)


def _runs_alike(column: Column, main: Column) -> bool:
    """Whether its numbers may be times that overlap those of `main`."""
    if column.counts_rows or not _advances(column):
        return False
    if not main.numbers:  # they are dates, or each has its unit
        return True
    return column.numbers[0] <= main.numbers[-1] and main.numbers[0] <= column.numbers[-1]


def _advances(column: Column) -> bool:
    """Whether its numbers may be times, even coarse ones. A logic level that goes high has too few."""
    needed = 2 if len(column.numbers) == 2 else 3
    return len(set(column.numbers)) >= needed and min(column.steps) >= 0


def _is_on_the_right(axis: Column, table: NamedTable) -> bool:
    """Whether a channel comes before this time column."""
    return any(
        column.written and not column.is_index for column in table.columns if column.index < axis.index
    )


def _axis_of(channel: Column, axes: list[Column], table: NamedTable) -> Column:
    """The nearest time column to its left, unless the table has its times on the right."""
    count_on_its_left = sum(axis.index < channel.index for axis in axes)
    if _is_on_the_right(axes[0], table) and axes[-1] is table.columns[-1]:
        return axes[count_on_its_left]
    return axes[max(count_on_its_left - 1, 0)]


def _remarks(
    channel: Column, axis: Column, axes: list[Column], table: NamedTable, request: Request
) -> list[str]:
    """Wherever another column might have been taken for the channel's times."""
    remarks = []
    if axis is not axes[0] and not axis.is_index:
        remarks.append(f"goes by its own times, in column {axis.index + 1}.")
    is_an_index = axis.is_index or (channel.written and not axis.written and axis.counts_rows)
    if request.time_unit and is_an_index:
        counts = f"goes by column {axis.index + 1}, which counts the rows"
        remarks.append(f"{counts}. If another holds the times, head it 'Time'.")
    return remarks + _nearer_times(channel, axis, axes, table)


def _nearer_times(channel: Column, axis: Column, axes: list[Column], table: NamedTable) -> list[str]:
    """A remark on each unused column that looks like a time, between a channel and its own."""
    remarks = []
    # The column right after a time column is a channel, whatever its heading.
    leftmost = axis.index + 2 if axis.index < channel.index else 0
    for other in table.columns:
        is_nearer = leftmost <= other.index < channel.index and other not in axes
        if is_nearer and _may_be_times(other):
            used, unused = quoted(axis.written), quoted(other.written)
            remarks.append(f"goes by {used}. If {unused} holds its times, give both the same heading.")
    return remarks
