"""Works out from a table's first lines what its columns hold."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from ..channels import Channel
from ..request import Request
from ..source import Source, quoted
from . import ports, words
from .head import Head

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+")


@dataclass(frozen=True)
class Timebase:
    #: None if there is a row for each sample, and no more.
    column: int | None
    #: Seconds in one unit of that column, or in one row. None if each cell says: a date, or `20 us`.
    unit: Fraction | None
    #: Seconds to add to every time.
    origin: Fraction = Fraction(0)


@dataclass(frozen=True)
class Column:
    index: int
    timebase: Timebase
    #: As the file writes it, and empty if it states none.
    unit: str
    #: Whether its first numbers are written with a point.
    has_point: bool
    port: ports.Port


class Layout:
    """What the rest of the table is read by."""

    def __init__(self, source: Source, request: Request) -> None:
        self._source = source
        self._request = request
        self.head = head = Head(source)
        self.sample_rate = request.sample_rate or head.settings.rate
        self.notes = [f"Line {line + 1}, below the headings, is skipped." for line in head.skipped[:1]]
        self._headings = {column: self._heading(column) for column in head.columns}
        indices = [c for c in head.columns if self._headings[c].is_index and self._rises(c, at_first=True)]
        self._counting: list[int] = []
        self.time_columns = self._time_columns(indices)
        timebases = {column: self._timebase(column, column in indices) for column in self.time_columns}
        columns = [column for column in head.columns if column not in {*timebases, *indices}]
        if any(head.names[column] for column in columns):
            columns = [column for column in columns if head.names[column]]
        if request.time_unit and len(head.columns) == 1:
            raise source.error("--time-unit does not apply, as it has only one column: give --sample-rate")
        by_row = None if timebases else Timebase(None, self._row_period(), head.settings.origin)
        units = dict(head.settings.by_column("unit", columns))
        self.channels: list[Channel[Column]] = []
        for column, (name, *aliases) in self._names(columns).items():
            timebase = by_row or timebases[self._time_column_of(column)]
            cells, unit = head.column(column), self._headings[column].unit
            has_point = any("." in cell or "," in cell for cell in cells)
            # An oscilloscope says volts among its settings even where it saves counts.
            unit = unit or units.get(column, "") * (has_point or words.volts_in(units.get(column, "")) != 1)
            port = ports.port(name, unit, cells)
            key = Column(column, timebase, "" if words.radix_in(unit) else unit, has_point, port)
            self.channels.append(Channel(name, key, port.bits, aliases=(*aliases, port.name), is_number=True))
        self.channels += ports.wires(self.channels)

    def _heading(self, column: int) -> words.Heading:
        above, below = words.heading(self.head.names[column]), words.heading(self.head.units[column])
        return words.Heading(below.name if below.is_index else above.name, below.unit or above.unit)

    def _numbers(self, column: int) -> list[Fraction]:
        return [
            number for number in map(words.number_in, self.head.column(column)[:50]) if number is not None
        ]

    def _rises(self, column: int, at_first: bool = False) -> bool:
        """Whether a column's numbers rise as no logic level could. An index need only begin so."""
        numbers = self._numbers(column)[: 3 if at_first else None]
        return len(numbers) > (1 if at_first else 2) and all(a < b for a, b in pairwise(numbers))

    def _time_columns(self, indices: list[int]) -> list[int]:
        head, settings, (first, *others) = self.head, self.head.settings, self.head.columns
        headed = [
            column for column in head.columns if column not in indices and self._is_headed_as_time(column)
        ]
        if indices and not headed:
            return indices
        numbers = self._numbers(first)
        is_timed = self._request.time_unit or (
            (head.listed and not any(head.names) and len(others) == len(head.listed))
            or (len(head.columns) == 2 * settings.count_of_channels() and numbers == sorted(numbers))
            or (others and (settings.time_unit or settings.rate) and self._rises(first))
        )
        if not headed and not is_timed:
            return []
        main = min(headed, key=self._vagueness, default=first)
        return [column for column in head.columns if column == main or self._is_further_time(column, main)]

    def _vagueness(self, column: int) -> int:
        name = self._headings[column].name.lower()
        if re.fullmatch(r"(times?|t|x([-_ ]\w+)?)?", name):
            return 0
        return (
            1 if re.fullmatch(r"time[ _]?stamps?", name) or words.tells_time(self.head.rows[0][column]) else 2
        )

    def _advances(self, column: int) -> bool:
        numbers = self._numbers(column)
        return numbers == sorted(numbers) and len(set(numbers)) >= (2 if len(numbers) == 2 else 3)

    def _counts_rows(self, column: int) -> bool:
        numbers = self._numbers(column)
        return len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))

    def notes_on(self, channel: Channel[Column]) -> list[str]:
        own, names = channel.key.timebase.column, self.head.names
        if own is None:
            return []
        notes = []
        if own in self._counting:
            notes.append(f"Column {own + 1} only counts the rows, so they are spaced by the sample rate.")
        if own != self.time_columns[0]:
            notes.append(f"{channel.name} goes by its own times, in column {own + 1}.")
        for column in self.head.columns:
            is_nearer = column < channel.key.index and not column <= own < channel.key.index
            is_nearer = is_nearer and abs(column - own) > 1 and column not in self.time_columns
            if is_nearer and self._is_headed_as_time(column) and self._advances(column):
                notes.append(
                    f"{channel.name} goes by {quoted(names[own])}. "
                    f"If {quoted(names[column])} holds its times, give both the same heading."
                )
        return notes

    def _is_further_time(self, column: int, first: int) -> bool:
        """Whether a column is a time like `first`, and no measurement such as `Width [s]`."""
        head, numbers = self.head, self._numbers(column)
        name, like = head.names[column], head.names[first]
        if name == like != "":
            return True
        if column == head.columns[-1] or abs(column - first) == 1:
            return False
        if not name:
            is_same = head.column(column) == head.column(first)
            return column > first and (is_same or (self._rises(column) and not self._counts_rows(column)))
        own, main, times = self._headings[column], self._headings[first], self._numbers(first)
        shared = set(re.findall(r"[^\W\d_]+", own.name.lower())) & set(
            re.findall(r"[^\W\d_]+", main.name.lower())
        )
        if not shared or own.unit != main.unit or not self._advances(column) or self._counts_rows(column):
            return False
        return bool(times) and numbers[0] <= times[-1] and times[0] <= numbers[-1]

    def _time_column_of(self, column: int) -> int:
        """The nearest to its left, unless the table has its times on the right."""
        left = [each for each in self.time_columns if each < column]
        on_the_right = (
            self.head.columns[0] < self.time_columns[0] and self.time_columns[-1] == self.head.columns[-1]
        )
        return self.time_columns[len(left)] if on_the_right or not left else left[-1]

    def _is_headed_as_time(self, column: int) -> bool:
        head, name = self.head, self.head.names[column]
        if words.tells_time(head.rows[0][column]) or words.seconds_in(words.heading(head.units[column]).unit):
            return True
        # A channel may be called T or FS, so a short name needs more proof.
        is_sure = len(name) > 2 or (column == head.columns[0] and name not in head.listed)
        return self._headings[column].is_time and is_sure

    def _row_period(self) -> Fraction:
        if self.sample_rate is None:
            raise self._source.error(
                "no column is headed as a time. Give --time-unit if the first column holds the times, or "
                "--sample-rate if there is a row for each sample",
                self.head.first + 1,
            )
        return 1 / self.sample_rate

    def _timebase(self, column: int, is_index: bool) -> Timebase:
        head, rate = self.head, self.sample_rate
        if any(map(words.tells_time, head.column(column)[:2])):
            if self._request.time_unit:
                raise self._source.error("--time-unit does not apply, as each time is a date or has its unit")
            return Timebase(column, None)
        self._refuse_thousands(column)
        numbers = self._numbers(column)
        if is_index:
            unit = 1 / rate if rate else None
        else:
            unit = words.seconds_in(self._headings[column].unit) or head.settings.time_unit
            if rate and head.listed:
                unit = _sigrok_unit(numbers, rate, unit) or unit
            elif head.settings.rate and not head.names[column] and numbers[:2] in ([0, 1], [1, 2]):
                unit, is_index = self._row_period(), True
            elif head.settings.rate and self._rises(column):
                unit = unit or _unit_by_step(
                    (numbers[-1] - numbers[0]) / (len(numbers) - 1), head.settings.rate
                )
        if rate and not is_index and self._only_counts(column, unit, rate):
            self._counting.append(column)
            unit, is_index = 1 / rate, True
        unit = self._request.time_unit or unit
        if unit is None:
            flag = "--sample-rate" if is_index else "--time-unit, such as s or us"
            name = quoted(head.names[column]) if head.names[column] else column + 1
            raise self._source.error(f"the time column {name} has no unit: give {flag}")
        if not 1e-18 <= unit <= 3600:
            raise self._source.error("its headings give an impossible unit of time: give --time-unit")
        return Timebase(column, unit, head.settings.origin if is_index else Fraction(0))

    def _only_counts(self, column: int, unit: Fraction | None, rate: Fraction) -> bool:
        if self._request.time_unit or unit == 1 / rate or not self._counts_rows(column):
            return False
        if not self._request.sample_rate and self._vagueness(column) < 2:
            return False
        rows = [row[:column] + row[column + 1 :] for row in self.head.rows[:-1]]
        lists_changes = all(a != b for a, b in pairwise(rows)) and all(
            len(c) < 2 for row in rows for c in row
        )
        return not (lists_changes and unit and unit > 1 / rate)

    def _refuse_thousands(self, column: int) -> None:
        times = [row[column] for row in self.head.rows]
        with_comma = [cell for cell in times if "," in cell]
        if self.head.delimiter != ";" and with_comma and all(map(_THOUSANDS.fullmatch, with_comma)):
            raise self._source.error(
                f"the comma in {quoted(with_comma[0])} may mark thousands or decimals: save it without",
                self.head.first + 1 + times.index(with_comma[0]),
            )

    def _names(self, columns: list[int]) -> dict[int, list[str]]:
        """What each column may be called, best first: by its heading, by the settings, or by its place."""
        head = self.head
        stated = list(head.settings.by_column("name", columns))
        if len(columns) - len(head.listed) in (0, 1):  # one more is sigrok's trigger
            stated += zip(columns, head.listed, strict=False)
        names = {}
        for place, column in enumerate(columns, 1):
            written = head.names[column]
            own = [written, words.heading(written).name]
            others = [name for where, name in stated if where == column]
            is_vague = words.is_unit(written) or not (head.listed or words.has_time(head.names))
            names[column] = list(filter(None, others + own if is_vague else own + others)) or [str(place)]
        return names


def _sigrok_unit(times: list[Fraction], rate: Fraction, stated: Fraction | None) -> Fraction | None:
    """sigrok counts in whole s, ms, µs ...: the largest that is no longer than a sample."""
    unit = Fraction(1)
    while unit * rate > 1:
        unit /= 1000
    if stated not in (None, unit) or any(time % 1 for time in times):
        return None
    # libsigrok 0.5 adds up a truncated period, from one period on: 41 ns a sample at 24 MHz.
    step = 1 // (unit * rate)
    return 1 / (step * rate) if times and times[0] and not any(time % step for time in times) else unit


def _unit_by_step(step: Fraction, rate: Fraction) -> Fraction | None:
    """The unit in which the rows are one sample apart."""
    units = (Fraction(1, 1000**power) for power in range(5))
    return next((unit for unit in units if abs(step * unit * rate - 1) < 0.01), None)
