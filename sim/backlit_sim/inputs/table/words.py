"""What the cells near the top of a CSV file mean: numbers, dates, headings and units."""

import csv
import re
from contextlib import suppress
from fractions import Fraction

from ...units import parse_time_unit

# A comma comes last, as it may be a decimal comma.
_DELIMITERS = "\t;|,"
_NUMBER = re.compile(r"[-+−]?([0-9]{1,30}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})(e[-+−]?[0-9]{1,3})?", re.I)
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d", re.I)
_TIME = re.compile(r"(time|timestamp|t|x|x-axis)\s*([(\[].*)?", re.I)
_UNIT_IN_HEADING = re.compile(r"(?:(?:time|timestamp|t)[\s_/]+|.*[(\[])?\s*([^\W\d_]+)\s*[)\]]?", re.I)
_SAMPLES = re.compile(r"samples?|sequence", re.I)
_LEVEL_UNIT = re.compile(r"[(\[]?(-|logic|value|m?v( [ad]c)?|(milli)?volts?)[)\]]?", re.I)
_MILLIVOLTS = re.compile(r"(^|[(\[_ ])(mv( [ad]c)?|millivolts?)[)\]]?$", re.I)


def delimiter_of(line: str) -> str:
    bare = re.sub(r'"[^"]*"', "", line).strip()
    return next((delimiter for delimiter in _DELIMITERS if delimiter in bare), ",")


def cells_of(line: str, delimiter: str | None = None) -> list[str]:
    """A line's cells, trimmed, without the empty ones at its end."""
    row = next(csv.reader([line], delimiter=delimiter or delimiter_of(line), skipinitialspace=True))
    cells = [cell.strip().strip('"') for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def number_in(cell: str) -> Fraction | None:
    return Fraction(cell.replace(",", ".").replace("−", "-")) if _NUMBER.fullmatch(cell) else None


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell))


def is_data(cells: list[str]) -> bool:
    first = next(filter(None, cells), "")
    return bool(_NUMBER.fullmatch(first)) or (is_date(first) and any(cells[1:]))


def time_unit_in(heading: str) -> Fraction | None:
    """The unit in `Time [s]`, `time_us`, `(ms)` or `nanoseconds`."""
    found = _UNIT_IN_HEADING.fullmatch(heading)
    with suppress(ValueError):
        if found and found[1].lower() not in ("h", "min"):
            return parse_time_unit(found[1])
    return None


def counts_samples(heading: str) -> bool:
    return bool(_SAMPLES.fullmatch(heading))


def heads_time(heading: str) -> bool:
    return bool(_TIME.fullmatch(heading) or time_unit_in(heading))


def is_unit(cell: str) -> bool:
    bare_time = re.fullmatch(r"[(\[]?[^\W_]+[)\]]?", cell) and time_unit_in(cell)
    return bool(_LEVEL_UNIT.fullmatch(cell) or counts_samples(cell) or bare_time)


def in_millivolts(heading: str) -> bool:
    return bool(_MILLIVOLTS.search(heading))
