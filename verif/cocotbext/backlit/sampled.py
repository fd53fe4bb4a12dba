"""A core's ports on every clock, in the form that coverage asks about."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from backlit_model.part import Part
from backlit_model.trace import Changes
from backlit_model.waveform import US

from .history import History

__all__ = ["SampledPorts"]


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
        """Below and above mean by two to four clocks: a width far outside says nothing about a limit."""
        under = least_us / self.clock_us - clocks
        over = -float("inf") if most_us is None else clocks - most_us / self.clock_us
        holds = 1.5 < under < 4.5, abs(under) < 0.5, max(under, over) < -4, abs(over) < 0.5, 1.5 < over < 4.5
        return next((name for name, held in zip(self.places(most_us), holds, strict=False) if held), None)

    @staticmethod
    def places(most_us: float | None) -> Sequence[str]:
        return ("below", "on its minimum", "inside", "on its maximum", "above")[: 5 if most_us else 3]
