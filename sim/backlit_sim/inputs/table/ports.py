"""How a column's values are written, and how to read them as the bits of a port."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..channels import Channel, bit_numbers
from . import words

RADIX_ADVICE = "put [Hex], [Dec] or [Bin] after the column's name"
_RADIX_NAMES = {2: "binary", 8: "octal", 10: "decimal", 16: "hexadecimal"}
_RANGE = re.compile(r"(.+?) ?\[(\d{1,3})(?::|\.\.)(\d{1,3})\]")
_SPAN = re.compile(r"([a-z]+ ?)(\d{1,2}) ?(?:[-–:]|\.\.) ?\1(\d{1,2})", re.I)
_BINARY = re.compile(r"(?:0b|\d*'b|b)([01xz]+)|([01xz]+)b")
_HEX = re.compile(r"(?:0x|\d*'?h)([0-9a-fxz]+)|([0-9a-fxz]+)h", re.I)
_UNKNOWN = "xXzZ-"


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
    has_point = bool(re.search("[.,]", "".join(cells)))
    if not unit and (has_point or words.volts_in(set_unit) != 1):  # a scope says volts even of its counts
        unit = set_unit
    cells = [cell for cell in map(_bare, cells) if cell.strip(_UNKNOWN)]
    port, bits = _declared(words.heading(name).name, _binary_width(cells))
    if stated := words.radix_in(unit):
        return Notation(column, "", has_point, port, bits or range(64), (stated,), False)
    radices, is_guess = _radices(cells, bits, unit)
    unstated = range(_binary_width(cells) if radices == (2,) and is_guess else 64)
    return Notation(column, unit, has_point, port, bits or unstated, radices, is_guess)


def _width(cells: list[str]) -> int:
    """How many digits every cell has, or 0 if they differ."""
    return len(cells[0]) if len(set(map(len, cells))) == 1 else 0


def _binary_width(cells: list[str]) -> int:
    return 0 if "".join(cells).strip("01" + _UNKNOWN) else _width(cells)


def _padded_width(cells: list[str]) -> int:
    return _width(cells) if any(re.fullmatch(r"0\d+", cell) for cell in cells) else 0


def _declared(name: str, binary_digits: int) -> tuple[str, range]:
    """A port's name and its bits, from a heading such as `Data[7:0]` or `D0-D7`."""
    if found := _RANGE.fullmatch(name):
        return found[1], bit_numbers(int(found[2]), int(found[3]))
    if found := _SPAN.fullmatch(name):
        # Digits stand in the order of the heading, but a number counts from the lowest bit.
        bits = bit_numbers(int(found[2]), int(found[3]))
        return name, bits if binary_digits == len(bits) else range(min(bits), max(bits) + 1)
    return name, range(0)


def _radices(cells: list[str], bits: range, unit: str) -> tuple[tuple[int, ...], bool]:
    """Those that the digits allow, and whether that is a guess."""
    binary_digits, padded_to = _binary_width(cells), _padded_width(cells)
    if (cells and all(map(_BINARY.fullmatch, cells))) or binary_digits == len(bits) > 1:
        return (2,), False
    if not bits and not unit and binary_digits > (2 if padded_to else 7):
        return (2,), True
    has_letters = any(re.search("(?i)[a-dfh]|^e|e$|^0x", cell) for cell in cells)
    if (has_letters and all(_digits(cell, 16) for cell in cells)) or padded_to == (len(bits) + 3) // 4 > 0:
        return (16,), False
    return (10, 16) if padded_to else (10,), True


def wires(columns: Sequence[TableChannel]) -> list[TableChannel]:
    """A channel for each bit that a heading such as `D0-D7` names, unless it has a column of its own."""
    taken = {column.name for column in columns}
    return [
        Channel(f"{found[1]}{bit}", column.key, offset=column.key.bits.index(bit))
        for column in columns
        if (found := _SPAN.fullmatch(column.key.port))
        for bit in sorted(column.key.bits)
        if f"{found[1]}{bit}" not in taken
    ]


def whole_number(notation: Notation, offset: int | None, cell: str) -> float:
    """A cell's number, or its bit at `offset`. Raises ValueError unless all its radices agree."""
    readings = set()
    for radix in notation.radices:
        number, unknown = _number_and_unknown_bits(_bare(cell), radix)
        if offset is not None:
            if number >> len(notation.bits) > 0:
                raise ValueError
            number, unknown = number >> offset & 1, unknown >> offset & 1
        readings.add(np.nan if unknown else float(min(number, 1 << 62)))
    (reading,) = readings
    return reading


def _number_and_unknown_bits(cell: str, radix: int) -> tuple[int, int]:
    if not cell.strip(_UNKNOWN) or cell.lower() == "nan":
        return 0, -1
    if found := _digits(cell, radix):
        digits, radix = found
        unknown = "".join(f"{radix - 1:x}" if digit in _UNKNOWN else "0" for digit in digits)
        return int(re.sub("[xz-]", "0", digits), radix), int(unknown, radix)
    number = words.number_in(cell)
    if radix != 10 or number is None or number % 1:
        raise ValueError
    return int(number), 0


def _bare(cell: str) -> str:
    return re.sub("[ _]", "", cell)


def _digits(cell: str, radix: int) -> tuple[str, int] | None:
    """The digits and the radix of a number that is not decimal. A mark such as `0x` wins over `radix`."""
    if found := _HEX.fullmatch(cell):
        return (found[1] or found[2]).lower(), 16
    if radix != 16 and (found := _BINARY.fullmatch(cell)):
        return found[1] or found[2], 2
    if radix != 10 and not cell.lower().strip("0123456789abcdef"[:radix] + _UNKNOWN) and cell[0] != "-":
        return cell.lower(), radix
    return None
