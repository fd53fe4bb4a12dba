"""Splits a block of CSV text into rows and cells, all at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...errors import InputError
from ..arrays import Integers, byte_set, first
from ..source import Source, quoted
from .layout import Layout

Cells = NDArray[np.bytes_]

_WIDEST_CELL = 64
_PADDING = byte_set(b' \t"')
# As word processors and spreadsheets write them: a minus sign, and spaces that do not break.
_TYPOGRAPHY = {"−": "-", "\u00a0": " ", "\u202f": " "}


class Rows:
    """The rows of data in `text`, which begins on line `line`. Blank rows and comments are left out."""

    def __init__(self, source: Source, layout: Layout, line: int, text: bytes) -> None:
        self._source = source
        if not text.isascii():
            for fancy, plain in _TYPOGRAPHY.items():
                text = text.replace(fancy.encode(), plain.encode())
            text = text.replace(b"\xa0", b" ")
        self._unfinished = not text.endswith(b"\n")
        self._text = text + b"\n" * self._unfinished
        self._bytes = data = np.frombuffer(self._text + bytes(_WIDEST_CELL), np.uint8)
        newline, delimiter = data == ord("\n"), data == ord(layout.delimiter)
        if b'"' in text:
            quotes = np.cumsum(data == ord('"'))
            delimiter &= (quotes - np.maximum.accumulate(quotes * newline)) & 1 == 0
        #: Where each cell ends, after a first entry that stands for the newline before the block.
        self._marks = np.concatenate(([-1], np.flatnonzero(newline | delimiter)))
        bounds = np.concatenate(([0], np.flatnonzero(newline[self._marks])))
        starts = self._marks[bounds[:-1]] + 1
        content = ~(newline | delimiter | _PADDING.take(data))
        content[len(self._text) :] = False

        is_row = np.logical_or.reduceat(content, starts)
        is_row[: max(0, layout.first_line - line)] = False
        is_row &= (data[starts] != ord("#")) | (data[starts + 1] != ord(" "))  # #DIV/0! is no comment
        is_row &= (data[starts] != ord(";")) | delimiter[starts]
        rows = np.flatnonzero(is_row)
        self._lines = rows + line
        self._first_mark, self._last_mark = bounds[rows], bounds[rows + 1]
        self._check_widths(len(layout.names), content)

    def __len__(self) -> int:
        return len(self._lines)

    def _check_widths(self, width: int, content: NDArray[np.bool_]) -> None:
        count = self._last_mark - self._first_mark
        if (bad := first(count < width)) is not None:
            raise self.error(bad, f"the row is cut short: it has {count[bad]} of the {width} cells")
        if (count > width).any():
            seen = np.cumsum(content)
            if (
                bad := first(seen[self._marks[self._last_mark]] > seen[self._marks[self._first_mark + width]])
            ) is not None:
                raise self.error(bad, f"the row has {count[bad]} cells, where the table has {width} columns")
        if self._unfinished and len(self) and count[-1] == width:
            start = self._marks[self._last_mark[-1] - 1] + 1
            if not content[start:].any():
                raise self.error(len(self) - 1, "the file is cut short in the middle of this row")

    def column(self, index: int) -> Cells:
        """One cell from each row, without quotes or spaces round it, and with a decimal point for a comma."""
        start = self._marks[self._first_mark + index] + 1
        end = self._marks[self._first_mark + index + 1]
        if (bad := first(end - start > _WIDEST_CELL)) is not None:
            raise self.error(bad, f"{quoted(self._text[start[bad] : end[bad]])} is too long for a number")
        self._trim(start, end)
        length = end - start
        width = max(1, int(length.max()))
        letters = sliding_window_view(self._bytes, width)[start]
        letters[letters == 0] = ord("?")  # numpy would take a zero byte for the end of the cell
        letters[letters == ord(",")] = ord(".")
        letters *= np.arange(width) < length[:, None]
        cells: Cells = letters.view(f"S{width}").ravel()
        return cells

    def _trim(self, start: Integers, end: Integers) -> None:
        while (padded := _PADDING.take(self._bytes[start]) & (start < end)).any():
            start += padded
        while (padded := _PADDING.take(self._bytes[end - 1]) & (start < end)).any():
            end -= padded

    def error(self, row: int, cause: str) -> InputError:
        return self._source.error(cause, int(self._lines[row]))

    def cell_error(self, row: int, column: int, cause: str) -> InputError:
        start, end = self._marks[self._first_mark[row] + column :][:2]
        return self.error(row, f"{quoted(self._text[start + 1 : end].strip())} {cause}")
