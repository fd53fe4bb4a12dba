"""The page's plots as step functions, and how a million steps are thinned to a few thousand."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..chips.figures import Integers, Lane, Steps
from .contents import Report

__all__ = ["Steps", "Thinned", "lanes", "thinned"]

#: Up to this many steps of one trace are drawn exactly, and this many on each side of a time in focus.
_EXACT_STEPS, _STEPS_IN_FOCUS = 10_000, 24
_BUCKETS = 1000


class Thinned(NamedTuple):
    #: Rows of (time, value), with NaN where a band takes over.
    line: NDArray[np.float64]
    #: Rows of (from, to, least, most), for the steps that are left out.
    bands: NDArray[np.float64]


def lanes(report: Report) -> Iterable[Lane]:
    found = report.options.description.lanes(report.trial, [led.name for led in report.leds])
    return (lane for lane in found if report.power.works or not lane.title.endswith("mA"))


def thinned(steps: Steps, end: int, focus: Integers) -> Thinned:
    """Exact where the steps are few, long or near a time in `focus`, and bands elsewhere."""
    changes = np.append(True, steps.value[1:] != steps.value[:-1])
    time, value = np.append(steps.time[changes], end), steps.value[changes]
    size = int(end - time[0]) // _BUCKETS + 1
    bucket = ((time[:-1] - time[0]) // size).astype(np.int16)
    counts = np.bincount(bucket)
    ordered = np.sort(counts)
    crowded = counts >= ordered[ordered.cumsum() > _EXACT_STEPS].min(initial=len(time))
    dropped = crowded[bucket] & (np.diff(time) <= size)
    for index in time.searchsorted(focus).tolist():
        dropped[max(index - _STEPS_IN_FOCUS, 0) : index + _STEPS_IN_FOCUS] = False

    first = np.append(True, (dropped[1:] != dropped[:-1]) | (bucket[1:] != bucket[:-1])).nonzero()[0]
    extremes = (extreme.reduceat(value, first) for extreme in (np.minimum, np.maximum))
    bands = np.column_stack((time[first], time[np.append(first[1:], len(value))], *extremes))[dropped[first]]

    # The line runs up to each band, and is broken there.
    meets_band = np.append(dropped, True) & np.append(False, ~dropped)
    drawn = (np.append(~dropped, False) | meets_band).nonzero()[0]
    line = np.column_stack((time[drawn], value[np.minimum(drawn, len(value) - 1)]))
    return Thinned(np.insert(line, meets_band[drawn].nonzero()[0] + 1, np.nan, axis=0), bands)
