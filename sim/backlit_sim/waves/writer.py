"""Writes a VCD from columns of values.

A second of pump clock is nine million changes, so the text is put together in numpy and not, as a VCD library
would, a change at a time.
"""

from collections.abc import Iterator, Mapping
from itertools import count, product
from string import ascii_letters
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from backlit_model.waveform import NS

__all__ = ["UNKNOWN", "Values", "VcdWriter", "nanoseconds", "with_clock"]

Values = NDArray[np.int32]
#: The value of a variable that is X.
UNKNOWN = -1

_NOT_YET_WRITTEN = -2


def nanoseconds(picoseconds: NDArray[np.int64]) -> NDArray[np.int64]:
    """The nearest."""
    return (picoseconds + NS // 2) // NS


def with_clock(
    rises: NDArray[np.int64], values: Mapping[str, Values]
) -> tuple[NDArray[np.int64], dict[str, Values]]:
    """Times and values with a row for each half of a clock, and with `clk`, from one row for each clock.

    `rises` has the picoseconds at which each clock begins, and at which the last ends.
    """
    edges = np.column_stack((rises[:-1], (rises[:-1] + rises[1:]) // 2)).ravel()
    clk = np.tile(np.array([1, 0], np.int32), len(rises) - 1)
    return nanoseconds(edges), {"clk": clk} | {name: column.repeat(2) for name, column in values.items()}


class VcdWriter:
    """Times are in nanoseconds, from `start` on. A variable's name has its scopes below `top`, with dots."""

    def __init__(self, file: BinaryIO, top: str, widths: Mapping[str, int], start: int) -> None:
        self._file = file
        self._widths = widths
        self._codes = dict(zip(widths, _codes(), strict=False))
        self._last = dict.fromkeys(widths, _NOT_YET_WRITTEN)
        self._has_begun = False
        # A VCD's own times cannot be negative. wellen, which Surfer reads with, refuses `$timezero`.
        # So a comment carries the shift, and backlit reads that comment back.
        self._zero = min(start, 0)
        lines = ["$version backlit $end", "$timescale 1 ns $end"]
        if self._zero:
            lines.append(f"$comment timezero {self._zero} $end")
        lines += [*self._declarations(top), "$enddefinitions $end"]
        file.write("".join(f"{line}\n" for line in lines).encode())

    def _declarations(self, top: str) -> Iterator[str]:
        """Each scope's own variables, and then the scopes in it."""
        scopes = {name: [top, *name.split(".")[:-1]] for name in self._widths}
        opened: list[str] = []
        for name in sorted(scopes, key=scopes.__getitem__):
            while opened != scopes[name][: len(opened)]:
                opened.pop()
                yield "$upscope $end"
            for scope in scopes[name][len(opened) :]:
                opened.append(scope)
                yield f"$scope module {scope} $end"
            width, own_name = self._widths[name], name.rpartition(".")[2]
            reference = f"{own_name} [{width - 1}:0]" if width > 1 else own_name
            yield f"$var wire {width} {self._codes[name]} {reference} $end"
        yield from ["$upscope $end"] * len(opened)

    def write(self, times: NDArray[np.int64], values: Mapping[str, Values]) -> None:
        """Add what each variable is at each of `times`, which rise. Only the changes take room."""
        if not self._has_begun:
            self._has_begun = True
            first = self._text(times[:1], {name: column[:1] for name, column in values.items()})
            self._file.write(first.replace(b"\n", b"\n$dumpvars\n", 1) + b"$end\n")
        self._file.write(self._text(times, values))

    def finish(self, time: int) -> None:
        self._file.write(b"#%d\n" % (time - self._zero))

    def _text(self, times: NDArray[np.int64], values: Mapping[str, Values]) -> bytes:
        """Each line is padded with zero bytes, put in its place in a table, and then squeezed."""
        changes = []
        lines_at = np.zeros(len(times), np.int64)
        for name, last in self._last.items():
            column = values[name]
            rows = np.flatnonzero(column != np.append(np.int32(last), column[:-1]))
            if len(rows):
                changes.append((rows, self._value_lines(name, column[rows])))
                lines_at[rows] += 1
                self._last[name] = int(column[-1])
        if not changes:
            return b""
        stamped = np.flatnonzero(lines_at)
        changes.insert(0, (stamped, _lines("#", times[stamped] - self._zero, 10, "\n")))
        lines_at[stamped] += 1

        table = np.zeros(lines_at.sum(), f"S{max(lines.itemsize for _, lines in changes)}")
        next_place = lines_at.cumsum() - lines_at
        for rows, lines in changes:
            table[next_place[rows]] = lines
            next_place[rows] += 1
        return table.tobytes().translate(None, b"\0")

    def _value_lines(self, name: str, values: Values) -> NDArray[np.bytes_]:
        code = self._codes[name]
        before, after = ("b", f" {code}\n") if self._widths[name] > 1 else ("", f"{code}\n")
        lines = _lines(before, np.maximum(values, 0), 2, after)
        lines[values == UNKNOWN] = f"{before}x{after}".encode()
        return lines


def _codes() -> Iterator[str]:
    """What stands for each variable in the file: A to Z, a to z, AA and so on."""
    letters = sorted(ascii_letters)
    return ("".join(code) for length in count(1) for code in product(letters, repeat=length))


def _lines(before: str, numbers: NDArray[np.integer], base: int, after: str) -> NDArray[np.bytes_]:
    """Each number between two texts. Zero bytes stand in place of its leading zeros."""
    digits = len(np.base_repr(int(numbers.max()), base))
    pattern = (before + "\0" * digits + after).encode()
    lines = np.full(len(numbers), pattern)
    columns = lines.view(np.uint8).reshape(len(numbers), -1)[:, len(before) :]
    for place in reversed(range(digits)):
        higher = numbers // base
        is_written = (numbers > 0) | (place == digits - 1)
        columns[:, place] = (numbers - higher * base + ord("0")) * is_written
        numbers = higher
    return lines
