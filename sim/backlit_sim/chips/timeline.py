"""The records in which a chip tells what happened, for the report's timeline."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .behaviour import Integers

__all__ = ["Entry", "LazyEntries", "Timeline", "key_of", "rounded_log"]


class Entry(NamedTuple):
    """One line of the timeline."""

    time: int
    end: int
    text: str
    #: Each channel's average current afterwards, if this sets it.
    milliamps: float | None = None
    #: For how long the level that it reaches is held, if it is.
    held_for: int | None = None
    #: When the wait that led to it began, if it is a timeout.
    since: int | None = None


class LazyEntries(NamedTuple):
    """Entries that are worded only if they are shown, since there may be a million."""

    time: Integers
    #: Entries with equal keys read the same, so that their repeats can be folded.
    key: Integers
    #: Words the entry at an index.
    describe: Callable[[int], Entry]


class Timeline(NamedTuple):
    #: The state at the start, if the rest needs it.
    opening: Entry | None
    #: What happens. The report merges these in order of time.
    sources: list[LazyEntries]
    #: The state at the end.
    ending: str


def key_of(*traits: NDArray[Any]) -> Integers:
    """One number for each entry, equal where all its traits are. A trait is a whole number from zero up."""
    return np.asarray(np.ravel_multi_index(traits, [int(trait.max(initial=0)) + 1 for trait in traits]))


def rounded_log(durations: Integers, fineness: int) -> Integers:
    """For a key: a number that is equal for durations within about 1 / `fineness` of each other."""
    return np.asarray(np.rint(np.log1p(durations) * fineness), np.int64)
