"""Spares the evaluation of what a core has done before.

While the inputs hold still, a core whose whole state has come round again will do the same again. Only the
simulated state is asked, never the model. After whole periods that state is unchanged, so the simulator
simply goes on from there.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from backlit_model.trace import Changes

from ..block import BLOCK_CLOCKS, Block

__all__ = ["replaying"]

#: Inputs that hold for fewer clocks are quicker to evaluate than to search.
SHORTEST_HOLD = 1 << 16
#: Each try at a period starts later and lasts longer than the one before (Brent's search), within these.
_FIRST_TRY = 1 << 8
_LONGEST_TRY = 1 << 22

Words = NDArray[np.uint32]


class Simulator(Protocol):
    """One that can read the whole state of its core."""

    def run(self, words: Words) -> Words: ...

    def hold(self, word: int, clocks: int) -> tuple[Words, bool]: ...


class _Evaluated(NamedTuple):
    """The words of some clocks that were evaluated, and how many times over they stand."""

    words: Words
    repeats: int = 1

    @property
    def clocks(self) -> int:
        return len(self.words) * self.repeats


def replaying(simulator: Simulator, inputs: Changes) -> Iterator[Block]:
    """Run `inputs`, in blocks that are either replayed or not much longer than `BLOCK_CLOCKS`."""
    first = 0
    for part in _joined(_parts(simulator, inputs)):
        yield Block(inputs.cut(first, first + part.clocks), part.words)
        first += part.clocks


def _parts(simulator: Simulator, inputs: Changes) -> Iterator[_Evaluated]:
    """Search each long hold of the inputs for a period, and evaluate all else."""
    lengths = inputs.lengths()
    long_holds = np.column_stack((inputs.at, lengths, inputs.words))[lengths >= SHORTEST_HOLD]
    done = 0
    for start, length, word in long_holds.tolist():
        yield from _every_clock(simulator, inputs, done, start)
        done = start
        for part in _whole_periods(simulator, word, length):
            yield part
            done += part.clocks
    yield from _every_clock(simulator, inputs, done, inputs.cycles)


def _every_clock(simulator: Simulator, inputs: Changes, start: int, stop: int) -> Iterator[_Evaluated]:
    for first in range(start, stop, BLOCK_CLOCKS):
        block = inputs.cut(first, min(first + BLOCK_CLOCKS, stop))
        yield _Evaluated(simulator.run(block.dense()))


def _whole_periods(simulator: Simulator, word: int, clocks_left: int) -> Iterator[_Evaluated]:
    """Hold `word` until a period is found, and repeat that. Less than one period is left over."""
    try_length = _FIRST_TRY
    while clocks_left:
        words, is_period = simulator.hold(word, min(try_length, clocks_left))
        if is_period:
            yield _Evaluated(words, repeats=clocks_left // len(words))
            return
        yield _Evaluated(words)
        clocks_left -= len(words)
        try_length = min(4 * try_length, _LONGEST_TRY)


def _joined(parts: Iterator[_Evaluated]) -> Iterator[_Evaluated]:
    """The same, with short parts that stand only once put together."""
    waiting: list[Words] = []
    for part in parts:
        is_replayed = part.repeats > 1
        if not is_replayed:
            waiting.append(part.words)
        if waiting and (is_replayed or sum(map(len, waiting)) >= BLOCK_CLOCKS):
            yield _Evaluated(np.concatenate(waiting))
            waiting = []
        if is_replayed:
            yield part
    if waiting:
        yield _Evaluated(np.concatenate(waiting))
