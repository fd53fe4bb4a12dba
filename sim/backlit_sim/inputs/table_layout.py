"""Works out from a CSV file's first lines what its columns hold."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from ..units import parse_hertz, parse_time_unit
from .request import Request
from .source import Source, quoted
from .text import beginning

# A comma comes last, as it may be a decimal comma.
_DELIMITERS = "\t;|,"
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+−]?\d{1,3})?", re.I)
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", re.I)
_COMMENT = re.compile(r'\s*"?; ')
_TIME_NAME = re.compile(r"(?:time|timestamp|t|x|x-axis)(?:[\s_]*[(\[](.*)[)\]]|[\s_/]+(\S+))?", re.I)
_COUNTS_SAMPLES = {"sample", "samples", "sequence"}
_LEVEL_UNIT = re.compile(r"logic|value|m?v( [ad]c)?|(milli)?volts?|voltage", re.I)
_MILLIVOLTS = re.compile(r"(^|[(\[_ ])(mv( [ad]c)?|millivolts?)[)\]]?$", re.I)
_SAMPLE_RATE = re.compile(
    r'^\W*sample ?rate[\s:=,;"]+(\d[\d.]{0,20}(?:e[-+]?\d\d?)? ?[kmg]?(?:hz)?)[\s,;"]*$', re.I
)
_SIGROK_NAMES = re.compile(r"; channels \(\d+/\d+\):(.*)", re.I)
_HORIZONTAL_UNITS = re.compile(r"\W*horizontal units\W+(\w+)", re.I)


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int
    #: A name for each column. The time column and empty ones have none.
    names: list[str]
    #: The columns that are in millivolts.
    millivolts: set[int]
    #: None if there is a row for each sample.
    time_column: int | None
    #: Seconds in one unit of the time column, or in one row if there is none. None for ISO 8601.
    unit: Fraction | None
    #: Seconds to add to every time.
    origin: Fraction
    sample_rate: Fraction | None


def layout_of(source: Source, request: Request) -> Layout:
    return _Head(source, request).layout()


class _Head:
    """The first rows of data, and the titles, comments and headings above them."""

    def __init__(self, source: Source, request: Request) -> None:
        self._source = source
        self._request = request
        self._lines = beginning(source).split("\n")
        self._listed = [name for name in _cells(self._remark(_SIGROK_NAMES) or "") if name]
        self._first = self._first_row()
        self._delimiter = _delimiter(self._lines[self._first])
        self._row = self._cells(self._first)
        self._rate = request.sample_rate
        with suppress(ValueError):  # it may be only a title
            self._rate = self._rate or parse_hertz(self._remark(_SAMPLE_RATE) or "") or None

    def layout(self) -> Layout:
        names, units = self._headings()
        origin, step = Fraction(0), None
        if [name.lower() for name in names[-2:]] == ["start", "increment"] and all(
            map(_NUMBER.fullmatch, units[-2:])
        ):  # Rigol numbers its rows, and puts their times in the heading
            origin, step = (Fraction(_plain(cell)) for cell in units[-2:])
            names, units = names[:-2], units[:-2]
        time = self._time_column(names, units)
        if time is None:
            unit = self._row_period(names)
        elif _DATE.match(self._row[time]):
            unit = None
        else:
            unit = self._request.time_unit or step or self._unit(time, names[time], units[time])
        if unit is not None and not 1e-18 <= unit <= 3600:
            raise self._source.error("its headings give an impossible unit of time: give --time-unit")
        columns = [column for column in range(len(names)) if column != time]
        labels = {column: names[column] for column in columns}
        if not any(name and not _is_unit(name) for name in labels.values()):
            labels = self._invented_names(
                [column for column in columns if names[column] or self._row[column]]
            )
        return Layout(
            self._delimiter,
            self._first + 1,
            [labels.get(column, "") for column in range(len(names))],
            {column for column in columns if _MILLIVOLTS.search(units[column] or names[column])},
            time,
            unit,
            origin,
            self._rate,
        )

    def _remark(self, pattern: re.Pattern[str]) -> str | None:
        return next((found[1] for line in self._lines[:200] if (found := pattern.search(line))), None)

    def _cells(self, index: int) -> list[str]:
        return _cells(self._lines[index], self._delimiter)

    def _first_row(self) -> int:
        rows = [(index, cells) for index, line in enumerate(self._lines[:1000]) if any(cells := _cells(line))]
        for (index, cells), (_, following) in zip(rows, [*rows[1:], *rows[-1:]], strict=True):
            # sigrok may name its channels 0, 1, 2; and a lone number above the headings is a title.
            is_title = cells == self._listed or (sum(map(bool, cells)) == 1 and not _is_data(following))
            if _is_data(cells) and not is_title:
                return index
        raise self._source.error("no row of numbers is near the top of the file: is it a CSV capture?")

    def _headings(self) -> tuple[list[str], list[str]]:
        """Each column's name and unit, from the last rows above the data that are wide enough."""
        above = [self._cells(index) for index in range(self._first) if not _COMMENT.match(self._lines[index])]
        filled = sum(map(bool, self._row))
        rows = [cells for cells in above if any(cells) and sum(map(bool, cells)) >= filled - 1]
        if not any(self._is_time(cell) for row in rows for cell in row):
            rows = [cells for cells in rows if sum(map(bool, cells)) >= filled]
        names, units = rows[-1] if rows else [], []
        if len(rows) > 1 and len(rows[-2]) == len(names) and any(map(_is_unit, names[1:])):
            if all(_is_unit(cell) or _NUMBER.fullmatch(cell) for cell in names if cell):
                names, units = rows[-2:]
        width = len(names) or len(self._row)
        self._row = _padded(self._row, width)
        return _padded([name.lstrip("# ") for name in names], width), _padded(units, width)

    @staticmethod
    def _is_time(heading: str) -> bool:
        found = _TIME_NAME.fullmatch(heading)
        if found and (found[1] or found[2]):
            return len(heading) > 4 and heading[:4].lower() == "time" or bool(_time_unit(heading))
        return bool(found or _time_unit(heading))

    def _time_column(self, names: list[str], units: list[str]) -> int | None:
        named = [
            column
            for column, (name, unit) in enumerate(zip(names, units, strict=True))
            if self._is_time(name) or _time_unit(unit) or _DATE.match(self._row[column])
        ]
        first = next((column for column, cell in enumerate(self._row) if cell), 0)
        # A channel may be called T or NS, so away from the first column a short name needs more proof.
        for column in named:
            if len(names[column]) > 2 or units[column] or (column == first and not self._rate):
                return column
        counts = {names[first].lower(), units[first].lower()} & _COUNTS_SAMPLES
        unlisted = self._listed and not any(names) and len(names) == len(self._listed) + 1
        return first if counts or unlisted or self._request.time_unit or first in named else None

    def _row_period(self, names: list[str]) -> Fraction:
        if self._rate is None:
            raise self._source.error(
                "no column is headed as a time. Give --time-unit if the first column holds the times, or "
                "--sample-rate if there is a row for each sample",
                self._first + 1,
            )
        return 1 / self._rate

    def _unit(self, column: int, name: str, unit_cell: str) -> Fraction:
        stated = (
            _time_unit(unit_cell) or _time_unit(name) or _time_unit(self._remark(_HORIZONTAL_UNITS) or "")
        )
        if self._rate and not stated and {name.lower(), unit_cell.lower()} & _COUNTS_SAMPLES:
            return 1 / self._rate
        if self._rate and (sigrok := self._sigrok_unit(column, self._rate, stated)):
            return sigrok
        if stated is None:
            raise self._source.error(
                f"the time column {quoted(name)} has no unit: give --time-unit, such as s or us", self._first
            )
        return stated

    def _sigrok_unit(self, column: int, rate: Fraction, stated: Fraction | None) -> Fraction | None:
        """sigrok counts in the largest of s, ms, µs ... that is no longer than a sample."""
        per_second = next(1000**power for power in range(20) if 1000**power >= rate)
        rows = map(self._cells, range(self._first, min(self._first + 50, max(len(self._lines) - 1, 0))))
        cells = [row[column] for row in rows if len(row) > column and _is_data(row)] or [self._row[column]]
        if stated not in (None, Fraction(1, per_second)) or not all(
            re.fullmatch("[0-9]{1,20}", c) for c in cells
        ):
            return None
        # libsigrok 0.5 adds up a truncated period, from one period on: 41 ns a sample at 24 MHz.
        step = per_second // rate
        if int(cells[0]) and all(int(cell) % step == 0 for cell in cells):
            return 1 / (step * rate)
        return Fraction(1, per_second) if self._listed else None

    def _invented_names(self, columns: list[int]) -> dict[int, str]:
        """For columns that are headed only by a unit: sigrok's comment names them, or else their places do."""
        if len(columns) - len(self._listed) in (0, 1) and self._listed:  # one more is sigrok's trigger
            return dict(zip(columns, self._listed, strict=False))
        return {column: str(place) for place, column in enumerate(columns, 1)}


