"""Follows a trace through the band between a chip's logic levels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.waveform import US, Band, Visits

from ..arrays import Integers, Mask, Values, changes
from .spread import MOST_OVERSHOOT, Noise

#: Volts are held to their limits as a message shows them, which is to the hundredth.
ROUNDING = 0.005
#: A step or two of an oscilloscope's converter is never a turn.
_LEAST_TURN = 0.1
#: An edge may take this long, though the others in its capture all fall between samples.
_BRISK_EDGE = US
#: Ringing is over in this time, and does not stay on one side for as long, nor for this many samples.
_RINGING_TIME, _RINGING_SAMPLES = 3 * US, 4
#: Beyond any trace.
_FAR = 1e6
_LOW, _BETWEEN, _HIGH = range(3)


class _Trace(NamedTuple):
    """The samples in the band, and the furthest sample of each stay outside it."""

    #: When each begins, and last when the capture ends.
    times: Integers
    volts: Values
    zones: NDArray[np.int8]
    #: The indices of those outside the band.
    outside: Integers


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
    kept = np.flatnonzero(changes(zones) | (zones == _BETWEEN))
    zones = zones[kept]
    volts = np.where(zones == _LOW, np.minimum.reduceat(samples, kept), np.maximum.reduceat(samples, kept))
    trace = _Trace(np.append(times[kept], end), volts, zones, np.flatnonzero(zones != _BETWEEN))

    crossings = _crossings(trace)
    turns = _turns(trace, crossings, levels, noise)
    wavers = (zones[1:] == _BETWEEN) & (zones[:-1] == _BETWEEN) & (volts[1:] < volts[:-1])
    is_noisy = noise.peak_to_peak > _LEAST_TURN and bool(wavers.any())
    is_edge = _are_cut_edges(turns, crossings, trace)
    return Band(v_il, v_ih, crossings, turns.where(~is_edge), is_noisy)


def _crossings(trace: _Trace) -> Visits:
    times, volts, zones, outside = trace
    flips = np.flatnonzero(np.diff(zones[outside]))
    left, reached = outside[flips], outside[flips + 1]
    return Visits(times[left + 1], times[reached], zones[reached] == _HIGH, volts[reached])


def _turns(trace: _Trace, crossings: Visits, levels: tuple[float, float], noise: Noise) -> Visits:
    """The peaks and troughs in the band that are not noise or ringing. Each lasts for its whole visit."""
    times, volts, zones, outside = trace
    # An end that lies in the band is a turn too, as if the trace went on to the side that it was last on.
    sides = np.where(zones[outside[[0, -1]]] == _HIGH, _FAR, -_FAR)
    ends = np.where(zones[[0, -1]] == _BETWEEN, sides, volts[[0, -1]])
    extended = np.concatenate((ends[:1], volts, ends[1:])).clip(-_FAR, _FAR)
    at, is_peak, depth = _turning_points(extended, max(noise.peak_to_peak, _LEAST_TURN))
    in_band = zones[at - 1] == _BETWEEN
    at, is_peak, depth = at[in_band] - 1, is_peak[in_band], depth[in_band]

    bounds, visit = np.concatenate(([-1], outside, [len(zones)])), outside.searchsorted(at)
    first, after = bounds[visit] + 1, bounds[visit + 1]
    turns = Visits(times[first], times[after], is_peak, volts[at])

    outlasts_ringing = (turns.end - turns.begin >= _RINGING_TIME) & (after - first >= _RINGING_SAMPLES)
    from_rest = np.where(is_peak, turns.volts - levels[0], levels[1] - turns.volts)
    is_at_rest = from_rest <= np.where(outlasts_ringing, noise.settled, noise.peak)
    # A slow edge hides its overshoot, so that the ringing shows only as small setbacks on the way.
    edges, when = crossings.begin, times[at]
    is_at_an_edge = edges.searchsorted(when - _RINGING_TIME) < edges.searchsorted(when + _RINGING_TIME)
    is_setback = is_at_an_edge & (depth < MOST_OVERSHOOT * (levels[1] - levels[0]))
    return turns.where(~is_at_rest & ~is_setback)


def _are_cut_edges(turns: Visits, crossings: Visits, trace: _Trace) -> Mask:
    """Which turns are only edges that an end of the capture cuts off. Such an edge is like the others."""
    slowest = (crossings.end - crossings.begin).max(initial=_BRISK_EDGE)
    at_an_end = (turns.begin == trace.times[0]) | (turns.end == trace.times[-1])
    return np.asarray(at_an_end & (turns.end - turns.begin <= 2 * slowest))


def _turning_points(trace: NDArray[np.float64], least: float) -> tuple[Integers, Mask, NDArray[np.float64]]:
    """Where the trace turns by at least `least`, which of those places are peaks, and how deep each is."""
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

    depth = np.minimum(swings[:-1], swings[1:])
    is_turn, is_peak = depth >= least, trace[at[1:-1]] > trace[at[2:]]
    return at[1:-1][is_turn], is_peak[is_turn], depth[is_turn]
