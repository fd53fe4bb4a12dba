"""Words over a block of clocks, in forms whose size follows the activity and not the length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import lcm
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Burst", "Changes", "Prediction", "Wave", "repeated"]

#: A short wave is repeated to this length before it is painted, to keep Python out of the inner loop.
_TILE_CLOCKS = 1 << 15


@dataclass(frozen=True, eq=False)
class Changes:
    """A word over `cycles` clocks: `words[i]` from clock `at[i]` until the next entry.

    `at` starts at 0, rises strictly and stays below `cycles`. Neighbouring words may be equal.
    """

    at: NDArray[np.int64]
    words: NDArray[np.uint32]
    cycles: int

    def __post_init__(self) -> None:
        at = self.at
        if len(at) != len(self.words):
            raise ValueError(f"{len(at)} clocks were given for {len(self.words)} words")
        if not len(at) or at[0] != 0 or at[-1] >= self.cycles or (at[1:] <= at[:-1]).any():
            raise ValueError(f"the clocks must start at 0, rise strictly and stay below {self.cycles}")

    @classmethod
    def from_dense(cls, words: ArrayLike) -> Self:
        """From `words`, which has one for each clock."""
        dense = np.asarray(words, np.uint32)
        at = _run_starts(dense)
        return cls(at, dense[at], len(dense))

    @classmethod
    def from_events(cls, at: ArrayLike, words: ArrayLike, cycles: int) -> Self:
        """A block of `cycles` clocks that takes each of `words` at its clock in `at`.

        Where a clock repeats, its last word counts. Clocks past the block are dropped.
        """
        clocks = np.asarray(at, np.int64)
        keep = clocks < cycles
        keep[:-1] &= clocks[:-1] != clocks[1:]
        return cls(clocks[keep], np.asarray(words, np.uint32)[keep], cycles)

    def dense(self) -> NDArray[np.uint32]:
        """One word for each clock."""
        return np.repeat(self.words, self.lengths())

    def lengths(self) -> NDArray[np.int64]:
        """For how many clocks each entry holds."""
        return np.concatenate((self.at[1:], [self.cycles])) - self.at

    def high_clocks(self, bit: int) -> int:
        """On how many clocks this `bit` of the word is 1."""
        return int(self.lengths() @ (self.words >> bit & 1))

    def cut(self, start: int, stop: int) -> "Changes":
        """Clocks `start` to `stop - 1`, as a block of their own."""
        first, last = self.at.searchsorted((start + 1, stop))
        return Changes(
            np.maximum(self.at[first - 1 : last] - start, 0), self.words[first - 1 : last], stop - start
        )

    def only(self, mask: int) -> "Changes":
        """The bits in `mask`, with an entry only where they change."""
        words = self.words & np.uint32(mask)
        keep = _run_starts(words)
        return Changes(self.at[keep], words[keep], self.cycles)

    def __or__(self, other: "Changes") -> "Changes":
        """The bitwise OR with another word over the same block."""
        at = np.concatenate((self.at, other.at))
        order = at.argsort(kind="stable")
        ours = np.cumsum(order < len(self.at))
        theirs = np.arange(1, len(at) + 1) - ours
        return Changes.from_events(at[order], self.words[ours - 1] | other.words[theirs - 1], self.cycles)


def _run_starts(words: NDArray[np.uint32]) -> NDArray[np.int64]:
    differs = np.ones(len(words), np.bool_)
    differs[1:] = words[1:] != words[:-1]
    return differs.nonzero()[0]


def repeated(period: NDArray[np.uint32], start: int, stop: int) -> NDArray[np.uint32]:
    """Clocks `start` to `stop - 1` of the words in `period`, repeated for ever."""
    phase = start % len(period)
    periods = -(-(phase + stop - start) // len(period))
    return (np.tile(period, periods) if periods > 1 else period)[phase : phase + stop - start]


@dataclass(frozen=True, eq=False)
class Wave:
    """A word that repeats `period` for ever."""

    period: Changes

    @cached_property
    def table(self) -> NDArray[np.uint32]:
        """A whole number of periods, one word for each clock."""
        return np.tile(self.period.dense(), -(-_TILE_CLOCKS // self.period.cycles))

    def high_clocks(self, bit: int, stop: int) -> int:
        """On how many of the first `stop` clocks this `bit` is 1."""
        whole, rest = divmod(stop, self.period.cycles)
        in_rest = self.period.cut(0, rest).high_clocks(bit) if rest else 0
        return whole * self.period.high_clocks(bit) + in_rest


class Burst(NamedTuple):
    """The `mask` bits of `wave`, on clocks `start` to `stop - 1`. At `start` it is `phase` clocks old."""

    start: int
    stop: int
    wave: Wave
    phase: int
    mask: int


@dataclass(frozen=True, eq=False)
class Prediction:
    """A core's outputs over a block: `steady` values, and `bursts` on the bits that `steady` leaves at 0."""

    steady: Changes
    bursts: Sequence[Burst] = ()

    @property
    def cycles(self) -> int:
        """How many clocks the block has."""
        return self.steady.cycles

    @classmethod
    def join(cls, parts: Sequence["Prediction"]) -> Self:
        """The blocks in `parts`, one after another, as one block."""
        at, bursts, now = [], [], 0
        for part in parts:
            at.append(part.steady.at + now)
            bursts += [
                burst._replace(start=burst.start + now, stop=burst.stop + now) for burst in part.bursts
            ]
            now += part.cycles
        words = np.concatenate([part.steady.words for part in parts])
        return cls(Changes(np.concatenate(at), words, now), bursts)

    def cut(self, start: int, stop: int) -> "Prediction":
        """Clocks `start` to `stop - 1`, as a block of their own."""
        bursts = []
        for burst in self.bursts:
            first, last = max(burst.start, start), min(burst.stop, stop)
            if first < last:
                phase = burst.phase + first - burst.start
                bursts.append(Burst(first - start, last - start, burst.wave, phase, burst.mask))
        return Prediction(self.steady.cut(start, stop), bursts)

    def periods(self) -> Iterator[tuple[int, int, int]]:
        """Cuts the block into stretches that each repeat: their starts, stops and periods."""
        ends = (end for burst in self.bursts for end in (burst.start, burst.stop))
        for start, stop in pairwise(sorted({*self.steady.at.tolist(), *ends, self.cycles})):
            waves = (burst.wave for burst in self.bursts if burst.start <= start < burst.stop)
            yield start, stop, lcm(*(wave.period.cycles for wave in waves))

    def dense(self) -> NDArray[np.uint32]:
        """One word for each clock."""
        words = self.steady.dense()
        for start, stop, wave, phase, mask in self.bursts:
            phase %= wave.period.cycles
            while start < stop:
                tile = wave.table[phase : phase + stop - start]
                words[start : start + len(tile)] |= tile & mask
                start, phase = start + len(tile), 0
        return words

    def high_clocks(self, bit: int) -> int:
        """On how many clocks this `bit` of the output word is 1, without rendering them."""
        return self.steady.high_clocks(bit) + sum(
            wave.high_clocks(bit, phase + stop - start) - wave.high_clocks(bit, phase)
            for start, stop, wave, phase, mask in self.bursts
            if mask >> bit & 1
        )
