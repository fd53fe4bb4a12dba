"""The page's plots as step functions, and how a million steps are thinned to what a page can hold."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.runs import runs

from ..chips.behaviour import Integers
from ..chips.lanes import Lane, Steps
from .contents import Contents

__all__ = ["Steps", "Thinned", "lanes", "thinned"]

#: So many steps of one trace are kept exactly, and so many more are shared out among the times in focus.
_EXACT_STEPS, _STEPS_IN_FOCUS = 40_000, 80_000
#: The steps that are kept on each side of a time in focus.
_FEWEST_BESIDE, _MOST_BESIDE = 4, 50
#: More than the page has pixels.
_BUCKETS = 2000


class Thinned(NamedTuple):
    """Step i lasts from `time[i]` to `time[i + 1]`. If its least is under its most, it stands for many."""

    time: Integers
    least: NDArray[np.float32]
    most: NDArray[np.float32]


def lanes(report: Contents) -> Iterable[Lane]:
    found = report.options.description.lanes(report.behaviour, [led.name for led in report.leds])
    return (lane for lane in found if report.power.works or not lane.is_current)


def thinned(steps: Steps, end: int, focus: Integers) -> Thinned:
    """Exact where the steps are few, long or near a time in `focus`, and bands elsewhere."""
    time, value = _changes(steps)
    time = np.append(time, end)
    bucket_length = int(end - time[0]) // _BUCKETS + 1
    bucket = ((time[:-1] - time[0]) // bucket_length).astype(np.int16)

    dropped = _crowded(bucket)[bucket] & (np.diff(time) <= bucket_length)
    beside = np.clip(_STEPS_IN_FOCUS // (2 * len(focus) or 1), _FEWEST_BESIDE, _MOST_BESIDE)
    in_focus = time.searchsorted(focus)[:, np.newaxis] + np.arange(-beside, beside)
    dropped[in_focus.clip(0, len(value) - 1)] = False

    # Each run of dropped steps within a bucket becomes one band.
    first, _ = runs(dropped[1:] & dropped[:-1] & (bucket[1:] == bucket[:-1]), len(value))
    least, most = np.minimum.reduceat(value, first), np.maximum.reduceat(value, first)
    return Thinned(np.append(time[first], end), least, most)


def _changes(steps: Steps) -> tuple[Integers, NDArray[np.float32]]:
    """Without the steps that take no time, or that change nothing."""
    lasts = np.append(steps.time[1:] > steps.time[:-1], True)
    time, value = steps.time[lasts], steps.value[lasts]
    changes = np.append(True, value[1:] != value[:-1])
    return time[changes], value[changes]


def _crowded(bucket: NDArray[np.int16]) -> NDArray[np.bool_]:
    """The emptiest buckets are kept exactly, for as long as there is room. The rest are crowded."""
    counts = np.bincount(bucket)
    ordered = np.sort(counts)
    least_crowded = ordered[ordered.cumsum() > _EXACT_STEPS].min(initial=len(bucket) + 1)
    return np.asarray(counts >= least_crowded)
