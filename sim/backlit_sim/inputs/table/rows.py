"""Splits the block of samples into rows and cells, many thousands at once.

numpy's `loadtxt` would do for a plain table. But it needs rows of one length, gives no line numbers, and
takes longer over the short rows of a logic analyser.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Integers, Mask, byte_set, first
from ..source import quoted
from ..text import decoded
from . import words
from .cells import TableError

Cells = NDArray[np.bytes_]

_WIDEST_CELL = 96
_SPACE_BEFORE_UNIT = re.compile(rb"(?<=\d) (?=[munpf]?s\b)")
# As word processors and spreadsheets write them: a minus sign, and spaces that do not break.
_TYPOGRAPHY = {"−".encode(): b"-", "\u00a0".encode(): b" ", "\u202f".encode(): b" ", b"\xa0": b" "}
_PADDING = byte_set(b' \t\f"')


class Shape(NamedTuple):
    delimiter: str
    #: Of the samples, from 1.
    first_line: int
    #: How many cells a row must have, and how many it may fill.
    least_cells: int
    most_cells: int
    #: The lines above the samples, and those of them that a listing repeats on each page.
    titles: list[str]
    reprinted: list[str]
    #: Whether a time column may end before the others.
    is_ragged: bool = False


class Rows(NamedTuple):
    """Some rows of samples. A row's cells lie between the `marks` from its `first` to its `last`."""

    shape: Shape
    text: bytes
    #: Where in `text` the delimiters and the newlines are.
    marks: Integers
    first: Integers
    last: Integers
    lines: Integers

    def where(self, wanted: Mask | Integers) -> Self:
        return self._replace(first=self.first[wanted], last=self.last[wanted], lines=self.lines[wanted])

    def column(self, index: int) -> Cells:
        """One cell from each row, without quotes or spaces round it, and with a decimal point for a comma."""
        start, end = self._bounds(index)
        self.refuse(end - start > _WIDEST_CELL, index, "is too long for a number")
        data = np.frombuffer(self.text, np.uint8)
        while (padded := _PADDING.take(data[start]) & (start < end)).any():
            start += padded
        while (padded := _PADDING.take(data[end - 1]) & (start < end)).any():
            end -= padded
        length = (end - start).astype(np.uint8)
        width = int(length.max(initial=1))
        from_each_byte = np.ndarray(len(data), f"S{width}", self.text + bytes(width), strides=(1,))
        letters = from_each_byte[start].view(np.uint8).reshape(-1, width)
        letters[letters == ord(",")] = ord(".")
        if length.min() < width:
            letters *= np.arange(width, dtype=np.uint8) < length[:, None]
        return letters.view(f"S{width}").ravel()

    def refuse(self, wrong: Mask, index: int, cause: str) -> None:
        """Blame the cell in column `index` of the first row that is `wrong`, if there is one."""
        if (row := first(wrong)) is not None:
            start, end = self._bounds(index)
            raise self.error(row, f"{quoted(self.text[start[row] : end[row]].strip())} {cause}")

    def error(self, row: int, cause: str) -> TableError:
        text = decoded(self.text[self.marks[self.first[row]] + 1 : self.marks[self.last[row]]])
        word = _first_word(text)
        # A simulator puts a title above each run of a sweep.
        if word and word in map(_first_word, self.shape.titles) and not words.is_value(word):
            cause = f"the file holds several runs, and {quoted(text)} begins another: save one run"
        return TableError(cause, int(self.lines[row]))

    def _bounds(self, index: int) -> tuple[Integers, Integers]:
        """A row that has ended has an empty cell."""
        before, after = self.first + index, self.first + index + 1
        if self.shape.is_ragged:
            before, after = np.minimum(before, self.last), np.minimum(after, self.last)
        end = self.marks[after]
        return np.minimum(self.marks[before] + 1, end), end


def split_rows(pieces: Iterable[tuple[int, bytes]], shape: Shape) -> Iterator[Rows]:
    """Each piece is some whole lines, with the number of the first. Blank rows and comments are left out."""
    for line, piece in pieces:
        text = _tidied(b"\n" + piece.removesuffix(b"\n") + b"\n", shape)
        data = np.frombuffer(text, np.uint8)
        is_newline = data == ord("\n")
        is_delimiter = _delimiters(data, is_newline, shape.delimiter)
        marks = np.flatnonzero(is_newline | is_delimiter)
        bounds = np.flatnonzero(is_newline[marks])
        rows = Rows(shape, text, marks, bounds[:-1], bounds[1:], np.arange(len(bounds) - 1) + line)
        is_content = (data > ord(" ")) & (data != ord('"')) & ~is_delimiter
        is_sample = np.logical_or.reduceat(is_content, marks[rows.first]) & (rows.lines >= shape.first_line)
        if is_sample.any():
            rows = rows if is_sample.all() else rows.where(is_sample)
            _check_widths(rows, is_content, piece.endswith(b"\n"))
            yield rows


def _first_word(line: str) -> str:
    return re.split(r"[\W\d]", line)[0]


def _tidied(text: bytes, shape: Shape) -> bytes:
    if not text.isascii():
        for fancy, plain in _TYPOGRAPHY.items():
            text = text.replace(fancy, plain)
    for heading in shape.reprinted:
        text = text.replace(f"\n{heading}\n".encode(), b"\n\n")
    if shape.delimiter == " " and b"s" in text:
        text = _SPACE_BEFORE_UNIT.sub(b"", text)
    if b"#" in text:
        text = re.sub(rb"\n# .*", b"\n", text)  # #DIV/0! is no comment
    if shape.delimiter != ";" and b";" in text:
        text = re.sub(rb"\n;.*", b"\n", text)
    return text.replace(b"\0", b"?")  # numpy would take a zero byte for the end of its cell


def _delimiters(data: Bytes, is_newline: Mask, delimiter: str) -> Mask:
    found: Mask = data == ord(delimiter)
    if delimiter == " ":  # the first blank after a word ends it
        is_blank = found | (data == ord("\t"))
        found = is_blank & ~np.roll(is_blank | is_newline, 1)
    if (is_quote := data == ord('"')).any():
        quotes = np.cumsum(is_quote, dtype=np.int32)
        found &= (quotes - np.maximum.accumulate(quotes * is_newline)) & 1 == 0
    return found


def _check_widths(rows: Rows, is_content: Mask, is_finished: bool) -> None:
    count, least, most = rows.last - rows.first, rows.shape.least_cells, rows.shape.most_cells
    if (bad := first(count < least)) is not None:
        raise rows.error(bad, f"the row is cut short: it has {count[bad]} of the {least} cells")
    if count.max() > most:
        surplus = np.column_stack((np.minimum(rows.first + most, rows.last), rows.last))
        if (bad := first(np.logical_or.reduceat(is_content, rows.marks[surplus.ravel()])[::2])) is not None:
            raise rows.error(bad, f"the row has {count[bad]} cells, where the table has {most} columns")
    if not is_finished and count[-1] == least and not is_content[rows.marks[rows.last[-1] - 1] :].any():
        raise rows.error(-1, "the file is cut short in the middle of this row")
