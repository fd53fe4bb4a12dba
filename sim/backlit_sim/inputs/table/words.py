"""What a table's cells mean: values, dates, headings and units."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from backlit_model.waveform import SECOND

from ...units import parse_time_unit

_DIGITS = r"[-+−]?(?:[0-9]{1,30}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})"
_EXPONENT = r"(?:e[-+−]?[0-9]{1,3})?"
#: A number whose digits may be in groups, and its unit: `2.020 000 ms`.
QUANTITY = re.compile(rf"(?P<number>{_DIGITS}(?:\s[0-9]{{3}})*{_EXPONENT})\s*(?P<unit>[^\W\d_]+)", re.I)
_PLAIN = re.compile(_DIGITS + _EXPONENT, re.I)
#: With a mark of its radix: `0x1F`, `8'h1F`, `1Fh`, `0b101`.
_MARKED = re.compile(r"(0x|\d*'?h)[0-9a-f_ ]+|[0-9a-f]+h|(0b|\d*'b)[01xz_ ]+", re.I)
_LEVEL = re.compile(r"x+|z+|high|low|true|false|nan|[-+−]?(∞|inf(inity)?)", re.I)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", re.I)
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d)(?:[.,](\d+))? ?([Zz]|[-+][\d:]+)?", re.ASCII)

_TIME = re.compile(r"(\w+[ _])?time(s|[ _]?stamps?)?|t|x([-_ ](axis|value))?", re.I)
#: Names that mean the time itself, the plainest first. Any other, such as `uptime`, may be a measurement.
_PLAIN_TIMES = re.compile(r"(times?|t|x([-_ ]\w+)?)?", re.I), re.compile(r"time[ _]?stamps?", re.I)
VAGUE = len(_PLAIN_TIMES)
_INDEX = re.compile(r"samples?([ _](in \w+|no\.?|number|index))?|sequence|index|idx|n[or]?\.?|points?", re.I)
_NAME_AND_UNIT = re.compile(
    r"""(?P<name>.*?)
    (?: [ ]* [(\[] [ ]* (?P<bracketed>[^()\[\]]*?) [ ]* [)\]]  # Time [s]
      | (?:^|[ ]) (?i:in) [ ] (?P<after_in>\S+)                # C1 in V
      | (?:^|[ _/:]+) (?P<last_word>[^\W\d_]+(?:[ ][AD]C)?)    # time_us
      | (?<=\d) (?P<after_digit>m?V)                           # CH1V
    )""",
    re.VERBOSE,
)
_VOLTS = re.compile(r"(|[muµμk]|milli)(?:v|volts?|voltage)(?: [ad]c)?", re.I)
_PREFIXES = {"": 1, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "k": 1e3}
_OTHER_UNIT = re.compile(r"[munµμ]?[aw]|amp(ere)?s?|db[mv]?|%|counts?|lsb|codes?|adc|raw", re.I)
_NO_UNIT = re.compile(r"[(\[]?(-|logic|value)[)\]]?", re.I)
_RADICES = {
    2: ("bin", "binary"),
    8: ("oct", "octal"),
    10: ("dec", "decimal", "signed", "unsigned"),
    16: ("hex", "hexadecimal"),
}


def cell_at(row: list[str], index: int) -> str:
    """Empty past the end of the row."""
    return row[index] if index < len(row) else ""


def number_in(cell: str) -> Fraction | None:
    return Fraction(cell.replace(",", ".").replace("−", "-")) if _PLAIN.fullmatch(cell) else None


def is_number(cell: str) -> bool:
    """Plain, marked as in `0x1F`, or with a unit of time or voltage."""
    if _PLAIN.fullmatch(cell) or _MARKED.fullmatch(cell):
        return True
    unit = _unit_after_number(cell)
    return bool(seconds_in(unit) or volts_in(unit))


def is_value(cell: str) -> bool:
    """A number, or a word such as `high`, `X` or `inf`."""
    return is_number(cell) or bool(_LEVEL.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell))


def tells_time(cell: str) -> bool:
    """Whether a cell is a time that needs no heading: a date, or a number with its unit."""
    return is_date(cell) or bool(seconds_in(_unit_after_number(cell)))


def _unit_after_number(cell: str) -> str:
    found = QUANTITY.fullmatch(cell)
    return found["unit"] if found else ""


def is_data(cells: list[str]) -> bool:
    """Whether a row begins as samples do, even damaged ones. A date that stands alone is a title."""
    first = next(filter(None, cells), "")
    if is_date(first) or _SPREADSHEET_ERROR.fullmatch(first):
        return any(cells[1:])
    return is_number(first)


@lru_cache(maxsize=64)
def seconds_in(unit: str) -> Fraction | None:
    """None for what is no unit of time. In a table, `h` and `min` mean hexadecimal and minimum."""
    with suppress(ValueError):
        if unit.lower() not in ("h", "min"):
            return parse_time_unit(unit) or None
    return None


def volts_in(unit: str) -> float | None:
    found = _VOLTS.fullmatch(unit)
    return _PREFIXES.get(found[1].lower()) if found else None


def radix_in(unit: str) -> int | None:
    return next((radix for radix, names in _RADICES.items() if unit.lower() in names), None)


class Heading(NamedTuple):
    """A column's heading, parted into what it names and its unit or radix. Either may be empty."""

    name: str
    unit: str

    @property
    def is_time(self) -> bool:
        return bool(_TIME.fullmatch(self.name) or seconds_in(self.unit))

    @property
    def is_index(self) -> bool:
        return bool(_INDEX.fullmatch(self.name))

    @property
    def is_axis(self) -> bool:
        """Whether the samples may go by this column."""
        return self.is_time or self.is_index

    @property
    def vagueness(self) -> int:
        """Of a time's heading, from 0 up to `VAGUE`."""
        return next((rank for rank, plain in enumerate(_PLAIN_TIMES) if plain.fullmatch(self.name)), VAGUE)


