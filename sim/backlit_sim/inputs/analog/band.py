"""Follows a trace through the band between a chip's logic levels."""

import numpy as np

from backlit_model.waveform import Band, Visits

from ..arrays import Integers, Mask, Values, changes
from .spread import Noise

#: Volts are held to their limits as a message shows them, which is to the hundredth.
ROUNDING = 0.005
#: A step or two of an oscilloscope's converter is never a turn.
_LEAST_TURN = 0.1
#: Beyond any trace.
_FAR = 1e6
_LOW, _BETWEEN, _HIGH = range(3)


def band_of(
    times: Integers,
    samples: Values,
    end: int,
    logic: tuple[float, float],
    levels: tuple[float, float],
    noise: Noise,
) -> Band:
    """`logic` is V_IL and V_IH, and `levels` are the trace's usual low and high, which meet them."""
    v_il, v_ih = logic
    zones = (samples > v_il + ROUNDING).view(np.int8) + (samples >= v_ih - ROUNDING).view(np.int8)
    # All the samples of a stay outside the band are as good as the furthest of them.
    kept = np.flatnonzero(changes(zones) | (zones == _BETWEEN))
    zones, times = zones[kept], np.append(times[kept], end)
    volts = np.where(zones == _LOW, np.minimum.reduceat(samples, kept), np.maximum.reduceat(samples, kept))
    outside = np.flatnonzero(zones != _BETWEEN)
    is_high = zones[outside] == _HIGH

    flips = np.flatnonzero(is_high[1:] != is_high[:-1])
    left, reached = outside[flips], outside[flips + 1]
    crossings = Visits(times[left + 1], times[reached], is_high[flips + 1], volts[reached])

    at, is_peak = _turning_points(volts, zones, is_high, max(noise.peak_to_peak, _LEAST_TURN))
    from_rest = np.where(is_peak, volts[at] - levels[0], levels[1] - volts[at])
    counts = (zones[at] == _BETWEEN) & (from_rest > noise.peak)
    at, is_peak = at[counts], is_peak[counts]
    bounds, visit = np.concatenate(([-1], outside, [len(zones)])), outside.searchsorted(at)
    turns = Visits(times[bounds[visit] + 1], times[bounds[visit + 1]], is_peak, volts[at])

    # An edge that the capture cuts off takes no longer than the others do.
    slowest = max(
        (crossings.end - crossings.begin).max(initial=0), np.diff(times[:-1]).min(initial=end - times[0])
    )
    is_cut_off = (visit == 0) | (visit == len(outside))
    is_edge = is_cut_off & (turns.end - turns.begin <= 2 * slowest)
    return Band(v_il, v_ih, crossings, turns.where(~is_edge), is_noisy=noise.peak_to_peak > _LEAST_TURN)


def _turning_points(volts: Values, zones: np.ndarray, is_high: Mask, least: float) -> tuple[Integers, Mask]:
    """Where the trace turns by at least `least`, and which of those places are peaks.

    An end that lies in the band counts as a turn, as if the trace went back to its nearest level.
    """
    ends = np.where(zones[[0, -1]] == _BETWEEN, np.where(is_high[[0, -1]], _FAR, -_FAR), volts[[0, -1]])
    trace = np.concatenate((ends[:1], volts, ends[1:])).clip(-_FAR, _FAR)
    at = np.flatnonzero(changes(trace))
    rises = np.diff(trace[at]) > 0
    at = at[np.append(changes(rises), True)]

    # As in rainflow counting, drop both ends of each small swing that lies within its neighbours.
    while True:
        swings = np.abs(np.diff(trace[at]))
        inner = swings[1:-1]
        is_small = (inner < least) & (inner <= swings[:-2]) & (inner <= swings[2:])
        if not is_small.any():
            break
        # Two swings that share an end cannot both go in one pass.
        beside = np.pad(is_small, 1)
        is_small[1::2] &= ~(beside[:-2] | beside[2:])[1::2]
        at = at[~(np.pad(is_small, (1, 2)) | np.pad(is_small, (2, 1)))]

    is_turn = np.minimum(swings[:-1], swings[1:]) >= least
    is_peak = trace[at[1:-1]] > trace[at[2:]]
    return at[1:-1][is_turn] - 1, is_peak[is_turn]
