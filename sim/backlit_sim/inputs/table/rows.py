"""Splits the block of samples into rows and cells, many thousands at once.

It finds where every delimiter and newline is, and copies out only the columns that are asked for. numpy's
`loadtxt` does not serve: it cannot take a column that ends early, nor say which line a row came from.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bytes, Integers, Mask, byte_set, first
from ..source import quoted
from ..text import decoded
from . import words
from .cells import TableError

_WIDEST_CELL = 96
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:[munpf]|µ|μ)?s\b)".encode())
# As word processors and spreadsheets write them: a minus sign, and spaces that do not break.
_TYPOGRAPHY = {"−".encode(): b"-", "\u00a0".encode(): b" ", "\u202f".encode(): b" ", b"\xa0": b" "}
_PADDING = byte_set(b' \t\f"')


class Shape(NamedTuple):
    """What a row of samples must look like."""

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
    """Some rows of samples, as places in their text."""

    shape: Shape
    text: bytes
    #: For each byte, whether it is more than a delimiter, a quote or a space.
    is_content: Mask
    #: Where in `text` the delimiters and the newlines are. Each cell lies between two of these.
    marks: Integers
    #: For each row, which of the marks are the newlines before it and after it, and its line in the file.
    first_mark: Integers
    last_mark: Integers
    lines: Integers

    def where(self, wanted: Mask | Integers) -> Self:
        return self._replace(
            first_mark=self.first_mark[wanted], last_mark=self.last_mark[wanted], lines=self.lines[wanted]
        )

    def column(self, index: int) -> NDArray[np.bytes_]:
        """One cell from each row, without quotes or spaces round it, and with a decimal point for a comma."""
        end = self._mark_before(index + 1)
        start = np.minimum(self._mark_before(index) + 1, end)
        self.refuse(end - start > _WIDEST_CELL, index, "is too long for a number")
        return _copied(self.text, start, end)

    def parse_each(self, index: int, parse: Callable[[str], float], cause: str) -> list[float]:
        """Parses a column cell by cell. A ValueError from `parse` is refused with `cause`."""
        cells = decoded(b"\n".join(self.column(index).tolist())).split("\n")
        numbers = []
        for row, cell in enumerate(cells):
            try:
                numbers.append(parse(cell))
            except ValueError:
                raise self.cell_error(row, index, cause) from None
        return numbers

    def is_filled_from(self, index: int) -> Mask:
        """For each row, whether it has anything in this column or a later one."""
        # `reduceat` answers for the stretch from each bound to the next, and every other one is wanted.
        bounds = np.column_stack((self._mark_before(index), self.marks[self.last_mark])).ravel()
        return np.logical_or.reduceat(self.is_content, bounds)[::2]

    def refuse(self, wrong: Mask, index: int, cause: str) -> None:
        """Blame the cell in column `index` of the first row that is `wrong`, if there is one."""
        row = first(wrong)
        if row is not None:
            raise self.cell_error(row, index, cause)

    def cell_error(self, row: int, index: int, cause: str) -> TableError:
        cell = self.text[self._mark_before(index)[row] + 1 : self._mark_before(index + 1)[row]]
        return self.error(row, f"{quoted(cell.strip())} {cause}")

    def error(self, row: int, cause: str) -> TableError:
        """A line of words is blamed as a whole, whatever `cause` its cells gave."""
        text = decoded(self.text[self.marks[self.first_mark[row]] + 1 : self.marks[self.last_mark[row]]])
        word = _first_word(text)
        # LTspice puts a title above each run of a sweep.
        if word and word in map(_first_word, self.shape.titles) and not words.is_value(word):
            cause = f"the file holds several runs, and {quoted(text)} begins another: save one run"
        elif not re.search(r"\d", text) and not words.is_value(word):
            cause = f"{quoted(text)} is no row of samples"
        return TableError(cause, int(self.lines[row]))

    def _mark_before(self, index: int) -> Integers:
        """For each row, the place of the mark before this column, or of its end if it is too short."""
        which = self.first_mark + index
        if index > self.shape.least_cells:
            which = np.minimum(which, self.last_mark)
        return self.marks.take(which)


def split_rows(pieces: Iterable[tuple[int, bytes]], shape: Shape) -> Iterator[Rows]:
    """Each piece is some whole lines, with the number of the first. Blank rows and comments are left out."""
    for first_line, piece in pieces:
        text = _tidied(b"\n" + piece.removesuffix(b"\n") + b"\n", shape)
        data = np.frombuffer(text, np.uint8)
        is_newline = data == ord("\n")
        is_delimiter = _delimiters(data, is_newline, shape.delimiter)
        is_content = (data > ord(" ")) & (data != ord('"')) & ~is_delimiter
        marks = np.flatnonzero(is_newline | is_delimiter)
        newlines = np.flatnonzero(is_newline[marks])
        lines = np.arange(len(newlines) - 1) + first_line
        rows = Rows(shape, text, is_content, marks, newlines[:-1], newlines[1:], lines)
        is_filled = np.logical_or.reduceat(is_content, marks[rows.first_mark])
        is_sample = is_filled & (lines >= shape.first_line)
        if is_sample.any():
            rows = rows if is_sample.all() else rows.where(is_sample)
            _check_widths(rows, is_finished=piece.endswith(b"\n"))
            yield rows


def _tidied(text: bytes, shape: Shape) -> bytes:
    """With plain characters, and with the lines that are no samples left blank.

    Each `in` is a quick test that spares most files the slow search after it.
    """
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
    """Which bytes part two cells."""
    found: Mask = data == ord(delimiter)
    if delimiter == " ":  # only the first blank after a word does
        is_blank = found | (data == ord("\t"))
        follows_a_word = ~np.roll(is_blank | is_newline, 1)
        found = is_blank & follows_a_word
    is_quote = data == ord('"')
    if is_quote.any():  # none does after an odd number of quotes in its line
        quotes = np.cumsum(is_quote, dtype=np.int32)
        in_earlier_lines = np.maximum.accumulate(np.where(is_newline, quotes, 0))
        found &= (quotes - in_earlier_lines) & 1 == 0
    return found


def _check_widths(rows: Rows, is_finished: bool) -> None:
    """Refuses a row with too few cells or too many. `is_finished` says that the last has its newline."""
    counts = rows.last_mark - rows.first_mark
    least, most = rows.shape.least_cells, rows.shape.most_cells
    short = first(counts < least)
    if short is not None:
        raise rows.error(short, f"the row is cut short: it has {counts[short]} of the {least} cells")
    long = first(rows.is_filled_from(most)) if counts.max() > most else None
    if long is not None:
        raise rows.error(long, f"the row has {counts[long]} cells, where the table has {most} columns")
    if not is_finished and counts[-1] == least and not rows.is_filled_from(least - 1)[-1]:
        raise rows.error(-1, "the file is cut short in the middle of this row")


def _copied(text: bytes, start: Integers, end: Integers) -> NDArray[np.bytes_]:
    """`text[start:end]` for each pair of places, trimmed, and with a point for each comma."""
    data = np.frombuffer(text, np.uint8)
    while (is_padded := _PADDING.take(data[start]) & (start < end)).any():
        start += is_padded
    while (is_padded := _PADDING.take(data[end - 1]) & (start < end)).any():
        end -= is_padded
    lengths = (end - start).astype(np.uint8)
    width = int(lengths.max(initial=1))
    # A view with an entry for each place in the text, which holds the `width` bytes from there on.
    windows = np.ndarray(len(text), f"S{width}", text + bytes(width), strides=(1,))
    letters = windows[start].view(np.uint8).reshape(-1, width)
    letters[letters == ord(",")] = ord(".")
    if lengths.min() < width:  # zeros end a shorter cell
        letters *= np.arange(width, dtype=np.uint8) < lengths[:, None]
    return letters.view(f"S{width}").ravel()


def _first_word(line: str) -> str:
    return re.split(r"[\W\d]", line)[0]
