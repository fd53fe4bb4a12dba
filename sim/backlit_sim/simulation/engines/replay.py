"""Spares the evaluation of what a core has done before.

While the inputs hold still, a core whose whole state has come round again will do the same again. Only the
simulated state is asked, never the model. After whole periods that state is unchanged, so the simulator
simply goes on from there.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from backlit_model.trace import Changes

from ..block import BLOCK_CLOCKS, Block
from .cxxrtl import Simulator

__all__ = ["replaying"]

#: Inputs that hold for fewer clocks are quicker to evaluate than to search.
SHORTEST_HOLD = 1 << 16
#: Each try at a period starts later and lasts longer than the one before (Brent's search), within these.
_FIRST_TRY, _LONGEST_TRY = 1 << 8, 1 << 22

Words = NDArray[np.uint32]


def replaying(simulator: Simulator, inputs: Changes) -> Iterator[Block]:
    """Run `inputs`, in blocks that are either replayed or not much longer than `BLOCK_CLOCKS`."""
    first = 0
    for words, repeats in _joined(_runs(simulator, inputs)):
        yield Block(inputs.cut(first, first := first + len(words) * repeats), words)


def _runs(simulator: Simulator, inputs: Changes) -> Iterator[tuple[Words, int]]:
    """The words that were evaluated, each with the number of times that they stand."""
    done = 0

    def evaluated_until(stop: int) -> Iterator[tuple[Words, int]]:
        for first in range(done, stop, BLOCK_CLOCKS):
            yield simulator.run(inputs.cut(first, min(first + BLOCK_CLOCKS, stop)).dense()), 1

    lengths = inputs.lengths()
    holds = np.column_stack((inputs.at, lengths, inputs.words))[lengths >= SHORTEST_HOLD]
    for start, length, word in holds.tolist():
        yield from evaluated_until(start)
        done, stop, clocks, found = start, start + length, _FIRST_TRY, False
        while done < stop and not found:
            words, found = simulator.hold(word, min(clocks, stop - done))
            repeats = (stop - done) // len(words) if found else 1
            yield words, repeats
            done, clocks = done + len(words) * repeats, min(4 * clocks, _LONGEST_TRY)
    yield from evaluated_until(inputs.cycles)


def _joined(runs: Iterator[tuple[Words, int]]) -> Iterator[tuple[Words, int]]:
    """The same, with short runs that stand only once put together."""
    waiting: list[Words] = []
    for words, repeats in runs:
        if repeats == 1:
            waiting.append(words)
        if waiting and (repeats > 1 or sum(map(len, waiting)) >= BLOCK_CLOCKS):
            yield np.concatenate(waiting), 1
            waiting = []
        if repeats > 1:
            yield words, repeats
    if waiting:
        yield np.concatenate(waiting), 1
