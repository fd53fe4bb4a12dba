"""Splits a block of a table's text into rows and cells, all at once."""

import re
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..arrays import Integers, byte_set, changes, first
from ..source import Source, quoted
from ..text import decoded
from . import words
from .layout import Layout

Cells = NDArray[np.bytes_]
Mask = NDArray[np.bool_]
#: A number for each cell, and which cells have none.
Numbers = tuple[NDArray[np.float64], Mask]

_WIDEST_CELL = 96
_PADDING = byte_set(b' \t\f"')
_SPACE_BEFORE_UNIT = re.compile(rb"(?<=\d) (?=[munpf]?s\b)")
_WORD = re.compile(r"[^\W\d]+")
# As word processors and spreadsheets write them: a minus sign, and spaces that do not break.
_TYPOGRAPHY = {"−": "-", "\u00a0": " ", "\u202f": " "}


class Rows:
    """The rows of data in `text`, which begins on line `line`. Blank rows and comments are left out."""

    def __init__(self, source: Source, layout: Layout, line: int, text: bytes) -> None:
        self._source = source
        self._head = head = layout.head
        if not text.isascii():
            for fancy, plain in _TYPOGRAPHY.items():
                text = text.replace(fancy.encode(), plain.encode())
            text = text.replace(b"\xa0", b" ")
        for heading in head.reprinted:
            if heading in text:
                text = (b"\n" + text).replace(b"\n" + heading + b"\n", b"\n\n")[1:]
        if head.delimiter == " " and b"s" in text:
            text = _SPACE_BEFORE_UNIT.sub(b"", text)
        self._unfinished = not text.endswith(b"\n")
        # numpy would take a zero byte for the end of its cell.
        self._text = text.replace(b"\0", b"?") + b"\n" * self._unfinished
        self._bytes = data = np.frombuffer(self._text + bytes(_WIDEST_CELL), np.uint8)
        newline, delimiter = data == ord("\n"), data == ord(head.delimiter)
        if head.delimiter == " ":  # the first blank after a word ends it
            blank = delimiter | (data == ord("\t"))
            delimiter = blank & np.concatenate(([False], ~(blank | newline)[:-1]))
        if b'"' in text:
            quotes = np.cumsum(data == ord('"'))
            delimiter &= (quotes - np.maximum.accumulate(quotes * newline)) & 1 == 0
        #: Where each cell ends, after a first entry that stands for the newline before the block.
        self._marks = np.concatenate(([-1], np.flatnonzero(newline | delimiter)))
        bounds = np.concatenate(([0], np.flatnonzero(newline[self._marks])))
        starts = self._marks[bounds[:-1]] + 1
        content = (data > ord(" ")) & (data != ord('"')) & ~delimiter

        is_row = np.logical_or.reduceat(content, starts)
        is_row[: max(0, head.first + 1 - line)] = False
        is_row &= (data[starts] != ord("#")) | (data[starts + 1] != ord(" "))  # #DIV/0! is no comment
        is_row &= (data[starts] != ord(";")) | delimiter[starts]
        rows = np.flatnonzero(is_row)
        self._lines = rows + line
        self._first_mark, self._last_mark = bounds[rows], bounds[rows + 1]
        #: Columns with times of their own may end early, if what is left cannot slip to the left.
        self._is_ragged = len(layout.time_columns) > 1 and head.delimiter != " "
        self._check_widths(layout.time_columns[1] if self._is_ragged else len(head.names), content)

    def __len__(self) -> int:
        return len(self._lines)

    def where(self, wanted: Mask) -> Self:
        some = copy(self)
        some._lines, some._first_mark, some._last_mark = (
            each[wanted] for each in (self._lines, self._first_mark, self._last_mark)
        )
        return some

    def _check_widths(self, width: int, content: Mask) -> None:
        count, widest = self._last_mark - self._first_mark, self._head.widest
        if (bad := first(count < width)) is not None:
            raise self.error(bad, f"the row is cut short: it has {count[bad]} of the {width} cells")
        if (count > widest).any():
            seen, last = np.cumsum(content), self._last_mark
            allowed = np.minimum(self._first_mark + widest, last)
            if (bad := first(seen[self._marks[last]] > seen[self._marks[allowed]])) is not None:
                raise self.error(bad, f"the row has {count[bad]} cells, where the table has {widest} columns")
        if self._unfinished and len(self) and count[-1] == width:
            start = self._marks[self._last_mark[-1] - 1] + 1
            if not content[start:].any():
                raise self.error(len(self) - 1, "the file is cut short in the middle of this row")

    def column(self, index: int) -> Cells:
        """One cell from each row, without quotes or spaces round it, and with a decimal point for a comma."""
        before, after = self._first_mark + index, self._first_mark + index + 1
        if self._is_ragged:
            before, after = np.minimum(before, self._last_mark), np.minimum(after, self._last_mark)
        end = self._marks[after]
        start = np.minimum(self._marks[before] + 1, end)
        if (bad := first(end - start > _WIDEST_CELL)) is not None:
            raise self.error(bad, f"{quoted(self._text[start[bad] : end[bad]])} is too long for a number")
        self._trim(start, end)
        length = end - start
        width = max(1, int(length.max()))
        from_each_byte = np.ndarray(len(self._text), f"S{width}", self._bytes, strides=(1,))
        cells: Cells = from_each_byte[start]
        letters = cells.view(np.uint8).reshape(-1, width)
        letters[letters == ord(",")] = ord(".")
        if length.min() < width:
            letters *= np.arange(width, dtype=np.uint8) < length.astype(np.uint8)[:, None]
        return cells

    def _trim(self, start: Integers, end: Integers) -> None:
        while (padded := _PADDING.take(self._bytes[start]) & (start < end)).any():
            start += padded
        while (padded := _PADDING.take(self._bytes[end - 1]) & (start < end)).any():
            end -= padded

    def line(self, row: int) -> int:
        return int(self._lines[row])

    def error(self, row: int, cause: str) -> InputError:
        text = decoded(self._text[self._marks[self._first_mark[row]] + 1 : self._marks[self._last_mark[row]]])
        # A simulator puts a title above each run of a sweep.
        titles = {found[0] for title in self._head.lines[: self._head.first] if (found := _WORD.match(title))}
        if (found := _WORD.match(text)) and found[0] in titles and not words.is_value(found[0]):
            cause = f"the file holds several runs, and {quoted(text)} begins another: save one run"
        return self._source.error(cause, self.line(row))

    def cell_error(self, row: int, column: int, cause: str) -> InputError:
        start, end = self._marks[self._first_mark[row] + column :][:2]
        return self.error(row, f"{quoted(self._text[start + 1 : end].strip())} {cause}")


def floats(cells: Cells, read: Callable[[bytes], float]) -> Numbers:
    """All at once if they are plain numbers, and else by `each_read`."""
    with suppress(ValueError):
        return np.fromiter(map(float, cells.tolist()), np.float64, len(cells)), np.zeros(len(cells), np.bool_)
    return each_read(cells, read)


def each_read(cells: Cells, read: Callable[[bytes], float]) -> Numbers:
    """`read` is asked once for each distinct cell, and may raise ValueError. The number is then NaN."""
    changed = changes(cells)
    distinct, which = np.unique(cells[changed], return_inverse=True)
    numbers, wrong = np.full(len(distinct), np.nan), np.ones(len(distinct), np.bool_)
    for index, cell in enumerate(distinct.tolist()):
        with suppress(ValueError):
            numbers[index], wrong[index] = read(cell), False
    which = which[np.cumsum(changed) - 1]
    return numbers[which], wrong[which]
