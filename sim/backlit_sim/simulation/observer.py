"""Reads a report's events and duties off the outputs of a simulated core."""

import numpy as np
from numpy.typing import NDArray

from backlit_model.timing import Events
from backlit_model.trace import Changes

from ..chips.loads import OnTime
from .block import Block
from .schedule import Schedule

__all__ = ["Observer"]


class Observer:
    """Keeps only the changes that make events, so it does not grow with a core that just dims or pumps."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._chip = chip = schedule.core.chip
        self._outputs = outputs = chip.part.outputs
        self._state_mask = sum(map(outputs.mask, chip.state))
        self._slow_mask = sum(map(outputs.mask, {*chip.state, chip.sinks, chip.full_peak or chip.sinks}))
        #: Clocks on, per channel: at the reduced peak, and at the full one.
        self._on = np.zeros((2, outputs.widths[chip.sinks]), np.int64)
        self._clocks: list[int] = []
        self._words: list[int] = []

    def add(self, first: int, block: Block) -> None:
        """Take in a block that begins at clock `first`."""
        slow = Changes.from_dense(block.watched & np.uint32(self._slow_mask))
        state = slow.only(self._state_mask)
        # Where nothing in a period makes an event, once is enough.
        for repeat in range(block.repeats if len(state.at) > 1 else 1):
            same = int(self._words[-1:] == [state.words[0]])
            self._clocks += (first + repeat * slow.cycles + state.at[same:]).tolist()
            self._words += state.words[same:].tolist()

        span = self._schedule.span
        start, stop = (min(max(clock - first, 0), block.inputs.cycles) for clock in (span.start, span.stop))
        lengths = _clocks_before(slow, stop) - _clocks_before(slow, start)
        sinks = self._outputs.field(slow.words, self._chip.sinks)
        full = lengths * (self._outputs.field(slow.words, port) if (port := self._chip.full_peak) else 1)
        self._on += np.stack((lengths - full, full)) @ (sinks[:, None] >> np.arange(self._on.shape[1]) & 1)

    def on_time(self) -> OnTime:
        reduced, full = self._on.tolist()
        return OnTime(len(self._schedule.span), full, reduced)

    def final(self) -> dict[str, int]:
        return self._chip.shown(
            {name: self._outputs.field(self._words[-1], name) for name in self._chip.state}
        )

    def events(self) -> Events:
        clocks, words = np.array(self._clocks), np.array(self._words, np.uint32)
        times, inside = self._schedule.time_of(clocks[1:]), clocks[1:] >= self._schedule.lead
        old, new = (
            {name: self._outputs.field(part, name) for name in self._chip.state}
            for part in (words[:-1], words[1:])
        )

        columns = {}
        for kind, (happens, port) in self._chip.events.items():
            where = happens(old, new) & inside
            columns[kind] = times[where], new[port][where] if port else 0
        return Events.by_kind(columns)


def _clocks_before(period: Changes, stop: int) -> NDArray[np.int64]:
    """On how many clocks before `stop` each entry holds, if `period` repeats."""
    (whole, rest), lengths = divmod(stop, period.cycles), period.lengths()
    return whole * lengths + np.clip(rest - period.at, 0, lengths)
