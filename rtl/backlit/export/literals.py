"""Verilog's numbers, strings and attributes."""

import re
from collections.abc import Mapping

from amaranth import Const

from .expressions import bits_of
from .names import escaped

__all__ = ["attributes", "check_attributes", "number", "signed_number"]

#: Icarus cuts a longer run of digits short, or gives up on it, somewhere above 4000.
_LONGEST_BITS = 1024


def number(value: int, width: int, *, binary: bool = False) -> str:
    """An unsigned constant. A very wide one is a concatenation."""
    if width > _LONGEST_BITS:
        parts = []
        for start in reversed(range(0, width, _LONGEST_BITS)):
            stop = min(start + _LONGEST_BITS, width)
            parts.append(number(bits_of(value, start, stop), stop - start, binary=binary))
        return "{" + ", ".join(parts) + "}"
    if binary or width == 1:
        return f"{width}'b{value:0{width}b}"
    return f"{width}'d{value}"


def signed_number(bits: int, width: int) -> str:
    """The signed constant that has these `bits`."""
    if width > _LONGEST_BITS:
        return f"$signed({number(bits, width)})"
    is_negative = bits >> (width - 1)
    return f"-{width}'sd{(1 << width) - bits}" if is_negative else f"{width}'sd{bits}"


def check_attributes(attrs: Mapping[str, object]) -> None:
    """Raises `ValueError` unless Verilog can hold the `attrs` of a signal."""
    for name, value in attrs.items():
        if not re.fullmatch(r"[A-Za-z0-9_.$-]+", name):
            raise ValueError(f"an attribute's name is of letters, digits and _.$-, not {name!r}")
        if not isinstance(value, str | int | Const):
            raise ValueError(f"the attribute {name} must be a string, an integer or a Const, not {value!r}")


def attributes(attrs: Mapping[str, str | int | Const]) -> str:
    """The `attrs` of a signal, to stand before its declaration."""
    listed = ", ".join(f"{escaped(name)} = {_attribute_value(value)}" for name, value in attrs.items())
    return f"(* {listed} *)"


def _attribute_value(value: str | int | Const) -> str:
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, int) and abs(value) < 1 << 31:
        return f"{value:d}"
    constant = Const.cast(value)
    return number(bits_of(constant.value, 0, len(constant)), max(len(constant), 1))


def _string(text: str) -> str:
    """Whatever could end the string or its attribute, or be taken for a macro, is written in octal."""
    plain = set(range(ord(" "), ord("~") + 1)) - set(b'"\\`*')
    characters = (chr(byte) if byte in plain else f"\\{byte:03o}" for byte in text.encode())
    return '"' + "".join(characters) + '"'
