"""Sequential logic on arrays that have one entry for each cycle of a pin."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .findings import Mask

__all__ = ["after", "before", "held"]

T = TypeVar("T", np.bool_, np.int64)


def before(values: Mask, first: bool) -> Mask:
    """For each cycle, the value of the one before."""
    return np.concatenate(([first], values))[:-1]


def after(values: Mask) -> Mask:
    """For each cycle, the value of the one after."""
    return np.concatenate((values, [False]))[1:]


def held(values: NDArray[T], taken: Mask, initial: int = False) -> NDArray[T]:
    """A register that loads `values` where `taken` is set."""
    return np.insert(values[taken], 0, initial).take(taken.cumsum())
