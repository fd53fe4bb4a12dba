"""Sequential logic on arrays that have one entry for each cycle of a pin."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .findings import Mask

__all__ = ["after", "before", "latched"]

T = TypeVar("T", np.bool_, np.int64)


def before(values: Mask, first: bool) -> Mask:
    """For each cycle, the value of the one before."""
    return np.concatenate(([first], values))[:-1]


def after(values: Mask) -> Mask:
    """For each cycle, the value of the one after."""
    return np.concatenate((values, [False]))[1:]


def latched(values: NDArray[T], load: Mask, initial: int = False) -> NDArray[T]:
    """A register that starts at `initial`, and takes each of `values` where `load` is set."""
    loads = np.flatnonzero(load)
    return np.repeat(np.insert(values[loads], 0, initial), np.diff(loads, prepend=0, append=len(load)))
