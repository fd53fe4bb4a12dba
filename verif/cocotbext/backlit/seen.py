"""A core's ports on every clock, in the form that coverage asks about."""

from collections.abc import Sequence

from backlit_model.part import Part
from backlit_model.trace import Changes
from backlit_model.waveform import US

__all__ = ["Seen"]


class Seen:
    def __init__(self, part: Part, inputs: Changes, outputs: Changes, period: float) -> None:
        self.clock_us = period / US
        self.end = inputs.cycles
        self._ports = {
            name: (words.only(layout.mask(name)), layout)
            for words, layout in ((inputs, part.inputs), (outputs, part.outputs))
            for name in layout.widths
        }
        self.resets = [clock for clock, _, value in self.changes("rst") if value]

    def at(self, name: str, clock: int) -> int:
        words, layout = self._ports[name]
        return layout.field(int(words.words[words.at.searchsorted(clock, "right") - 1]), name)

    def since(self, name: str, clock: int) -> int:
        """The clock from which a port has had the value that it has at this one."""
        words, _ = self._ports[name]
        return int(words.at[words.at.searchsorted(clock, "right") - 1])

    def changes(self, name: str) -> list[tuple[int, int, int]]:
        """(clock, old value, new value)."""
        words, layout = self._ports[name]
        values = layout.field(words.words, name).tolist()
        return list(zip(words.at[1:].tolist(), values, values[1:], strict=False))

    def unbroken(self, first: int, last: int) -> bool:
        return not any(first <= clock <= last for clock in self.resets)

    def place(self, clocks: int, least_us: float, most_us: float | None) -> str | None:
        """Below and above mean by two to four clocks: a width far outside says nothing about a limit."""
        under = least_us / self.clock_us - clocks
        over = -float("inf") if most_us is None else clocks - most_us / self.clock_us
        holds = 1.5 < under < 4.5, abs(under) < 0.5, max(under, over) < -4, abs(over) < 0.5, 1.5 < over < 4.5
        return next((name for name, held in zip(self.places(most_us), holds, strict=False) if held), None)

    @staticmethod
    def places(most_us: float | None) -> Sequence[str]:
        return ("below", "on its minimum", "inside", "on its maximum", "above")[: 5 if most_us else 3]
