"""What the rules that all chips with levels share need to know of one of them."""

from typing import NamedTuple

from .findings import Range

__all__ = ["StepPin"]


class StepPin(NamedTuple):
    """A pin whose pulses step a chip through its levels. Widths are in picoseconds."""

    #: As in `Stimulus.pins`.
    name: str
    #: The chip starts at the last.
    levels: range
    #: The legal low and high of a step.
    low: Range
    high: Range
    #: A low of this width shuts the chip down.
    shutdown: int
    #: The high that must come before a command, if the chip is on.
    idle: int
    #: The legal widths of the first high after off.
    first_highs: tuple[Range, ...]
    #: Any other lows and highs that mean something to the chip.
    other_lows: tuple[Range, ...] = ()
    other_highs: tuple[Range, ...] = ()

    @property
    def longest_low(self) -> int:
        """The longest that a command may have."""
        return max(limits.max or 0 for limits in (self.low, *self.other_lows))
