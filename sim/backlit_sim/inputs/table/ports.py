"""How a column's values are written, and how to read them as the bits of a port."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..channels import Channel, bit_numbers
from . import words

RADIX_ADVICE = "put [Hex], [Dec] or [Bin] after the column's name"
_RADIX_NAMES = {2: "binary", 8: "octal", 10: "decimal", 16: "hexadecimal"}
#: Headings that give a port's bits: `Data[7:0]`, and `D0-D7`.
_RANGE = re.compile(r"(?P<port>.+?) ?\[(?P<left>\d{1,3})(?::|\.\.)(?P<right>\d{1,3})\]")
_SPAN = re.compile(r"(?P<wire>[a-z]+ ?)(?P<left>\d{1,2}) ?(?:[-–:]|\.\.) ?(?P=wire)(?P<right>\d{1,2})", re.I)
#: Digits with a mark of their radix before or after them: `0b101`, `8'h1F`, `1Fh`.
_MARKED_BINARY = re.compile(r"(?:0b|\d*'b|b)([01xz]+)|([01xz]+)b")
_MARKED_HEX = re.compile(r"(?:0x|\d*'?h)([0-9a-fxz]+)|([0-9a-fxz]+)h", re.I)
_ANY_HEX = re.compile(rf"{_MARKED_HEX.pattern}|[0-9a-fxz][0-9a-fxz-]*", re.I)
#: What a decimal number cannot have. An `e` between digits may be an exponent.
_HEX_LETTER = re.compile(r"[a-dfh]|^e|e$|^0x", re.I)
_LEADING_ZERO = re.compile(r"0\d+")
_UNKNOWN = "xXzZ-"
_UNKNOWN_DIGIT = re.compile(f"[{_UNKNOWN}]")


class Notation(NamedTuple):
    """How a column's values are written."""

    column: int
    #: As the file writes it, and empty if it states none.
    unit: str
    #: Whether its first numbers have a decimal point.
    has_point: bool
    #: Its name without a range, and its bit numbers from the least significant.
    port: str
    bits: range
    #: The radices that its digits could be in, the likeliest first.
    radices: tuple[int, ...]
    is_guess: bool

    @property
    def radix_name(self) -> str:
        return " or ".join(_RADIX_NAMES[radix] for radix in self.radices)


TableChannel = Channel[Notation]


def notation(column: int, name: str, unit: str, set_unit: str, cells: list[str]) -> Notation:
    """From a column's name, the units in its heading and among the settings, and its first cells."""
    has_point = any("." in cell or "," in cell for cell in cells)
    if not unit and (has_point or words.volts_in(set_unit) != 1):  # GW Instek says volts even of its counts
        unit = set_unit
    cells = [cell for cell in map(_ungrouped, cells) if cell.strip(_UNKNOWN)]
    port, bits = _declared(words.heading(name).name, _binary_width(cells))
    if stated := words.radix_in(unit):
        return Notation(column, "", has_point, port, bits or range(64), (stated,), is_guess=False)
    radices, is_guess = _radices(cells, bits, unit)
    if radices == (2,) and is_guess:
        bits = range(_binary_width(cells))
    return Notation(column, unit, has_point, port, bits or range(64), radices, is_guess)


def wires(columns: Sequence[TableChannel]) -> list[TableChannel]:
    """A channel for each bit that a heading such as `D0-D7` names, unless it has a column of its own."""
    channels = []
    for column in columns:
        if span := _SPAN.fullmatch(column.key.port):
            for bit in sorted(column.key.bits):
                channels.append(
                    Channel(f"{span['wire']}{bit}", column.key, offset=column.key.bits.index(bit))
                )
    taken = {column.name for column in columns}
    return [channel for channel in channels if channel.name not in taken]


def whole_number(notation: Notation, offset: int | None, cell: str) -> float:
    """A cell's number, or its bit at `offset`. Raises ValueError unless all its radices agree."""
    cell = _ungrouped(cell)
    if not cell.strip(_UNKNOWN) or cell.lower() == "nan":
        return np.nan
    readings = set()
    for radix in notation.radices:
        least, most = _least_and_most(cell, radix)
        if offset is not None:
            if least >= 1 << len(notation.bits):
                raise ValueError("too wide for the port")
            least, most = least >> offset & 1, most >> offset & 1
        readings.add(float(min(least, 1 << 62)) if least == most else np.nan)
    if len(readings) > 1:
        raise ValueError("the radices disagree")
    return readings.pop()


def _least_and_most(cell: str, radix: int) -> tuple[int, int]:
    """A number with its unknown bits low, and with them high. A mark such as `0x` wins over `radix`."""
    if found := _MARKED_HEX.fullmatch(cell):
        cell, radix = found[1] or found[2], 16
    elif radix != 16 and (found := _MARKED_BINARY.fullmatch(cell)):
        cell, radix = found[1] or found[2], 2
    if radix == 10:
        number = words.number_in(cell)
        if number is None or number % 1:
            raise ValueError("not a whole number")
        return int(number), int(number)
    if not _ANY_HEX.fullmatch(cell):
        raise ValueError("not digits")
    highest_digit = f"{radix - 1:x}"
    return int(_UNKNOWN_DIGIT.sub("0", cell), radix), int(_UNKNOWN_DIGIT.sub(highest_digit, cell), radix)


def _declared(name: str, binary_digits: int) -> tuple[str, range]:
    """A port's name and its bits, which are none if its heading does not give them."""
    if found := _RANGE.fullmatch(name):
        return found["port"], bit_numbers(int(found["left"]), int(found["right"]))
    if found := _SPAN.fullmatch(name):
        # The PPK2's digits stand in the order of its heading, but a number counts from the lowest bit.
        bits = bit_numbers(int(found["left"]), int(found["right"]))
        return name, bits if binary_digits == len(bits) else range(min(bits), max(bits) + 1)
    return name, range(0)


def _radices(cells: list[str], bits: range, unit: str) -> tuple[tuple[int, ...], bool]:
    """Those that the digits allow, and whether that is a guess."""
    binary_digits = _binary_width(cells)
    padded_to = _width(cells) if any(map(_LEADING_ZERO.fullmatch, cells)) else 0
    has_a_digit_for_each_bit = len(bits) > 1 and binary_digits == len(bits)
    if has_a_digit_for_each_bit or (cells and all(map(_MARKED_BINARY.fullmatch, cells))):
        return (2,), False
    # Counts may begin as 100 or 1000 do, but not as 010 or with eight such digits.
    if not bits and not unit and binary_digits >= (3 if padded_to else 8):
        return (2,), True
    has_a_digit_for_four_bits = padded_to and padded_to == (len(bits) + 3) // 4
    has_hex_letters = any(map(_HEX_LETTER.search, cells)) and all(map(_ANY_HEX.fullmatch, cells))
    if has_a_digit_for_four_bits or has_hex_letters:
        return (16,), False
    return ((10, 16) if padded_to else (10,)), True


def _width(cells: list[str]) -> int:
    """How many digits every cell has, or 0 if they differ."""
    widths = set(map(len, cells))
    return widths.pop() if len(widths) == 1 else 0


def _binary_width(cells: list[str]) -> int:
    """The same, but 0 unless all the digits are binary."""
    return _width(cells) if set("".join(cells)) <= set("01" + _UNKNOWN) else 0


def _ungrouped(cell: str) -> str:
    return re.sub("[ _]", "", cell)
