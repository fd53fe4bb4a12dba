"""Pairs the events of a simulated core with those that the timing rules predict."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.events import KINDS
from backlit_model.timing import Events

from ..chips.behaviour import Integers

__all__ = ["Pairing", "pair"]


class Pairing(NamedTuple):
    """The times of the events that both have, and of those that only one has. Each is in order."""

    shared: Integers
    unshared: Integers


def pair(predicted: Events, seen: Events, latency: int, leeway: Integers) -> Pairing:
    """A seen event comes `latency` after its partner, give or take that one's `leeway`.

    Steps pair whatever their levels, or else all those after one lost step would count as differences.
    """
    has_partner = np.zeros(len(predicted), np.bool_)
    is_partner = np.zeros(len(seen), np.bool_)
    seen_time = seen.time - latency
    for kind in KINDS:
        ours, theirs = np.flatnonzero(predicted.are(kind)), np.flatnonzero(seen.are(kind))
        if not len(ours) or not len(theirs):
            continue
        first, second = _couples(predicted.time[ours], seen_time[theirs], leeway[ours])
        ours, theirs = ours[first], theirs[second]
        agree = (kind == "level") | (predicted.value[ours] == seen.value[theirs])
        has_partner[ours[agree]] = is_partner[theirs[agree]] = True
    unshared = np.concatenate((predicted.time[~has_partner], seen_time[~is_partner]))
    return Pairing(predicted.time[has_partner], np.sort(unshared))


def _couples(one: Integers, other: Integers, leeway: Integers) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The indices of the times that belong together: all in order, or else those nearest to each other."""
    indices = np.arange(len(one))
    if len(one) == len(other) and (np.abs(one - other) <= leeway).all():
        return indices, indices
    nearest = _nearest(other, to=one)
    fits = (_nearest(one, to=other)[nearest] == indices) & (np.abs(one - other[nearest]) <= leeway)
    return indices[fits], nearest[fits]


def _nearest(times: Integers, to: Integers) -> NDArray[np.intp]:
    midpoints = times[:-1] + np.diff(times) // 2
    return np.asarray(midpoints.searchsorted(to))
