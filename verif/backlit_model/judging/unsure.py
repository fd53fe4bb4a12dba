"""When a real part's level cannot be known, so that the model's level is a guess."""

import numpy as np
from numpy.typing import ArrayLike

from ..waveform import Stimulus
from .findings import Findings, Mask, Times, Widths
from .step_pin import StepPin

__all__ = ["Unsure", "first_low_of_a_command"]


class Unsure:
    """A finding that leaves the level unknown makes it unsure, until a shutdown that lies wholly after it.

    So does a capture that begins amid a burst, unless the chip `was_on` at a known level.
    """

    def __init__(self, pin: StepPin, stimulus: Stimulus, findings: Findings, was_on: bool) -> None:
        def have(flag: str) -> Mask:
            return np.array([getattr(case, flag) for case in findings.cases], np.bool_)[findings.case]

        is_cause = have("leaves_level_unknown")
        begin, is_measured = findings.time[is_cause], have("is_measured")[is_cause]
        width = np.where(have("looks_back")[is_cause], 0, findings.measured[is_cause])
        end = np.where(is_measured, begin + width, stimulus.end)
        #: When the first width that leaves the level unknown begins.
        self.first_width = int(begin[is_measured][0]) if is_measured.any() else None
        if not was_on and _begins_amid_a_burst(pin, stimulus):
            begin, end = np.append(stimulus.start, begin), np.append(stimulus.pins[pin.name].edges[0], end)
        self._spans = Widths(begin, _next_shutdowns(pin, stimulus, end) - begin)

    def during(self, begin: ArrayLike, end: ArrayLike) -> Mask:
        """Whether the level is unsure at any time from each `begin` to its `end`, both included."""
        return self._spans.overlap(np.asarray(begin), np.asarray(end) + 1)

    def at(self, times: ArrayLike) -> Mask:
        return self.during(times, times)


def first_low_of_a_command(pin: StepPin, stimulus: Stimulus) -> int | None:
    """The low with which a capture begins, if it is short enough to be the rest of a step or the like."""
    line = stimulus.pins[pin.name]
    if not stimulus.is_capture or line.initial or not len(line.edges):
        return None
    low = int(line.edges[0]) - stimulus.start
    return low if low <= pin.longest_low else None


def _begins_amid_a_burst(pin: StepPin, stimulus: Stimulus) -> bool:
    """Whether the first low is no longer than the next, and that is a step's."""
    first, edges = first_low_of_a_command(pin, stimulus), stimulus.pins[pin.name].edges
    return first is not None and len(edges) > 2 and bool(first <= edges[2] - edges[1] <= (pin.low.max or 0))


def _next_shutdowns(pin: StepPin, stimulus: Stimulus, times: Times) -> Times:
    """For each time, when the pin has next been low for long enough, or else a time after the input's end.

    This goes by the pin, because a chip that has not yet lit has no event for its shutdown.
    """
    if not len(times):
        return times
    line = stimulus.pins[pin.name]
    bounds = np.concatenate(([stimulus.start], line.edges, [stimulus.end]))[int(line.initial) :]
    falls, rises = bounds[:-1:2], bounds[1::2]
    is_long = rises - falls >= pin.shutdown
    fall = np.append(falls[is_long], stimulus.end)[rises[is_long].searchsorted(times + pin.shutdown)]
    return np.asarray(np.maximum(fall, times) + pin.shutdown)
