"""The instrument's settings, wherever they stand: above the samples, beside them, or among the headings."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise, takewhile
from typing import NamedTuple

from ...units import parse_hertz
from .. import limits
from . import words

#: Each kind of setting, and how instruments spell its key.
_NUMBERS = {
    "rate": r"sampl(e|ing) ?(rate|frequency)",
    "interval": r"(sampl(e|ing)|time) ?(interval|period|step)|[tx]? ?inc(rement)?|delta.?[tx]|dt|hresolution",
    "origin": r"[tx]0|x ?(org|origin|zero)|hoffset",
    "start": r"start",
}
_TEXTS = {
    "time_unit": r"(horizontal|time|[hx]) ?units?",
    "unit": r"(vertical|[vy]) ?units?",
    "name": r"(source|channel|label|trace)( ?name)?(?=\s*([:=]|$))",
}
_KINDS = _NUMBERS | _TEXTS
_ANY_KEY = "|".join(f"(?P<{kind}>{key})" for kind, key in _KINDS.items())
#: A comment's mark, the key, a unit in brackets, and the value: `# Sample interval (us): 2`.
_SETTING = re.compile(
    rf"[\s#;%/*]*(?:{_ANY_KEY})\b\s*(?:[(\[](?P<measure>[^)\]]*)[)\]])?[\s:=,;]*(?P<value>.*)", re.I
)
_CHANNEL_FIRST = re.compile(r"[a-z]\w*: *", re.I)  # as in `CH1:1e-6`
_NUMBER_FIRST = re.compile(r"[-+−.]*\d")
#: What the next cell holds if a number such as `2,5 MHz` or `4,0E-7` has been split at its comma.
_REST_OF_NUMBER = re.compile(r"\d[\d.]*(e[-+]?\d+)? *(\w?(hz|s|sa?/s|sps))?", re.I)
_SAMPLES_A_SECOND = re.compile(r"sa?/s$|sps$", re.I)


class Setting(NamedTuple):
    kind: str
    #: Where its key stands.
    column: int
    values: list[str]
    #: The unit in a key such as `Sample interval (us)`.
    measure: str | None


class Settings(NamedTuple):
    """In hertz and seconds."""

    rate: Fraction | None
    time_unit: Fraction | None
    #: The time of the sample whose index is 0.
    origin: Fraction
    #: The channels' names and units.
    names: list[Setting]
    units: list[Setting]


def read_settings(rows: list[list[str]]) -> Settings:
    """`rows` has the cells of each line near the top, with any samples left out."""
    found = defaultdict(list)
    filled = [row for row in rows if any(row)]
    for row, below in pairwise([*filled, []]):
        for setting in settings_in(row, below):
            found[setting.kind].append(setting)
    time_units = (words.seconds_in(setting.values[0]) for setting in found["time_unit"])
    time_unit = next(filter(None, time_units), None)

    def seconds_in(unit: str) -> Fraction | None:
        if unit:
            return words.seconds_in(unit)
        return time_unit or Fraction(1)

    interval = _quantity(found["interval"], seconds_in)
    rate = 1 / interval if interval else _quantity(found["rate"], _hertz_in)
    origin = _quantity(found["origin"] + found["start"], seconds_in)
    believed = rate if limits.is_sample_rate(rate) else None
    return Settings(believed, time_unit, origin, found["name"], found["unit"])


def settings_in(row: list[str], below: list[str]) -> Iterator[Setting]:
    """A value follows its key, in the same cell or the next ones. Rigol puts numbers below their keys."""
    keys = {column: found for column, cell in enumerate(row) if (found := _SETTING.fullmatch(cell))}
    for column, next_key in pairwise([*keys, len(row)]):
        key = keys[column]
        kind = next(kind for kind in _KINDS if key[kind])
        values = _first_run([key["value"], *row[column + 1 : next_key]])
        if key["value"].lstrip("-+−").isdigit() and _REST_OF_NUMBER.fullmatch(words.cell_at(values, 1)):
            continue  # `Sample rate: 2,5 MHz` does not mean 2 Hz, so the user must give the rate
        if kind in _NUMBERS and not values:
            values = below[column : column + 1]
        values = [_CHANNEL_FIRST.sub("", value, count=1).strip(' ,;"') for value in values]
        if any(values) and (kind in _TEXTS or _NUMBER_FIRST.match(values[0])):
            yield Setting(kind, column, values, key["measure"])


def by_column(settings: list[Setting], columns: list[int]) -> dict[int, list[str]]:
    """A column goes by the nearest of these settings to its left, if that has a value for each of its own."""
    starts = {setting.column for setting in settings}
    stated = defaultdict(list)
    for setting in settings:
        served = [column for column in columns if _nearest_on_the_left(starts, column) == setting.column]
        values = setting.values
        if setting.kind == "unit" and len(values) == 1:  # one unit serves them all
            values = values * len(served)
        if len(values) == len(served):
            for column, value in zip(served, values, strict=True):
                stated[column].append(value)
    return stated


def _nearest_on_the_left(candidates: set[int], column: int) -> int:
    """Of some columns, the nearest that is not to the right of `column`, or else the first."""
    return max((each for each in candidates if each <= column), default=min(candidates))


def _first_run(cells: list[str]) -> list[str]:
    """From the first filled cell up to the next empty one."""
    while cells and not cells[0]:
        cells = cells[1:]
    return list(takewhile(bool, cells))


def _quantity(settings: list[Setting], scale_of: Callable[[str], Fraction | None]) -> Fraction:
    """The first of them that can be read, or zero. Its unit may be in its cell, its key or the next cell."""
    for setting in settings:
        values = [_SAMPLES_A_SECOND.sub("Hz", value) for value in setting.values]
        number, next_cell = values[0], words.cell_at(values, 1)
        unit = setting.measure or (next_cell if next_cell.isalpha() else "")
        if found := words.QUANTITY.fullmatch(number):
            number, unit = found.groups()
        amount, scale = words.number_in(number), scale_of(unit)
        if amount and scale:
            return amount * scale
    return Fraction(0)


def _hertz_in(unit: str) -> Fraction | None:
    try:
        return parse_hertz("1" + _SAMPLES_A_SECOND.sub("Hz", unit))
    except ValueError:
        return None
