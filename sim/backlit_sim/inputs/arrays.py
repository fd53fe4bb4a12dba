"""Whole-array arithmetic that the readers share. A Python loop over edges would be ten times slower."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
#: 0 and 1, or volts. NaN is an unknown value.
Values = NDArray[np.float32]

#: What a byte that is no logic level gives in LEVELS.
NO_LEVEL = -1
#: Verilog's and VHDL's logic levels, by their character's code.
LEVELS = np.full(256, NO_LEVEL, np.float32)
LEVELS[list(b"0lL")] = 0
LEVELS[list(b"1hH")] = 1
LEVELS[list(b"xXzZuUwW-")] = np.nan
_AS_BITS = bytes(ord("1") if level == 1 else ord("0") for level in LEVELS)


def number_of(levels: bytes) -> int:
    """The number on a bus, with its unknown bits low."""
    return int(levels.translate(_AS_BITS), 2)


def byte_set(members: bytes) -> NDArray[np.bool_]:
    """A table that says of each byte whether it is one of `members`."""
    table = np.zeros(256, np.bool_)
    table[list(members)] = True
    return table


def scaled(ticks: Integers, factor: Fraction) -> Integers:
    """`ticks` times `factor`, each rounded on its own so that no error builds up."""
    fits = (int(np.abs(ticks).max(initial=0)) + 1) * factor.numerator + factor.denominator < 1 << 63
    exact = ticks if fits else ticks.astype(object)
    if factor.denominator == 1:  # as for nearly every VCD, and dividing is slow
        return (exact * factor.numerator).astype(np.int64, copy=False)
    return ((exact * factor.numerator + factor.denominator // 2) // factor.denominator).astype(np.int64)


def scaled_once(ticks: int, factor: Fraction) -> int:
    """`scaled` for one number of any size."""
    return (ticks * factor.numerator + factor.denominator // 2) // factor.denominator


def changes(values: NDArray[Any]) -> NDArray[np.bool_]:
    """True for the first value, and for each that differs from the one before it."""
    changed = np.ones(len(values), np.bool_)
    np.not_equal(values[1:], values[:-1], out=changed[1:])
    return changed


def is_analog(values: Values) -> bool:
    """Whether there is any value but 0, 1 and unknown."""
    return bool(((values != 0) & (values != 1) & ~np.isnan(values)).any())


def first(flags: NDArray[np.bool_]) -> int | None:
    """Where the first true flag is."""
    return int(flags.argmax()) if flags.any() else None
