"""Puts a stimulus on a core's clock."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit_model.timing import DEFAULT_VCC_MV, StartState
from backlit_model.trace import Changes
from backlit_model.waveform import SECOND, US, Stimulus

from .cores import Core

__all__ = ["Schedule", "in_parts"]

#: The most changes of one input that are put on the clock at a time.
_STRETCH_CHANGES = 1 << 13
_MILLION = 1_000_000
_ALL_BITS = (1 << 32) - 1


class _Supply(NamedTuple):
    """The times at which the supply changes, and its field of the input word from each of them on."""

    times: NDArray[np.int64]
    words: NDArray[np.uint32]


class Schedule:
    """The inputs that each clock samples.

    Before the stimulus come `lead` clocks that bring the core to its starting state. After it, the inputs
    hold for the core's latency, so that the last edge shows too.
    """

    def __init__(
        self, core: Core, stimulus: Stimulus, start: StartState | None = None, vcc_mv: int = DEFAULT_VCC_MV
    ) -> None:
        self.core = core
        self.stimulus = stimulus
        supply = stimulus.supply_from(vcc_mv)
        self._supply: _Supply | None = None
        if "vcc_mv" in core.inputs.widths:
            words = [core.inputs.pack(vcc_mv=millivolts) for millivolts in supply.values()]
            self._supply = _Supply(np.array(list(supply)), np.array(words, np.uint32))
        self._lead_in = core.chip.lead_in(start, core.clock_hz, supply[stimulus.start], **core.parameters)
        self.lead = self._lead_in.cycles
        latency = core.chip.latency
        length = ceil(Fraction((stimulus.end - stimulus.start) * core.clock_hz, SECOND))
        #: The clocks whose outputs answer to the stimulus.
        self.span = range(self.lead + latency, self.lead + latency + length)
        self.clocks = self.span.stop + 1

    def clock_at(self, times: ArrayLike) -> NDArray[np.int64]:
        """The first clock at or after each time."""
        return self.lead + self._clocks_in(np.asarray(times, np.int64) - self.stimulus.start)

    def time_of(self, clocks: ArrayLike) -> NDArray[np.int64]:
        """Rounded down. It goes by seconds and microseconds first, as `_clocks_in` does."""
        seconds, rest = np.divmod(np.asarray(clocks, np.int64) - self.lead, self.core.clock_hz)
        microseconds, rest = np.divmod(rest * _MILLION, self.core.clock_hz)
        picoseconds = seconds * SECOND + microseconds * US + rest * US // self.core.clock_hz
        return np.asarray(self.stimulus.start + picoseconds)

    def sampled_stimulus(self) -> Stimulus | None:
        """The stimulus without the pulses that fall between two clocks, or None if it has none."""
        pins = dict(self.stimulus.pins)
        for pin, line in pins.items():
            brief = np.flatnonzero(np.diff(line.edges) <= SECOND // self.core.clock_hz)
            unseen = brief[self.clock_at(line.edges[brief]) == self.clock_at(line.edges[brief + 1])]
            if len(unseen):
                # Of the edges between two clocks, the first two cancel, and the next two, and so on.
                begins_run = np.diff(unseen, prepend=-2) > 1
                place_in_run = unseen - unseen[begins_run][begins_run.cumsum() - 1]
                firsts = unseen[place_in_run % 2 == 0]
                pins[pin] = replace(line, edges=np.delete(line.edges, np.append(firsts, firsts + 1)))
        return None if pins == self.stimulus.pins else replace(self.stimulus, pins=pins)

    def stretches(self, cut_at: Sequence[int] = ()) -> Iterator[Changes]:
        """All clocks, cut only at `cut_at` and where the inputs have changed many times."""
        yield self._lead_in
        times = [line.edges for line in self.stimulus.pins.values()]
        if self._supply:
            times.append(self._supply.times)
        cuts = self.clock_at(np.concatenate([each[_STRETCH_CHANGES::_STRETCH_CHANGES] for each in times]))
        for first, stop in pairwise(sorted({self.lead, *cuts.tolist(), *cut_at, self.clocks})):
            yield self._stretch(first, stop - first).only(_ALL_BITS)  # without entries that change nothing

    def blocks(self, size: int) -> Iterator[Changes]:
        """All clocks, at most `size` at a time."""
        for stretch in self.stretches():
            yield from in_parts(stretch, size)

    def _stretch(self, first: int, cycles: int) -> Changes:
        # Times round down, so these are the last picoseconds that the first and the last clock sample.
        bounds = self.time_of([first, first + cycles - 1])

        def sampled(times: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
            """The clocks that first see each of `times`, and how many of those have passed by then."""
            before, within = times.searchsorted(bounds, "right")
            return np.append(0, self.clock_at(times[before:within]) - first), np.arange(before, within + 1)

        block = Changes.from_events([0], [0], cycles)
        for pin, line in self.stimulus.pins.items():
            at, passed = sampled(line.edges)
            is_high = (line.initial + passed) & 1
            block |= Changes.from_events(at, is_high << self.core.inputs.offset(pin), cycles)
        if self._supply:
            at, passed = sampled(self._supply.times)
            block |= Changes.from_events(at, self._supply.words[passed - 1], cycles)
        return block

    def _clocks_in(self, picoseconds: NDArray[np.int64]) -> NDArray[np.int64]:
        """Rounded up. It goes by seconds and microseconds, as picoseconds times hertz would overflow."""
        seconds, rest = np.divmod(picoseconds, SECOND)
        microseconds, rest = np.divmod(rest, US)
        whole, part = np.divmod(microseconds * self.core.clock_hz, _MILLION)
        fraction = (part * US + rest * self.core.clock_hz + SECOND - 1) // SECOND
        return np.asarray(seconds * self.core.clock_hz + whole + fraction)


def in_parts(inputs: Changes, size: int) -> Iterator[Changes]:
    """At most `size` clocks at a time."""
    for first in range(0, inputs.cycles, size):
        yield inputs.cut(first, min(first + size, inputs.cycles))
