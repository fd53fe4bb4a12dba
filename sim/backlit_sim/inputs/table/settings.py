"""The instrument's settings, wherever they stand: above the samples, beside them, or among the headings."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import dropwhile, pairwise, takewhile
from operator import not_
from typing import NamedTuple

from ...units import parse_hertz
from . import words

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
_SETTING = re.compile(
    rf"[\s#;%/*]*(?:{'|'.join(f'(?P<{kind}>{key})' for kind, key in _KINDS.items())})\b"
    r"\s*(?:[(\[](?P<measure>[^)\]]*)[)\]])?[\s:=,;]*(?P<value>.*)",
    re.I,
)
_CHANNEL_FIRST = re.compile(r"[a-z]\w*: *", re.I)  # as in `CH1:1e-6`


class Setting(NamedTuple):
    kind: str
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
    for row, below in pairwise([*filter(any, rows), []]):
        for setting in settings_in(row, below):
            found[setting.kind].append(setting)
    time_unit = next(filter(None, (words.seconds_in(each.values[0]) for each in found["time_unit"])), None)

    def seconds_in(unit: str) -> Fraction | None:
        return words.seconds_in(unit) if unit else time_unit or Fraction(1)

    interval = _quantity(found["interval"], seconds_in)
    rate = 1 / interval if interval else _quantity(found["rate"], _hertz_in)
    origin = _quantity(found["origin"] + found["start"], seconds_in)
    return Settings(rate if 1e-3 <= rate <= 1e15 else None, time_unit, origin, found["name"], found["unit"])


def settings_in(row: list[str], below: list[str]) -> Iterator[Setting]:
    """A value follows its key, in the same cell or the next ones. A number may stand below it instead."""
    keys = {column: found for column, cell in enumerate(row) if (found := _SETTING.fullmatch(cell))}
    for column, end in pairwise([*keys, len(row)]):
        found = keys[column]
        kind = next(filter(found.group, _KINDS))
        values = [*takewhile(bool, dropwhile(not_, [found["value"], *row[column + 1 : end]]))]
        if kind in _NUMBERS and not values:
            values = below[column : column + 1]
        values = [_CHANNEL_FIRST.sub("", value, count=1).strip(' ,;"') for value in values]
        if any(values) and (kind in _TEXTS or re.match(r"[-+−.]*\d", values[0])):
            yield Setting(kind, column, values, found["measure"])


def by_column(settings: list[Setting], columns: list[int]) -> dict[int, list[str]]:
    """A setting serves the columns up to where the next like it stands, if it has a value for each."""
    starts, stated = sorted({setting.column for setting in settings}), defaultdict(list)
    for kind, start, values, _ in settings:
        served = [column for column in columns if starts[max(bisect(starts, column) - 1, 0)] == start]
        if kind == "unit" and len(values) == 1:
            values = values * len(served)
        if len(values) == len(served):
            for column, value in zip(served, values, strict=True):
                stated[column].append(value)
    return stated


def _quantity(settings: list[Setting], scale_of: Callable[[str], Fraction | None]) -> Fraction:
    """The first of them that can be read, or zero. Its unit may be in its cell, its key or the next cell."""
    for setting in settings:
        number, after, *_ = *setting.values, ""
        unit = setting.measure or (after if _in_hertz(after).isalpha() else "")
        if found := words.QUANTITY.fullmatch(_in_hertz(number)):
            number, unit = found.groups()
        if (amount := words.number_in(number)) and (scale := scale_of(unit)):
            return amount * scale
    return Fraction(0)


def _hertz_in(unit: str) -> Fraction | None:
    with suppress(ValueError):
        return parse_hertz(f"1{_in_hertz(unit)}")
    return None


def _in_hertz(text: str) -> str:
    return re.sub(r"(?i)sa?/s$|sps$", "Hz", text)
