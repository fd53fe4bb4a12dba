"""A core's ports on every clock, in the form that coverage asks about."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from backlit_model.part import Part
from backlit_model.trace import Changes
from backlit_model.waveform import US

from .history import History

__all__ = ["SampledPorts"]

# Distances from a limit, in clocks.
_ON_A_LIMIT = 0.5
_NEAREST_MISS, _FURTHEST_MISS = 1.5, 4.5
_WELL_INSIDE = 4


class SampledPorts:
    def __init__(self, part: Part, inputs: Changes, outputs: Changes, period: float) -> None:
        self.clock_us = period / US
        self.end = inputs.cycles
        self._ports: dict[str, History] = {}
        for words, layout in (inputs, part.inputs), (outputs, part.outputs):
            for name in layout.widths:
                port = words.only(layout.mask(name))
                values = layout.field(port.words, name).tolist()
                self._ports[name] = History(values[0], port.at[1:].tolist(), values[1:])
        self.resets = [clock for clock, _, value in self.changes("rst") if value]

    def at(self, name: str, clock: int) -> int:
        return self._ports[name].at(clock)

    def since(self, name: str, clock: int) -> int:
        """The clock from which a port has had the value that it has at this one."""
        clocks = self._ports[name].times
        return clocks[index - 1] if (index := bisect_right(clocks, clock)) else 0

    def changes(self, name: str) -> list[tuple[int, int, int]]:
        """(clock, old value, new value)."""
        port = self._ports[name]
        return list(zip(port.times, [port.initial, *port.values], port.values, strict=False))

    def unbroken(self, first: int, last: int) -> bool:
        return bisect_left(self.resets, first) == bisect_right(self.resets, last)

    def place(self, clocks: int, least_us: float, most_us: float | None) -> str | None:
        """Which of `places` a width has in a window, if any. One far outside says nothing about a limit."""
        under = least_us / self.clock_us - clocks
        over = -float("inf") if most_us is None else clocks - most_us / self.clock_us
        if abs(under) < _ON_A_LIMIT:
            return "on its minimum"
        if abs(over) < _ON_A_LIMIT:
            return "on its maximum"
        if _NEAREST_MISS < under < _FURTHEST_MISS:
            return "below"
        if _NEAREST_MISS < over < _FURTHEST_MISS:
            return "above"
        return "inside" if max(under, over) < -_WELL_INSIDE else None

    @staticmethod
    def places(most_us: float | None) -> Sequence[str]:
        at_the_maximum = ("on its maximum", "above") if most_us else ()
        return "below", "on its minimum", "inside", *at_the_maximum
