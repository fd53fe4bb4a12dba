"""Quantities as people type them: `12MHz`, `20.5k`, `3.6V`, `130 µs`."""

import re
import unicodedata
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import TypeVar

from backlit.clock import checked_clock
from backlit_model.waveform import SECOND

from .errors import InputError

__all__ = [
    "Given",
    "argument",
    "given",
    "parse_clock",
    "parse_hertz",
    "parse_level",
    "parse_millivolts",
    "parse_ohms",
    "parse_time",
    "parse_time_unit",
    "parse_volts",
    "parse_width",
]

T = TypeVar("T")
#: A flag's value: text as on the command line, or a number in seconds, hertz, volts or ohms.
Given = str | float | Fraction | None

_MOST_MILLIVOLTS = 8191  # what the cores' `vcc_mv` port holds

_QUANTITY = re.compile(r"([-+]?(?:\d{1,24}\.?\d{0,24}|\.\d{1,24})(?:e[-+]?\d{1,2})?)\s*(.*)", re.ASCII)

# Letter case is ignored: no table has both a milli and a mega.
_SECONDS: dict[str, object] = {"h": 3600, "min": 60, "μs": "1e-6", "μsec": "1e-6"} | {
    spelling: f"1e{-3 * power}"
    for power, (letter, word) in enumerate(
        [("", ""), ("m", "milli"), ("u", "micro"), ("n", "nano"), ("p", "pico"), ("f", "femto")]
    )
    for spelling in (f"{letter}s", f"{letter}sec", f"{word}second", f"{word}seconds")
}
_HERTZ = {"": 1, "hz": 1, "k": "1e3", "khz": "1e3", "m": "1e6", "mhz": "1e6", "ghz": "1e9"}
_VOLTS = {"": 1, "v": 1, "mv": "1e-3"}
_OHMS = {
    prefix + unit: scale
    for prefix, scale in (("", 1), ("k", "1e3"), ("m", "1e6"))
    for unit in ("", "ω", "ohm", "ohms")
}


def _parse(text: str, units: Mapping[str, object], expected: str) -> Fraction:
    found = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text).strip().lower().replace("−", "-"))
    if found and (found[2] in units or (not found[2] and not Fraction(found[1]))):
        return Fraction(found[1]) * Fraction(str(units.get(found[2], 1)))
    raise ValueError(f"{text!r} is not {expected}")


def parse_time(text: str) -> int:
    """Whole picoseconds. Any time but zero needs its unit."""
    return round(_parse(text, _SECONDS, "a time with its unit, such as 130us or 1.5ms") * SECOND)


def parse_width(text: str) -> int:
    """How long something lasts, in whole picoseconds."""
    if not 0 <= (width := parse_time(text)) <= 3600 * SECOND:
        raise ValueError(f"{text!r} is not a time from 0 to 1 h")
    return width


def parse_time_unit(text: str) -> Fraction:
    """Seconds in one tick of a file's times: `us`, `10 ns`, `seconds`."""
    counted = f"1 {text}" if text.strip()[:1].isalpha() else text
    try:
        return _parse(counted, _SECONDS, "")
    except ValueError:
        raise ValueError(f"{text!r} is not a unit of time such as s, us or 10ns") from None


def parse_hertz(text: str) -> Fraction:
    return _parse(text, _HERTZ, "a frequency such as 12MHz or 200kHz")


def parse_clock(text: str) -> int:
    hertz = float(parse_hertz(text))
    if 6 <= hertz <= 200:
        raise ValueError(f"the clock must be from 6 to 200 MHz, not {hertz:g} Hz: did you mean {hertz:g}MHz?")
    return checked_clock(hertz)


def parse_level(text: str, levels: range) -> int:
    if not re.fullmatch(r"[0-9]{1,5}", text.strip()) or int(text) not in levels:
        raise ValueError(f"{text!r} is not a level from {levels[0]} to {levels[-1]}")
    return int(text)


def parse_volts(text: str) -> Fraction:
    return _parse(text, _VOLTS, "a voltage such as 3.6V or 3600mV")


def parse_millivolts(text: str, what: str = "a supply") -> int:
    if not 0 <= (millivolts := round(parse_volts(text) * 1000)) <= _MOST_MILLIVOLTS:
        raise ValueError(f"{what} is from 0 to {_MOST_MILLIVOLTS / 1000} V, not {text!r}")
    return millivolts


def parse_ohms(text: str) -> Fraction:
    return _parse(text, _OHMS, "a resistance such as 20.5k or 7080")


def given(flag: str, value: object, parse: Callable[[str], T], unit: str = "") -> T | None:
    """Parse a flag's value, if it has one. A number is taken to be in `unit`."""
    if value is None:
        return None
    if not isinstance(value, str | Real | Decimal):
        raise InputError(f"{flag} takes text or a number, not {value!r}")
    try:
        return parse(value if isinstance(value, str) else f"{float(value):.15g}{unit}")
    except (ValueError, OverflowError) as error:
        raise InputError(f"{flag}: {error}") from None


def argument(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Make a parser an argparse `type` whose own message is the one shown."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert
