"""When a pin is high."""

import numpy as np

from ..waveform import Line, Stimulus
from .findings import Times

__all__ = ["highs", "time_high"]


def highs(line: Line, stimulus: Stimulus) -> tuple[Times, Times]:
    """When each high begins and ends, within the stimulus."""
    ends_high = (line.initial + len(line.edges)) % 2
    times = np.concatenate(
        (np.full(int(line.initial), stimulus.start), line.edges, np.full(ends_high, stimulus.end))
    )
    return times[::2], times[1::2]


def time_high(rise: Times, fall: Times, until: Times) -> Times:
    """How much of these highs has passed by each time."""
    begun = rise.searchsorted(until, "right")
    still_to_come = np.maximum(np.insert(fall, 0, until[0]).take(begun) - until, 0)
    total: Times = np.insert((fall - rise).cumsum(), 0, 0)[begun] - still_to_come
    return total