def _delimiter(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "", line)
    return next((delimiter for delimiter in _DELIMITERS if delimiter in bare.strip()), ",")


def _cells(line: str, delimiter: str | None = None) -> list[str]:
    """A line's cells, trimmed, without the empty ones at its end."""
    row = next(csv.reader([line], delimiter=delimiter or _delimiter(line), skipinitialspace=True))
    cells = [cell.strip().strip('"') for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]


def _plain(number: str) -> str:
    return number.replace(",", ".").replace("−", "-")


def _is_data(cells: list[str]) -> bool:
    first = next(filter(None, cells), "")
    return bool(_NUMBER.fullmatch(first) or (_DATE.match(first) and any(cells[1:])))


def _time_unit(heading: str) -> Fraction | None:
    """The unit in `Time [s]`, `time_us`, `(ms)` or `nanoseconds`."""
    found = _TIME_NAME.fullmatch(heading)
    word = (found[1] or found[2] or "") if found else heading.strip("()[]")
    with suppress(ValueError):
        if word[:1].isalpha() and word.lower() not in ("h", "min"):
            return parse_time_unit(word)
    return None


def _is_unit(cell: str) -> bool:
    word = cell.strip("()[]")
    return bool(_LEVEL_UNIT.fullmatch(word) or word.lower() in _COUNTS_SAMPLES or _time_unit(word))
