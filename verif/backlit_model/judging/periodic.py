"""Finds and measures the runs of pulses that repeat at one period, for all of a pin's pulses at once."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..waveform import Line, Stimulus
from .findings import Mask, Times, Widths
from .runs import Runs, runs

__all__ = ["PulseTrain", "Shapes", "pulses_in"]

#: Fewer pulses than this are too few to call periodic.
_FEWEST_PULSES = 8
#: How far jitter may move a width or a period, as a share of it.
_JITTER = 0.1
#: A duty that moves by this much has been changed on purpose.
_DUTY_STEP = 0.05

Floats = NDArray[np.float64]


def pulses_in(found: Runs) -> Times:
    """How many pulses each run of widths has: n pulses have n - 1 gaps between them."""
    return (found.lengths + 1) // 2


class Shapes(NamedTuple):
    """The mean period, in picoseconds, and the mean duty of each of some runs."""

    period: Floats
    duty: Floats


class PulseTrain:
    """A pin's whole widths: width i lasts from edge i to the next. A run is a stretch of these indices."""

    def __init__(self, line: Line, stimulus: Stimulus) -> None:
        self.edges, self._stimulus = line.edges, stimulus
        self.widths = np.diff(line.edges)
        self.sample_period = stimulus.sample_period or 0
        self._first_high = int(line.initial)
        #: Pulse k is the high from rise k, and the low after it.
        self._rises = line.edges[self._first_high :: 2]
        self._highs = self.widths[self._first_high :: 2]
        self._lows = self.widths[self._first_high + 1 :: 2]

    def periodic_runs(self, shortest_low: int = 0) -> Runs:
        """The runs of one period, in which no low is shorter than this. The duty may drift or step."""
        alike = self._like_the_next_pulse
        if shortest_low:
            usable = self.widths >= shortest_low
            usable[self._first_high :: 2] = True
            alike = alike & usable[:-2] & usable[1:-1] & usable[2:]
        # `alike` ties one pair of widths to the next pair, and a run ends with the whole of its last pair.
        pairs = runs(alike, len(alike) + 1)
        found = Runs(pairs.first, pairs.last + 1)
        return self._joined_over_duty_steps(found.where(pulses_in(found) >= _FEWEST_PULSES))

    def spans(self, found: Runs) -> Widths:
        """From the first edge of each run to its last."""
        begin = self.edges[found.first]
        return Widths(begin, self.edges[found.last + 1] - begin)

    def open_ends(self, found: Runs) -> tuple[Mask, Mask]:
        """Which runs may have begun before the input did, and which may go on after it."""
        cut_first = self.edges[:1] - self._stimulus.start
        cut_last = self._stimulus.end - self.edges[-1:]
        # A width that is cut off is held against the one a period away.
        return (
            (found.first == 0) & self._is_no_longer(cut_first, self.widths[found.first + 1]),
            (found.last == len(self.widths) - 1) & self._is_no_longer(cut_last, self.widths[found.last - 1]),
        )

    def middles(self, found: Runs) -> Widths:
        """The stretch of each run that its figures are taken from."""
        first, last = self._middle_pulses(found)
        return Widths(self._rises[first], self._rises[last + 1] - self._rises[first])

    def shapes(self, found: Runs) -> Shapes:
        pulses, duration = self._middle_pulses(found), self.middles(found).width
        return Shapes(duration / pulses.lengths, _reduced(np.add, self._highs, pulses) / duration)

    def shortest_periods(self, found: Runs) -> Times:
        return _reduced(np.minimum, np.diff(self._rises), self._middle_pulses(found))

    def shortest_lows(self, found: Runs) -> Times:
        return _reduced(np.minimum, self._lows, self._middle_pulses(found))

    def duty_ranges(self, found: Runs) -> tuple[Floats, Floats]:
        """The least and the most duty in each run. Both are the mean if the duty only jitters."""
        pulses, (period, mean) = self._middle_pulses(found), self.shapes(found)
        least, most = (_reduced(extreme, self._duties, pulses) for extreme in (np.minimum, np.maximum))
        changes = most - least > _JITTER + 2 * self.sample_period / period
        return np.where(changes, least, mean), np.where(changes, most, mean)

    @cached_property
    def _duties(self) -> Floats:
        return self._highs[: len(self._lows)] / np.diff(self._rises)

    @cached_property
    def _like_the_next_pulse(self) -> Mask:
        """For each width, whether the one a period later differs by no more than jitter or a sample.

        The measure is the longer part of the period, so that a fade may begin at the narrowest pulse.
        """
        widths = self.widths.astype(np.float32)  # exact enough for this, and twice as quick
        longer_part = np.maximum(widths[:-1], widths[1:])
        allowed = np.maximum(longer_part[:-1], longer_part[1:])
        allowed *= 2 * _JITTER  # one may be short by the jitter, and the other long
        change = widths[2:] - widths[:-2]
        np.abs(change, out=change)
        alike: Mask = change <= allowed
        if self.sample_period:
            alike |= change < 1.5 * self.sample_period
        return alike

    def _joined_over_duty_steps(self, found: Runs) -> Runs:
        """Makes one run of those that follow at once at the same period, with another duty.

        Runs of the same duty stay apart: the gap between them is a host's rest between two commands.
        """
        if len(found.first) < 2:
            return found
        (period, duty), (begin, duration) = self.shapes(found), self.spans(found)
        at_once = begin[1:] - (begin + duration)[:-1] <= 2 * period[1:]
        same_period = np.abs(np.diff(period)) <= _JITTER * period[1:]
        other_duty = np.abs(np.diff(duty)) >= _DUTY_STEP
        groups = runs(at_once & same_period & other_duty, len(period))
        return Runs(found.first[groups.first], found.last[groups.last])

    def _middle_pulses(self, found: Runs) -> Runs:
        """Each run's whole pulses, but for a period at each end, which may belong to a neighbour."""
        first_width, last_width = found.first + 2 - self._first_high, found.last - 2 - self._first_high
        return Runs((first_width + 1) // 2, (last_width - 1) // 2)

    def _is_no_longer(self, width: Times, other: Times) -> Mask:
        no_longer: Mask = width <= other * (1 + _JITTER) + self.sample_period
        return no_longer


def _reduced(operation: np.ufunc, values: NDArray[np.number], over: Runs) -> NDArray[Any]:
    """The sum, least or most of `values` in each run. No run may reach the last value."""
    bounds = np.column_stack((over.first, over.last + 1)).ravel()
    return operation.reduceat(values, bounds)[::2]
