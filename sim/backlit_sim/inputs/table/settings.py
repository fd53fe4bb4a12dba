"""The instrument's settings, wherever they stand: above the samples, beside them, or among the headings."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import dropwhile, pairwise, takewhile
from operator import not_
from typing import NamedTuple

from ...units import parse_hertz
from . import words

_KINDS = {
    "rate": r"sampl(e|ing) ?(rate|frequency)",
    "interval": r"(sampl(e|ing)|time) ?(interval|period|step)|[tx]? ?inc(rement)?|delta.?[tx]|dt|hresolution",
    "origin": r"[tx]0|x ?(org|origin|zero)|hoffset",
    "start": r"start",
    "time_unit": r"(horizontal|time|[hx]) ?units?",
    "unit": r"(vertical|[vy]) ?units?",
    "name": r"(source|channel|label|trace)( ?name)?(?=\s*([:=]|$))",
}
_SETTING = re.compile(
    rf"[\s#;%/*]*(?:{'|'.join(f'(?P<{kind}>{key})' for kind, key in _KINDS.items())})\b"
    r"\s*(?:[(\[](?P<measure>[^)\]]*)[)\]])?[\s:=,;]*(?P<value>.*)",
    re.I,
)
_CHANNEL_FIRST = re.compile(r"[a-z]\w*: *", re.I)  # as in `CH1:1e-6`


class Setting(NamedTuple):
    kind: str
    line: int
    column: int
    values: list[str]
    #: The unit in a key such as `Sample interval (us)`.
    measure: str


class Settings:
    """`rows` has the cells of each line near the top, with any samples left out."""

    def __init__(self, rows: list[list[str]]) -> None:
        filled = [(line, cells) for line, cells in enumerate(rows) if any(cells)]
        self.all = [
            setting
            for (line, cells), (_, below) in pairwise([*filled, (0, [])])
            for setting in _settings_in(line, cells, below)
        ]
        self.time_unit = next(
            filter(None, (words.seconds_in(s.values[0]) for s in self._of("time_unit"))), None
        )
        self.origin = (
            self._first("origin", self._seconds) or self._first("start", self._seconds) or Fraction(0)
        )
        interval = self._first("interval", self._seconds)
        rate = 1 / interval if interval else self._first("rate", _hertz)
        self.rate = rate if rate and 1e-3 <= rate <= 1e15 else None

    def by_column(self, kind: str, columns: list[int]) -> Iterator[tuple[int, str]]:
        """A setting serves the columns up to where the next like it stands, with a value for each."""
        starts = sorted({setting.column for setting in self._of(kind)})
        for setting in self._of(kind):
            served = [
                column
                for column in columns
                if max((start for start in starts if start <= column), default=starts[0]) == setting.column
            ]
            values = setting.values * (len(served) if kind == "unit" and len(setting.values) == 1 else 1)
            if len(values) == len(served):
                yield from zip(served, values, strict=True)

    def count_of_channels(self) -> int:
        return sum({setting.column: len(setting.values) for setting in reversed(self._of("name"))}.values())

    def _of(self, kind: str) -> list[Setting]:
        return [setting for setting in self.all if setting.kind == kind]

    def _first(self, kind: str, parse: Callable[[Fraction, str], Fraction | None]) -> Fraction | None:
        for setting in self._of(kind):
            value, after = [*setting.values, ""][:2]
            found = words.QUANTITY.fullmatch(value := re.sub(r"(?i)sa?/s$|sps$", "Hz", value))
            number, unit = found.groups() if found else (value, setting.measure or after * after.isalpha())
            if (amount := words.number_in(number)) is not None and (result := parse(amount, unit)):
                return result
        return None

    def _seconds(self, amount: Fraction, unit: str) -> Fraction | None:
        scale = words.seconds_in(unit) if unit else self.time_unit or 1
        return amount * scale if scale else None


def _hertz(amount: Fraction, unit: str) -> Fraction | None:
    with suppress(ValueError):
        return amount * parse_hertz("1" + re.sub(r"(?i)sa?/s$", "Hz", unit))
    return None


def _settings_in(line: int, cells: list[str], below: list[str]) -> Iterator[Setting]:
    """A value follows its key in the same cell or the next ones, or else stands below it."""
    keys = {column: found for column, cell in enumerate(cells) if (found := _SETTING.fullmatch(cell))}
    for column, end in pairwise([*keys, len(cells)]):
        found = keys[column]
        kind = next(kind for kind in _KINDS if found[kind])
        values = list(takewhile(bool, dropwhile(not_, [found["value"], *cells[column + 1 : end]])))
        is_text = kind in ("name", "unit", "time_unit")
        values = values if values or is_text else below[column : column + 1]
        values = [_CHANNEL_FIRST.sub("", value, count=1).strip(' ,;"') for value in values]
        if any(values) and (is_text or re.match(r"[-+−.]*\d", values[0])):
            yield Setting(kind, line, column, values, found["measure"] or "")
