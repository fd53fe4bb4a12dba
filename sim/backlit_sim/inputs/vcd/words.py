"""Splits a block of a VCD's body into words, all at once."""

import re

import numpy as np
from numpy.typing import NDArray

from ..arrays import LEVELS, NO_LEVEL, Integers, byte_set

_COMMENT = re.compile(rb"\$comment(?:.*?(\$end)|.*)", re.S)
_ALL_BUT_NEWLINES_TO_SPACES = bytes(code if code == ord("\n") else ord(" ") for code in range(256))
#: Vectors, reals and strings: the next word is their identifier code, whatever it looks like.
_TAKES_A_CODE = byte_set(b"bBrRsS")
_MOST_DIGITS = 18
_CODE_BYTES = 7
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_CODE_BYTES + 1)], np.int64)


class Words:
    """The words of `text`. Each array has one entry for each; a value and its code count as one word.

    `rest` is an unfinished comment or value change at the end, which belongs with the next block.
    """

    def __init__(self, line: int, text: bytes) -> None:
        self._line = line
        self.rest = b""
        self.text = _COMMENT.sub(self._blanked, text) if b"$comment" in text else text
        self.bytes = np.frombuffer(self.text + b" " * (_CODE_BYTES + 2), np.uint8)
        blank = (self.bytes == ord(" ")) | ((self.bytes >= ord("\t")) & (self.bytes <= ord("\f")))
        bounds = np.flatnonzero(np.diff(blank, prepend=True))
        starts, ends = bounds[::2], bounds[1::2]
        self.start, self.end = starts, ends
        self.code_start, self.code_end = starts + 1, ends
        self.initial = self.bytes.take(starts)
        self.is_long = _TAKES_A_CODE.take(self.initial)
        # Some writers put a space after a lone level too.
        if (lone := self.code_start == ends).any():
            self.is_long |= lone & (LEVELS.take(self.initial) != NO_LEVEL)
        if self.is_long.any():
            self._join_values_to_codes(text)

    def _blanked(self, comment: re.Match[bytes]) -> bytes:
        if not comment[1]:
            self.rest = comment[0]
        return comment[0].translate(_ALL_BUT_NEWLINES_TO_SPACES)

    def _join_values_to_codes(self, text: bytes) -> None:
        # A code may begin with `b` too, so in a run of such words every second one is a code.
        index = np.arange(len(self.start))
        before_run = np.maximum.accumulate(np.where(self.is_long, -1, index))
        is_long = self.is_long & ((index - before_run) & 1 == 1)
        keep = np.concatenate(([True], ~is_long[:-1]))
        if is_long[-1]:
            self.rest, keep[-1] = text[self.start[-1] :], False
        kept = np.flatnonzero(keep)
        self.is_long, self.initial = is_long[kept], self.initial[kept]
        code = kept + self.is_long
        self.code_start, self.code_end = self.start[code] + ~self.is_long, self.end[code]
        self.start, self.end = self.start[kept], self.end[kept]

    def word(self, index: int) -> bytes:
        return self.text[self.start[index] : self.code_end[index]]

    def value(self, index: int) -> bytes:
        """A value change without its code."""
        return self.text[self.start[index] : self.code_start[index]].rstrip()

    @property
    def last_line(self) -> int:
        return self._line + self.text.count(b"\n")

    def line_of(self, index: int) -> int:
        return self._line + self.text.count(b"\n", 0, self.start[index])

    def numbers(self, which: Integers) -> Integers:
        """The digits after each word's first letter, or -1 where they are not plain digits that fit."""
        end = self.end[which]
        digits = end - self.start[which] - 1
        plain = (digits > 0) & (digits <= _MOST_DIGITS)
        numbers, fewest = np.zeros(len(which), np.int64), digits.min(initial=_MOST_DIGITS)
        # With this much in front, a slice stands in for `end - place`, which would be one more long array.
        padded = np.concatenate((np.zeros(_MOST_DIGITS, np.uint8), self.bytes - ord("0")))
        for place in range(min(digits.max(initial=0), _MOST_DIGITS), 0, -1):
            digit = padded[_MOST_DIGITS - place :].take(end)
            if place > fewest:
                digit *= digits >= place
            plain &= digit < 10
            numbers *= 10
            numbers += digit
        return np.where(plain, numbers, -1)

    def codes(self, which: Integers, numbering: "Codes") -> Integers:
        """Each word's identifier code, as a number."""
        start, end = self.code_start[which], self.code_end[which]
        eights = np.ndarray(len(self.bytes) - 7, "<i8", self.bytes, strides=(1,))
        length = end - start
        codes: Integers = (eights[start] & _LOW_BYTES.take(length, mode="clip")) | length << 56
        for index in np.flatnonzero(length > _CODE_BYTES):
            codes[index] = numbering.number(self.text[start[index] : end[index]])
        return codes


class Codes:
    """Numbers for identifier codes: a short code's own bytes and length, or else a negative serial number."""

    def __init__(self, declared: set[bytes]) -> None:
        self._long = {code: -serial for serial, code in enumerate(declared, 1) if len(code) > _CODE_BYTES}
        self._declared = np.array(sorted(map(self.number, declared)), np.int64)

    def number(self, code: bytes) -> int:
        if len(code) > _CODE_BYTES:
            return self._long.get(code, 0)
        return int.from_bytes(code, "little") | len(code) << 56

    def undeclared(self, numbers: Integers) -> NDArray[np.bool_]:
        unknown: NDArray[np.bool_] = (
            self._declared.take(self._declared.searchsorted(numbers), mode="clip") != numbers
        )
        return unknown
