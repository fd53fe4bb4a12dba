"""What a signal did over time, and how a message shows it."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.timing import format_width
from backlit_model.waveform import NS

__all__ = ["History", "Run", "Transitions", "X", "at_time", "last_pulses", "shown"]

#: The value of a signal with any bit that is X or Z.
X = -1
_WIDTHS_SHOWN = 6


class Run(NamedTuple):
    """A signal has `value` from `begin` up to `end`."""

    begin: int
    end: int
    value: int

    @property
    def width(self) -> int:
        return self.end - self.begin


class Transitions(NamedTuple):
    """When a signal changed, and its values before and after each change."""

    times: NDArray[np.int64]
    before: NDArray[np.int64]
    after: NDArray[np.int64]

    def rises(self, bit: int) -> NDArray[np.int64]:
        """When one bit rose."""
        return self.times[np.flatnonzero((self.after & ~self.before) >> bit & 1)]


@dataclass
class History:
    """A value at first, and each change since. Of several changes at one time, only the last is kept."""

    initial: int
    #: An array, as a pump that is watched for a second changes nine million times.
    times: MutableSequence[int] = field(default_factory=lambda: array("q"))
    values: list[int] = field(default_factory=list)
    #: The bits, such as "01X0", at each time at which they changed and not all were known.
    unknown_bits: dict[int, str] = field(default_factory=dict)

    def note(self, time: int, value: int) -> None:
        if self.times and self.times[-1] == time:
            del self.times[-1], self.values[-1]
        if value != (self.values[-1] if self.values else self.initial):
            self.times.append(time)
            self.values.append(value)

    def at(self, time: int) -> int:
        """The value after any change at that time."""
        index = bisect_right(self.times, time)
        return self.values[index - 1] if index else self.initial

    def unknown_at(self, time: int) -> str:
        """Words for a value that is `X`, which say which bits of a bus are to blame."""
        noted = max((when for when in self.unknown_bits if when <= time), default=None)
        bits = "" if noted is None else self.unknown_bits[noted]
        if len(bits) < 2:
            return "X or Z"
        places = [str(place) for place, bit in enumerate(reversed(bits)) if bit not in "01"]
        return f"X or Z in bit{'s' if len(places) > 1 else ''} {', '.join(places)} (0b{bits})"

    def runs(self, begin: int, end: int) -> Iterator[Run]:
        """Each value between two times. The first and the last are cut off there."""
        value = self.at(begin)
        for index in range(bisect_right(self.times, begin), bisect_left(self.times, end)):
            yield Run(begin, self.times[index], value)
            begin, value = self.times[index], self.values[index]
        if begin < end:
            yield Run(begin, end, value)

    def edges(self, bit: int, begin: int, end: int) -> list[tuple[int, int]]:
        """When one bit changed between two times, and to what."""
        pairs = pairwise(self.runs(begin, end))
        return [(new.begin, new.value >> bit & 1) for old, new in pairs if (old.value ^ new.value) >> bit & 1]

    def transitions(self, begin: int, end: int) -> Transitions:
        """The changes between two times, as arrays for a signal that has very many."""
        inside = slice(bisect_right(self.times, begin), bisect_left(self.times, end))
        values = np.array([self.at(begin), *self.values[inside]], np.int64)
        return Transitions(np.array(self.times[inside], np.int64), values[:-1], values[1:])

    def first_time_of(self, value: int, begin: int, end: int) -> int | None:
        """When it first has a value, between two times."""
        if begin < end and self.at(begin) == value:
            return begin
        try:
            index = self.values.index(value, bisect_right(self.times, begin), bisect_left(self.times, end))
        except ValueError:
            return None
        return self.times[index]


def at_time(time: int, grain: int = 100 * NS) -> str:
    """A moment of the simulation, to the nearest `grain`: near enough to find it in the waves."""
    return format_width(round(time / grain) * grain, 12)


def shown(value: int, bits: int) -> str:
    if value == X:
        return "X or Z"
    return f"{value} (0b{value:0{bits}b})" if bits > 1 else str(value)


def last_pulses(name: str, pin: History, begin: int, end: int) -> str:
    """The last few widths before `end`, oldest first."""
    edges = bisect_left(pin.times, end)
    if edges >= _WIDTHS_SHOWN:
        begin = max(begin, pin.times[edges - _WIDTHS_SHOWN])
    words = {0: "low", 1: "high", X: "X or Z"}
    widths = [f"{words[run.value]} {format_width(run.width, 4)}" for run in pin.runs(begin, end)]
    return f"{name} up to then: {', '.join(widths) or 'nothing'}"
