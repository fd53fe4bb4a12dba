"""Works out from a CSV file's first lines what its columns hold."""

import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from ...units import parse_hertz
from ..request import Request
from ..source import Source, quoted
from ..text import beginning
from . import words

_MOST_TITLES = 1000
_ROWS_LOOKED_AT = 50
_COMMENT = re.compile(r'\s*"?; ')
_SAMPLE_RATE = re.compile(r'^\W*sample ?rate[\s:=,;"]+([\d.e+]+ ?[kmg]?(?:hz)?)[\s,;"]*$', re.I)
_SIGROK_NAMES = re.compile(r"; channels \(\d+/\d+\):(.*)", re.I)
_HORIZONTAL_UNITS = re.compile(r"horizontal units\W+(\w+)", re.I)
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+")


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


class Head:
    """The first rows of data, and the titles, comments and headings above them."""

    def __init__(self, source: Source, request: Request) -> None:
        self._source = source
        self._request = request
        self._lines = beginning(source).split("\n")[:_MOST_TITLES]
        #: The channels that sigrok's comment names.
        self._listed = list(filter(None, words.cells_of(self._remark(_SIGROK_NAMES))))
        self._first = self._first_row()
        self._delimiter = words.delimiter_of(self._lines[self._first])
        self._rate = request.sample_rate
        with suppress(ValueError):
            self._rate = self._rate or parse_hertz(self._remark(_SAMPLE_RATE)) or None
        #: Rigol numbers its rows, and puts the start and the increment of their times in the headings.
        self._origin, self._increment = Fraction(0), Fraction(0)
        names, units = self._headings()
        row = self._cells(self._first)
        width = len(names) or len(row)
        self._names, self._units, self._row = (
            (cells + [""] * width)[:width] for cells in (names, units, row)
        )

    def layout(self) -> Layout:
        time = self._time_column()
        unit = self._row_period() if time is None else self._unit(time)
        if unit is not None and not 1e-18 <= unit <= 3600:
            raise self._source.error("its headings give an impossible unit of time: give --time-unit")
        headings = [unit or name for name, unit in zip(self._names, self._units, strict=True)]
        return Layout(
            delimiter=self._delimiter,
            first_line=self._first + 1,
            names=self._channel_names(time),
            millivolts={column for column, heading in enumerate(headings) if words.in_millivolts(heading)},
            time_column=time,
            unit=unit,
            origin=self._origin,
            sample_rate=self._rate,
        )

    def _remark(self, pattern: re.Pattern[str]) -> str:
        return next((found[1] for line in self._lines[:200] if (found := pattern.search(line))), "")

    def _cells(self, index: int) -> list[str]:
        return words.cells_of(self._lines[index], self._delimiter)

    def _first_row(self) -> int:
        rows = [(index, cells) for index, line in enumerate(self._lines) if (cells := words.cells_of(line))]
        for (index, cells), (_, following) in zip(rows, [*rows[1:], *rows[-1:]], strict=True):
            # sigrok may name its channels 0, 1, 2; and a lone number above the headings is a title.
            is_title = cells == self._listed or (_filled(cells) == 1 and not words.is_data(following))
            if words.is_data(cells) and not is_title:
                return index
        raise self._source.error("no row of numbers is near the top of the file: is it a CSV capture?")

    def _headings(self) -> tuple[list[str], list[str]]:
        """The names, and perhaps the units below them: the last rows above the data that could head it."""
        needed = _filled(self._cells(self._first))
        above = {
            index: cells
            for index in range(self._first)
            if not _COMMENT.match(self._lines[index])
            and (cells := [cell.lstrip("# ") for cell in self._cells(index)])
            and (_filled(cells) >= needed or (_filled(cells) > 1 and _has_time(cells)))
        }
        upper, lower = [[], [], *above.values()][-2:]
        if len(upper) != len(lower) or not lower:
            return lower, []
        numbers = [number for number in map(words.number_in, lower) if number is not None]
        if [name.lower() for name in upper[-2:]] == ["start", "increment"] and len(numbers) == 2:
            self._origin, self._increment = numbers
            return upper[:-2], lower[:-2]
        if all(map(words.is_unit, filter(None, lower))):
            return upper, lower
        if _has_time(upper) and not _has_time(lower) and numbers and lower != self._listed:
            self._first = max(above)  # no heading, but a damaged row, which will be reported
            return upper, []
        return lower, []

    def _time_column(self) -> int | None:
        first = next((column for column, cell in enumerate(self._row) if cell), 0)
        for column, (name, unit) in enumerate(zip(self._names, self._units, strict=True)):
            if words.is_date(self._row[column]) or words.time_unit_in(unit):
                return column
            # A channel may be called T or FS, so a short name needs more proof.
            if words.heads_time(name) and (len(name) > 2 or (column == first and name not in self._listed)):
                return column
        unlisted = self._listed and not any(self._names) and len(self._names) == len(self._listed) + 1
        return first if unlisted or self._counts_samples(first) or self._request.time_unit else None

    def _counts_samples(self, column: int) -> bool:
        return words.counts_samples(self._units[column] or self._names[column])

    def _row_period(self) -> Fraction:
        if self._rate is None:
            raise self._source.error(
                "no column is headed as a time. Give --time-unit if the first column holds the times, or "
                "--sample-rate if there is a row for each sample",
                self._first + 1,
            )
        return 1 / self._rate

    def _unit(self, column: int) -> Fraction | None:
        if words.is_date(self._row[column]):
            return None
        last = min(self._first + _ROWS_LOOKED_AT, len(self._lines) - 1)  # the very last line may be cut
        rows = map(self._cells, range(self._first, max(last, self._first + 1)))
        cells = [row[column] for row in rows if len(row) > column]
        self._refuse_thousands(cells)
        if given := self._request.time_unit or self._increment:
            return given
        headings = (self._units[column], self._names[column], self._remark(_HORIZONTAL_UNITS))
        unit = next(filter(None, map(words.time_unit_in, headings)), None)
        if self._rate and self._counts_samples(column):
            unit = 1 / self._rate
        elif self._rate:
            unit = self._sigrok_unit(cells, self._rate, unit) or unit
        if unit is None:
            flag = "--sample-rate" if self._counts_samples(column) else "--time-unit, such as s or us"
            raise self._source.error(
                f"the time column {quoted(self._names[column])} has no unit: give {flag}"
            )
        return unit

    def _refuse_thousands(self, times: list[str]) -> None:
        with_comma = [cell for cell in times if "," in cell]
        if self._delimiter != ";" and with_comma and all(map(_THOUSANDS.fullmatch, with_comma)):
            raise self._source.error(
                f"the comma in {quoted(with_comma[0])} may mark thousands or decimals: save it without",
                self._first + 1 + times.index(with_comma[0]),
            )

    def _sigrok_unit(self, cells: list[str], rate: Fraction, stated: Fraction | None) -> Fraction | None:
        """sigrok counts in whole s, ms, µs ...: the largest that is no longer than a sample."""
        unit = Fraction(1)
        while unit * rate > 1:
            unit /= 1000
        times = [time for time in map(words.number_in, cells) if time is not None]
        if stated not in (None, unit) or not (stated or self._listed) or any(time % 1 for time in times):
            return None
        # libsigrok 0.5 adds up a truncated period, from one period on: 41 ns a sample at 24 MHz.
        step = 1 // (unit * rate)
        return 1 / (step * rate) if times and times[0] and not any(time % step for time in times) else unit

    def _channel_names(self, time: int | None) -> list[str]:
        names = ["" if column == time else name for column, name in enumerate(self._names)]
        if any(name and not (self._listed and (words.is_unit(name) or name == "Trigger")) for name in names):
            return names
        # With no names, or sigrok's `logic` for each, its comment names them, or else their places do.
        columns = [
            column for column, cell in enumerate(self._row) if column != time and (cell or names[column])
        ]
        fits = self._listed and len(columns) - len(self._listed) in (0, 1)  # one more is sigrok's trigger
        for place, column in enumerate(columns):
            names[column] = self._listed[place] if fits and place < len(self._listed) else str(place + 1)
        return names


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _has_time(cells: list[str]) -> bool:
    return any(map(words.heads_time, cells))
