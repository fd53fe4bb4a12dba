"""Finds PWM on a pin that counts pulses."""

from typing import NamedTuple

import numpy as np

from ..waveform import Line, Stimulus
from .builder import Widths
from .findings import Case, Mask, Times

__all__ = ["MOST_PULSES", "Repeats", "pwm_case", "repeats", "runs_of", "widths_of"]

#: No move between levels takes so many.
MOST_PULSES = 100


class Repeats(NamedTuple):
    """Stretches of one period and duty, as indices of their first edge and their last."""

    first: Times
    last: Times

    @property
    def pulses(self) -> Times:
        return (self.last - self.first + 1) // 2

    def where(self, chosen: Mask) -> "Repeats":
        return Repeats(self.first[chosen], self.last[chosen])

    def spans(self, line: Line) -> Widths:
        return Widths(line.edges[self.first], line.edges[self.last] - line.edges[self.first])


def widths_of(line: Line) -> tuple[Times, Mask]:
    """The widths from each edge to the next, and which of them are highs."""
    widths = np.diff(line.edges)
    high = np.zeros(len(widths), np.bool_)
    high[int(line.initial) :: 2] = True
    return widths, high


def runs_of(flags: Mask) -> Repeats:
    """Where each run of true flags begins, and the index after it."""
    bounds = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return Repeats(bounds[::2], bounds[1::2])


def repeats(widths: Times, usable: Mask, stimulus: Stimulus) -> Repeats:
    """Runs of usable widths, each within a tenth (of the period's longer part) of the one a period on."""
    rough = widths.astype(np.float32)  # good enough for a tenth, and twice as quick
    slack, change = np.maximum(rough[:-2], rough[1:-1]), rough[2:] - rough[:-2]
    slack /= 10
    alike = np.abs(change, out=change) <= slack
    if stimulus.sample_period:
        alike |= change <= 1.01 * stimulus.sample_period
    first, last = runs_of(alike & usable[:-2] & usable[1:-1] & usable[2:])
    return Repeats(first, last + 2)


def pwm_case(pin: str, result: str) -> Case:
    advice = "This pin counts pulses, and cannot dim by duty: `backlit plan` prints what to send."
    return Case(
        "PWM",
        "error",
        f"{pin.upper()} carried PWM for {{}}",
        (),
        f"{result} {advice}",
        leaves_level_unknown=True,
    )
