"""Columns of whole numbers: a port's bits, or an ADC's counts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Integers, changes
from ..channels import Channel, Key, bit_numbers
from . import words

RADIX_ADVICE = "put [Hex], [Dec] or [Bin] after the column's name"
_RANGE = re.compile(r"(.+?) ?\[(\d{1,3})(?::|\.\.)(\d{1,3})\]")
_SPAN = re.compile(r"([a-z]+ ?)(\d{1,2}) ?(?:[-–:]|\.\.) ?\1(\d{1,2})", re.I)
_BINARY = re.compile(r"(?:0b|\d*'b|b)([01xz]+)|([01xz]+)b")
_HEX = re.compile(r"(?:0x|\d*'?h)([0-9a-fxz]+)|([0-9a-fxz]+)h", re.I)
#: An ADC that resolves a logic swing gives at least this many counts for it.
LEAST_COUNTS = 16


class Port(NamedTuple):
    """How to read a column as whole numbers, should that be asked for."""

    #: Without its range.
    name: str
    #: Its bit numbers, from the least significant.
    bits: range
    #: The radices that its digits could be in, the likeliest first.
    radices: tuple[int, ...]
    is_guess: bool


def port(name: str, unit: str, cells: list[str]) -> Port:
    """From a column's name, its unit and its first cells."""
    cells = [cell for cell in map(_bare, cells) if cell.strip("xXzZ-")]
    widths = {len(cell) for cell in cells}
    width = widths.pop() if len(widths) == 1 else 0
    is_bits = width > 1 and not any(cell.strip("01xXzZ-") for cell in cells)
    bits, short = None, words.heading(name).name
    if found := _RANGE.fullmatch(short):
        short, bits = found[1], bit_numbers(int(found[2]), int(found[3]))
    elif found := _SPAN.fullmatch(short):
        # Digits stand in the order of the heading, but a number counts from the lowest bit.
        ends = int(found[2]), int(found[3])
        bits = bit_numbers(*ends)
        bits = bits if is_bits and width == len(bits) else bit_numbers(max(ends), min(ends))
    is_padded = width > 1 and any(cell[0] == "0" and cell.isdigit() for cell in cells)
    has_letters = any(_HEX.fullmatch(cell) or re.search("(?i)[a-df]|^e|e$", cell) for cell in cells)
    nibbles, is_guess = bits and (len(bits) + 3) // 4, False
    if stated := words.radix_in(unit):
        radices: tuple[int, ...] = (stated,)
    elif cells and all(map(_BINARY.fullmatch, cells)):
        radices = (2,)
    elif is_bits and (width == len(bits) if bits else width > (2 if is_padded else 7) and not unit):
        radices, is_guess, bits = (2,), not bits, bits or range(width)
    elif (has_letters and all(_digits(cell, 16) for cell in cells)) or (is_padded and width == nibbles):
        radices = (16,)
    else:
        radices, is_guess = (10, 16) if is_padded else (10,), True
    return Port(short, bits or range(64), radices, is_guess)


def wires(columns: Sequence[Channel[Key]]) -> list[Channel[Key]]:
    """A channel for each bit that a heading such as `D0-D7` names, unless it has a column of its own."""
    taken = {column.name for column in columns}
    return [
        Channel(f"{found[1]}{bit}", column.key, offset=column.bits.index(bit))
        for column in columns
        if column.bits and (found := _SPAN.fullmatch(words.heading(column.name).name))
        for bit in sorted(column.bits)
        if f"{found[1]}{bit}" not in taken
    ]


def whole(cell: str, radix: int) -> tuple[int, int] | None:
    """A cell's number, and the mask of its unknown bits. None if it is no whole number."""
    cell = _bare(cell)
    if not cell.strip("xXzZ-") or cell.lower() == "nan":
        return 0, -1
    if found := _digits(cell, radix):
        digits, radix = found
        ones = f"{radix - 1:x}"
        unknown = "".join(ones if digit in "xz-" else "0" for digit in digits)
        return int(re.sub("[xz-]", "0", digits), radix), int(unknown, radix)
    number = words.number_in(cell) if radix == 10 else None
    return (int(number), 0) if number is not None and not number % 1 else None


def _bare(cell: str) -> str:
    return cell.replace(" ", "").replace("_", "")


def _digits(cell: str, radix: int) -> tuple[str, int] | None:
    """The digits and the radix of a number that is not decimal. A mark such as `0x` wins over `radix`."""
    if found := _HEX.fullmatch(cell):
        return (found[1] or found[2]).lower(), 16
    if radix != 16 and (found := _BINARY.fullmatch(cell)):
        return found[1] or found[2], 2
    if radix != 10 and not cell.lower().strip("0123456789abcdef"[:radix] + "xz-") and cell[0] != "-":
        return cell.lower(), radix
    return None


def looks_like_a_port(numbers: Integers, rows: Integers, is_sampled: bool) -> bool:
    """Whether whole numbers may be bits rather than an ADC's counts. Each lasts for some `rows`."""
    least, most = int(numbers.min()), int(numbers.max())
    if least < 0 or (least == 0 and np.isin(numbers, (0, most)).all()):  # then every bit that moves agrees
        return False
    if most - least < LEAST_COUNTS:
        return True
    # A port's lines mostly switch one at a time. So may the last bit of a noisy count, but far more often.
    flips = numbers[1:] ^ numbers[:-1]
    is_single = np.bitwise_count(flips) == 1
    is_quiet = not is_sampled or 4 * np.count_nonzero(flips) < rows.sum()
    crossings = changes(2 * numbers > least + most)[1:]
    # And a logic signal does not stay long between its levels.
    midway = np.abs(2 * numbers - least - most) < (most - least) / 3
    return bool(
        is_single[crossings].mean() > 0.9
        or (is_quiet and is_single[flips != 0].mean() >= 0.5)
        or rows[midway].sum() > rows.sum() / 5
    )
