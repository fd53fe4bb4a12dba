"""What an engine hands back."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.trace import Changes, Prediction, repeated

__all__ = ["BLOCK_CLOCKS", "Block"]

#: Large enough to hide Python's cost per block, small enough to stay in the processor's cache.
BLOCK_CLOCKS = 1 << 18


class Block(NamedTuple):
    """Some clocks' inputs, and a word of `core.watched` for each clock that was evaluated.

    Where those are fewer, the inputs hold still and the words repeat a whole number of times.
    """

    inputs: Changes
    watched: NDArray[np.uint32]
    #: For waves: a row of the inner signals for each clock, and the model's outputs.
    probed: NDArray[np.uint32] | None = None
    expected: Prediction | None = None

    @property
    def repeats(self) -> int:
        """How many times over the words stand: 1 unless the block is replayed."""
        return self.inputs.cycles // len(self.watched)

    def pieces(self, first: int, window: range) -> Iterator[tuple[int, "Block"]]:
        """What lies in `window` if the block begins at `first`: each piece's first clock, and the piece.

        Of a replay in which nothing ever changes, one clock tells all.
        """
        start = max(window.start - first, 0)
        stop = min(window.stop - first, self.inputs.cycles)
        if start < stop and self.repeats > 1 and self._holds_still():
            stop = start + 1
        for at in range(start, stop, BLOCK_CLOCKS):
            end = min(at + BLOCK_CLOCKS, stop)
            probed = None if self.probed is None else self.probed[at:end]
            expected = self.expected.cut(at, end) if self.expected else None
            yield (
                first + at,
                Block(self.inputs.cut(at, end), repeated(self.watched, at, end), probed, expected),
            )

    def _holds_still(self) -> bool:
        if self.expected and (self.expected.bursts or np.ptp(self.expected.steady.words)):
            return False
        return not np.ptp(self.watched)
