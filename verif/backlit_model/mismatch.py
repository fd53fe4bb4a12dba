"""Finds the first place where a core and its model differ."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .layout import Layout
from .trace import Prediction, repeated

__all__ = ["UNKNOWN", "Mismatch", "first_mismatch", "first_mismatch_with"]

#: Set in a word of outputs when any of them is X or Z.
UNKNOWN = 1 << 31


class Mismatch(NamedTuple):
    clock: int
    signal: str
    expected: int
    #: None for X or Z.
    seen: int | None

    def __str__(self) -> str:
        if self.seen is None:
            return "an output is X or Z"
        return f"{self.signal} is {self.seen}, but the model expects {self.expected}"


def first_mismatch(
    outputs: Layout, expected: NDArray[np.uint32], seen: NDArray[np.uint32], first_clock: int = 0
) -> Mismatch | None:
    """Compare the bits of `outputs` on each clock. Other bits of `seen` are free for probes."""
    differences = (expected ^ seen) & np.uint32(sum(map(outputs.mask, outputs.widths)) | UNKNOWN)
    if not differences.any():
        return None
    index = int((differences != 0).argmax())
    want, got = int(expected[index]), int(seen[index])
    if got & UNKNOWN:
        return Mismatch(first_clock + index, "outputs", want, None)
    name = next(name for name in outputs.widths if (want ^ got) & outputs.mask(name))
    return Mismatch(first_clock + index, name, outputs.field(want, name), outputs.field(got, name))


def first_mismatch_with(
    outputs: Layout, expected: Prediction, seen: NDArray[np.uint32], first_clock: int = 0
) -> Mismatch | None:
    """The same for a whole prediction, through which `seen` repeats if it is shorter.

    Two sequences with periods p and q that agree on p + q clocks agree for ever (Fine and Wilf's theorem).
    """
    if len(seen) == expected.cycles:
        return first_mismatch(outputs, expected.dense(), seen, first_clock)
    for start, stop, period in expected.periods():
        stop = min(stop, start + period + len(seen))
        words = expected.cut(start, stop).dense()
        if mismatch := first_mismatch(outputs, words, repeated(seen, start, stop), first_clock + start):
            return mismatch
    return None
