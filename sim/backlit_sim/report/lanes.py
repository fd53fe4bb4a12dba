"""The page's plots as step functions, and how a million steps are thinned to a few thousand."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.runs import runs

from ..chips.behaviour import Integers
from ..chips.lanes import Lane, Steps
from .contents import Contents

__all__ = ["Steps", "Thinned", "lanes", "thinned"]

#: Up to this many steps of one trace are drawn exactly, and this many on each side of a time in focus.
_EXACT_STEPS, _STEPS_IN_FOCUS = 10_000, 24
_BUCKETS = 1000


class Thinned(NamedTuple):
    #: Rows of (time, value), with NaN where a band takes over.
    line: NDArray[np.float64]
    #: Rows of (from, to, least, most), for the steps that are left out.
    bands: NDArray[np.float64]


def lanes(report: Contents) -> Iterable[Lane]:
    found = report.options.description.lanes(report.behaviour, [led.name for led in report.leds])
    return (lane for lane in found if report.power.works or not lane.is_current)


def thinned(steps: Steps, end: int, focus: Integers) -> Thinned:
    """Exact where the steps are few, long or near a time in `focus`, and bands elsewhere."""
    changes = np.append(True, steps.value[1:] != steps.value[:-1])
    time, value = np.append(steps.time[changes], end), steps.value[changes]
    bucket_length = int(end - time[0]) // _BUCKETS + 1
    bucket = ((time[:-1] - time[0]) // bucket_length).astype(np.int16)

    dropped = _crowded(bucket)[bucket] & (np.diff(time) <= bucket_length)
    for index in time.searchsorted(focus).tolist():
        dropped[max(index - _STEPS_IN_FOCUS, 0) : index + _STEPS_IN_FOCUS] = False
    return Thinned(_line(time, value, dropped), _bands(time, value, dropped, bucket))


def _crowded(bucket: NDArray[np.int16]) -> NDArray[np.bool_]:
    """The emptiest buckets are drawn exactly, for as long as there is room. The rest are crowded."""
    counts = np.bincount(bucket)
    ordered = np.sort(counts)
    least_crowded = ordered[ordered.cumsum() > _EXACT_STEPS].min(initial=len(bucket) + 1)
    return np.asarray(counts >= least_crowded)


def _bands(
    time: Integers, value: NDArray[np.float32], dropped: NDArray[np.bool_], bucket: NDArray[np.int16]
) -> NDArray[np.float64]:
    """One for each run of dropped steps within a bucket."""
    first, last = runs((dropped[1:] == dropped[:-1]) & (bucket[1:] == bucket[:-1]), len(value))
    least, most = np.minimum.reduceat(value, first), np.maximum.reduceat(value, first)
    return np.column_stack((time[first], time[last + 1], least, most))[dropped[first]].astype(np.float64)


def _line(time: Integers, value: NDArray[np.float32], dropped: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The line runs up to each band, and is broken there."""
    meets_band = np.append(dropped, True) & np.append(False, ~dropped)
    drawn = (np.append(~dropped, False) | meets_band).nonzero()[0]
    line = np.column_stack((time[drawn], value[np.minimum(drawn, len(value) - 1)]))
    return np.insert(line, meets_band[drawn].nonzero()[0] + 1, np.nan, axis=0)
