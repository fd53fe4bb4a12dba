"""When a pin is high."""

import numpy as np

from ..waveform import Line, Stimulus
from .findings import Times

__all__ = ["highs", "time_high"]


def highs(line: Line, stimulus: Stimulus) -> tuple[Times, Times]:
    """When each high begins and ends, within the stimulus."""
    ends_high = (line.initial + len(line.edges)) % 2
    opening = np.array([stimulus.start] if line.initial else [], np.int64)
    closing = np.array([stimulus.end] if ends_high else [], np.int64)
    times = np.concatenate((opening, line.edges, closing))
    return times[::2], times[1::2]


def time_high(rise: Times, fall: Times, until: Times) -> Times:
    """How much of these highs has passed by each of the rising times in `until`."""
    if not len(rise):
        return np.zeros_like(until)
    last = rise.searchsorted(until, "right") - 1  # the last high that has begun, which may not be over
    total = (fall - rise).cumsum()[last] - np.maximum(fall[last] - until, 0)
    return np.where(last < 0, 0, total)
