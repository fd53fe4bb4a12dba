"""Finds the block of samples near the top of a table, and the headings and settings around it."""

import re
from itertools import islice

from ..source import Source
from ..text import beginning
from . import words
from .settings import Settings

_MOST_TITLES = 1000
_ROWS_LOOKED_AT = 200
_COMMENT = re.compile(r'\s*"?; ')
_RULE = re.compile(r"[-=\s]*")
_SIGROK_NAMES = re.compile(r"; channels \(\d+/\d+\):(.*)", re.I)
_TIME_OF_DAY = re.compile(r"(^| )\d\d?:\d\d")
_HEX = re.compile(r"[0-9a-f]{2,}", re.I)


class Head:
    """`names`, `units` and each of `rows` have a cell for every column up to the last with samples."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.lines = beginning(source).split("\n")[: _MOST_TITLES + _ROWS_LOOKED_AT]
        found = next(filter(None, map(_SIGROK_NAMES.search, self.lines[:200])), None)
        #: The channels that sigrok's comment names.
        self.listed = list(filter(None, words.cells_of(found[1]))) if found else []
        #: The first line with samples, from 0.
        self.first = self._first_of_numbers()
        self.delimiter = words.delimiter_of(self.lines[self.first])
        sample = self._cells(self.first)
        self.columns = _sample_columns(sample)
        self._reach_up(sample)

        # The very last line may be cut.
        looked_at = range(self.first, max(self.first + 1, len(self.lines) - 1))
        rows = list(islice(filter(None, map(self._cells, looked_at)), _ROWS_LOOKED_AT))
        beside = [[cell * (column not in self.columns) for column, cell in enumerate(row)] for row in rows]
        self.settings = Settings([*map(self._loose_cells, range(self.first)), *beside])
        #: The lines between the headings and the samples, from 0.
        self.skipped: list[int] = []
        names, units = self._headings(len(sample))
        width = len(names) or self.columns[-1] + 1
        #: How many cells a row may fill.
        self.widest = width
        if any(cell and not words.is_value(cell) for row in beside for cell in row[width:]):
            self.widest = max(map(len, rows))
        if self.delimiter != " ":  # a last heading, such as `Comment`, may have no cells below it
            width = min(width, 1 + max(self.lines[index].count(self.delimiter) for index in looked_at))
        self.columns = [c for c in range(width) if c in self.columns or any(names[c : c + 1])]
        #: The headings' lines, which a listing repeats on each page.
        self.reprinted = [
            line.encode()
            for line in [*filter(str.strip, self.lines[: self.first])][-2:]
            if _RULE.fullmatch(line) or words.has_time(line.split()[1:2])
        ]
        self.names, self.units, *self.rows = (
            (cells + [""] * width)[:width] for cells in (names, units, *rows)
        )

    def column(self, index: int) -> list[str]:
        """The first cells of a column, but for empty ones."""
        return [row[index] for row in self.rows if row[index]]

    def _cells(self, index: int) -> list[str]:
        return words.cells_of(self.lines[index], self.delimiter)

    def _loose_cells(self, index: int) -> list[str]:
        """Settings are not parted by spaces, though the samples may be."""
        line = self.lines[index]
        return words.cells_of(line, self.delimiter if self.delimiter in line.replace(" ", "") else "\t")

    def _first_of_numbers(self) -> int:
        """The first line that begins with a number, and is no title."""
        first, is_lone = None, False
        for index, line in enumerate(self.lines[:_MOST_TITLES]):
            cells = words.cells_of(line)
            if not cells or cells == self.listed:  # sigrok may name its channels 0, 1, 2
                continue
            if words.is_data(cells):
                if first is not None:
                    break
                first, is_lone = index, _filled(cells) == 1
            elif (is_lone and not all(map(words.is_value, cells))) or (words.has_time(cells) and cells[1:]):
                first = None
        if first is None:
            raise self._source.error("no row of numbers is near the top of the file: is it a CSV capture?")
        return first

    def _reach_up(self, sample: list[str]) -> None:
        """Take in the rows above that have samples too: beside a setting, or written as words."""
        above = [(index, cells) for index in range(self.first) if (cells := self._table_cells(index))]
        while above and above[-1][1] != self.listed:
            index, cells = above.pop()
            if len(cells) <= self.columns[-1]:
                return
            own = [(cells[column], sample[column]) for column in self.columns]
            beside_a_setting = self.columns[0] >= 2 and any(words.is_number(cell) for cell, _ in own)
            in_words = all(
                words.is_value(cell) or (_HEX.fullmatch(cell) and len(cell) == len(like))
                for cell, like in own
            )
            is_headed = bool(above) and len(above[-1][1]) == len(cells) == len(sample)
            if not (beside_a_setting or (in_words and is_headed and not any(cells[: self.columns[0]]))):
                return
            self.first = index

    def _table_cells(self, index: int) -> list[str]:
        """The cells of a line above the samples, if it could be part of the table."""
        line = self.lines[index]
        if _COMMENT.match(line) or _RULE.fullmatch(line):
            return []
        bare = line.lstrip("#% ").rstrip()
        # Headings may be lined up with spaces even over samples that are parted by tabs.
        if self.delimiter == " " or (self.delimiter == "\t" and "\t" not in line):
            wide = re.split(r"\s{2,}|\t", bare)
            if len(wide) == len(self.columns) and words.has_time(wide):
                return wide
        if self.delimiter == " ":
            return words.cells_of(bare, " ")
        return [cell.lstrip("#% ") for cell in self._cells(index)]

    def _headings(self, width: int) -> tuple[list[str], list[str]]:
        """The names, and perhaps the units below them: the last rows that could head the samples."""
        rows = self._rows_above(width)
        order = list(rows)
        of_settings = {setting.line for setting in self.settings.all if not setting.column}

        def could_head(place: int) -> bool:
            cells = rows[order[place]]
            if place < 0 or cells[0].endswith(":") or any(map(_TIME_OF_DAY.search, cells)):
                return False
            if order[place] in of_settings and not words.has_time(cells[:1]):
                return False
            is_full = _filled(cells) + (self.columns[0] == 0 and not cells[0]) >= len(self.columns)
            return is_full or (_filled(cells) > 1 and words.has_time(cells))

        last = next(filter(could_head, reversed(range(len(order)))), None)
        if last is None:
            return [], []
        if last < len(order) - 1:  # with other lines below it, it must show that it is no setting
            lead = words.heading("".join(rows[order[last]][self.columns[0] :][:1]))
            if not (lead.is_time or lead.is_index or lead.unit):
                return [], []
        else:  # rows of numbers right below the headings are damaged samples, which will be reported
            top = last
            while top and _is_row(rows[order[top]]) and rows[order[top]] != self.listed:
                top -= 1
            if top < last and could_head(top) and words.has_time(rows[order[top]]):
                self.first, last = order[top + 1], top
        lower, upper = rows[order[last]], rows[order[last - 1]] if could_head(last - 1) else []
        self.skipped = order[last + 1 :] if order[-1] < self.first else []
        if len(upper) in (len(lower), width) and _are_units(lower, upper):
            return upper, lower
        return lower, []

    def _rows_above(self, width: int) -> dict[int, list[str]]:
        """By their lines. Settings past the samples' `width` are cut off, with the values below them."""
        rows, end_above = {}, None
        for index in range(self.first):
            if any(cells := self._table_cells(index)):
                own = (each.column for each in self.settings.all if each.line == index)
                end = next((column for column in own if column >= width), None)
                rows[index], end_above = cells[: end or end_above], end
        return {index: cells for index, cells in rows.items() if any(cells)}


def _sample_columns(row: list[str]) -> list[int]:
    """The filled cells of a row, but for a setting that is set apart by an empty cell."""
    columns, is_setting = list[int](), False
    for column, cell in enumerate(row):
        begins = bool(columns) and not row[column - 1] and not (words.is_value(cell) or words.is_date(cell))
        is_setting = bool(cell) and (is_setting or begins)
        if cell and not is_setting:
            columns.append(column)
    return columns


def _are_units(cells: list[str], above: list[str]) -> bool:
    """Whether `cells` are the units of the names `above`. One that is known will do below clear headings."""
    units = [words.is_unit(cell) for cell in cells if cell]
    if any(map(words.is_number, above)):  # a setting, unless the channels are numbered
        return all(units) and words.has_time(above)
    lead = words.heading(above[0] if above else "")
    return any(units) if lead.is_time or lead.is_index else all(units)


def _is_row(cells: list[str]) -> bool:
    """Whether cells that begin with a word go on as samples would."""
    return any(map(words.is_number, cells[1:])) and not words.has_time(cells)


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))