@lru_cache(maxsize=256)
def heading(cell: str) -> Heading:
    """Reads `Time [s]`, `time_us`, `C1 in V`, `CH1V`, `Data[Hex]`, `(ms)`, `nanoseconds` and `V(out)`."""
    cell = unicodedata.normalize("NFKC", cell)
    found = _NAME_AND_UNIT.fullmatch(cell) if len(cell) < 200 else None
    if not found:
        return Heading(cell, "")
    name = found["name"]
    unit = found["bracketed"] or found["after_in"] or found["last_word"] or found["after_digit"] or ""
    if volts_in(unit):  # Owon's `CH1_Voltage(mV)` is CH1
        return Heading(re.sub(r"(?i)[ _]volt(s|age)?$", "", name), unit)
    if found["bracketed"] and name.lower() == "v":  # SPICE's `V(out)` has the name in the brackets
        return Heading(unit, "V")
    if _is_unit_of(name, unit, is_set_apart=not (name and found["last_word"])):
        return Heading(re.sub(r"(?i)^radix\W*", "", name), unit)  # Vivado's `Radix - HEX` names nothing
    if found["bracketed"] and _TIME.fullmatch(name):  # a time, though in no known unit
        return Heading(name, "")
    return Heading(cell, "")


def _is_unit_of(name: str, unit: str, is_set_apart: bool) -> bool:
    """After a mere space or underscore, a word is more often part of the name: `pwm_a`, `cs_ns`."""
    if seconds_in(unit) or radix_in(unit):
        return is_set_apart or bool(re.search(r"(?i)time|^t$|^radix", name))
    return is_set_apart and bool(_OTHER_UNIT.fullmatch(unit))


def has_time(cells: list[str]) -> bool:
    return any(heading(cell).is_time for cell in cells)


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units, and so is no name."""
    found = heading(cell)
    return bool((found.unit and not found.name) or _NO_UNIT.fullmatch(cell) or found.is_index)


def time_with_unit(cell: str) -> int:
    """In picoseconds, or raises ValueError. Zero needs no unit."""
    found = QUANTITY.fullmatch(cell)
    unit = seconds_in(found["unit"]) if found else None
    if found and unit:
        number = Decimal("".join(found["number"].split()))
        return round(number * SECOND * unit.numerator / unit.denominator)
    if number_in(cell) != 0:
        raise ValueError("no unit")
    return 0


def time_since_1970(cell: str) -> int:
    """In picoseconds, or raises ValueError. `datetime` alone would drop all but the microseconds."""
    found = _ISO_TIME.fullmatch(cell)
    if not found:
        raise ValueError("no date")
    second, decimals, zone = found.groups("")
    return _seconds_since_1970(second + zone) * SECOND + int(decimals[:12].ljust(12, "0"))


@lru_cache(maxsize=4)
def _seconds_since_1970(text: str) -> int:
    moment = datetime.fromisoformat(text.upper())
    return int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
