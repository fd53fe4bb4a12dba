"""What the cells near the top of a table mean: values, dates, headings and units."""

import csv
import re
import unicodedata
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...units import parse_time_unit

# A comma comes last, as it may be a decimal comma.
_DELIMITERS = "\t;|,"
_NUMBER = r"[-+−]?(?:[0-9]{1,30}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:e[-+−]?[0-9]{1,3})?"
#: A number whose digits may be in groups, and its unit: `2.020 000 ms`.
QUANTITY = re.compile(rf"({_NUMBER}(?:\s[0-9]{{3}})*)\s*([^\W\d_]+)", re.I)
_PLAIN = re.compile(_NUMBER, re.I)
_MARKED = re.compile(r"(0x|\d*'?h)[0-9a-f_ ]+|[0-9a-f]+h|(0b|\d*'b)[01xz_ ]+", re.I)
_LEVEL = re.compile(r"x+|z+|high|low|true|false|nan|[-+−]?(∞|inf(inity)?)", re.I)
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", re.I)
#: Between spaces, a unit belongs to the word before it.
_SPACED = re.compile(r"\S+(?: +[(\[][^)\]]*[)\]]| in \S+|(?<=\d) [munpf]?s\b)?")

_TIME = re.compile(r"(\w+[ _])?time(s|[ _]?stamps?)?|t|x([-_ ](axis|value))?", re.I)
_INDEX = re.compile(r"samples?([ _](in \w+|no\.?|number|index))?|sequence|index|idx|n[or]?\.?|points?", re.I)
_TAIL = re.compile(
    r"(.*?)(?: *[(\[] *([^()\[\]]*?) *[)\]]|(?:^| )(?i:in) (\S+)"
    r"|(?:^|[ _/:]+)([^\W\d_]+(?: [AD]C)?)|(?<=\d)(m?V))"
)
_VOLTS = re.compile(r"(|[muµμk]|milli)(?:v|volts?|voltage)(?: [ad]c)?", re.I)
_PREFIXES = {"": 1, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "k": 1e3}
_OTHER_UNIT = re.compile(r"[munµμ]?[aw]|amp(ere)?s?|db[mv]?|%|counts?|lsb|codes?|adc|raw", re.I)
_NO_UNIT = re.compile(r"[(\[]?(-|logic|value)[)\]]?", re.I)
_RADICES = {"hex": 16, "hexadecimal": 16, "oct": 8, "octal": 8, "bin": 2, "binary": 2} | dict.fromkeys(
    ("dec", "decimal", "signed", "unsigned"), 10
)


def delimiter_of(line: str) -> str:
    """What parts a row of values. A space stands for any run of spaces and tabs."""
    bare = re.sub(r'"[^"]*"', "", line).strip()
    delimiter = next((delimiter for delimiter in _DELIMITERS if delimiter in bare), ",")
    spaced = _SPACED.findall(line) if delimiter == "," and not re.search(r",\s|\s,|,\S*,", bare) else []
    return " " if len(spaced) > 1 and all(map(is_value, spaced)) else delimiter


def cells_of(line: str, delimiter: str | None = None) -> list[str]:
    """A line's cells, trimmed, without the empty ones at its end."""
    delimiter = delimiter or delimiter_of(line)
    if delimiter == " ":
        row = _SPACED.findall(line)
    else:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    cells = [cell.strip().strip('"') for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def number_in(cell: str) -> Fraction | None:
    return Fraction(cell.replace(",", ".").replace("−", "-")) if _PLAIN.fullmatch(cell) else None


def is_number(cell: str) -> bool:
    """Plain, marked as in `0x1F`, or with a unit of time or voltage."""
    if _PLAIN.fullmatch(cell) or _MARKED.fullmatch(cell):
        return True
    found = QUANTITY.fullmatch(cell)
    return bool(found and (seconds_in(found[2]) or volts_in(found[2])))


def is_value(cell: str) -> bool:
    return is_number(cell) or bool(_LEVEL.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell))


def tells_time(cell: str) -> bool:
    """Whether a cell is a time that needs no heading: a date, or a number with its unit."""
    return is_date(cell) or bool((found := QUANTITY.fullmatch(cell)) and seconds_in(found[2]))


def is_data(cells: list[str]) -> bool:
    first = next(filter(None, cells), "")
    return is_number(first) or (is_date(first) and any(cells[1:]))


def seconds_in(unit: str) -> Fraction | None:
    with suppress(ValueError):
        if unit.lower() not in ("h", "min"):
            return parse_time_unit(unit) or None
    return None


def volts_in(unit: str) -> float | None:
    return _PREFIXES.get(found[1].lower()) if (found := _VOLTS.fullmatch(unit)) else None


def radix_in(unit: str) -> int | None:
    return _RADICES.get(unit.lower())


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


def heading(cell: str) -> Heading:
    """Reads `Time [s]`, `time_us`, `C1 in V`, `CH1V`, `Data[Hex]`, `(ms)`, `nanoseconds` and `V(out)`."""
    cell = unicodedata.normalize("NFKC", cell)
    found = _TAIL.fullmatch(cell) if len(cell) < 200 else None
    if not found:
        return Heading(cell, "")
    name, unit = found[1], found[found.lastindex or 0]
    # After a mere space or underscore, a word is more often part of the name: `pwm_a`, `cs_ns`.
    set_apart = found[4] is None or not name
    if name.lower() == "v" and found[2] and not volts_in(unit):
        return Heading(unit, "V")
    if volts_in(unit):
        return Heading(re.sub(r"(?i)[ _]volt(s|age)?$", "", name), unit)
    if seconds_in(unit) and (set_apart or re.search(r"(?i)time|^t$", name)):
        return Heading(name, unit)
    if radix_in(unit) and (set_apart or name.lower().startswith("radix")):
        return Heading(re.sub(r"(?i)^radix\W*", "", name), unit)
    if set_apart and _OTHER_UNIT.fullmatch(unit):
        return Heading(name, unit)
    return Heading(name if found[2] and _TIME.fullmatch(name) else cell, "")


def has_time(cells: list[str]) -> bool:
    return any(heading(cell).is_time for cell in cells)


def is_unit(cell: str) -> bool:
    found = heading(cell)
    return bool((found.unit and not found.name) or _NO_UNIT.fullmatch(cell) or found.is_index)
