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
        #: The outputs that events or duties depend on. The others, such as a pump's clock, change far more.
        self._read_mask = self._state_mask | outputs.mask(chip.sinks)
        if chip.full_peak:
            self._read_mask |= outputs.mask(chip.full_peak)
        #: For each channel, the clocks for which it was on at the full peak current, and at the reduced one.
        self._on_at_full = np.zeros(outputs.widths[chip.sinks], np.int64)
        self._on_at_reduced = np.zeros_like(self._on_at_full)
        #: Each change of the outputs in the chip's `state`: its clock, and their new word.
        self._clocks: list[int] = []
        self._words: list[int] = []

    def add(self, first: int, block: Block) -> None:
        """Take in a block that begins at clock `first`."""
        period = Changes.from_dense(block.watched & np.uint32(self._read_mask))
        self._add_changes(first, period.only(self._state_mask), block.repeats)

        span = self._schedule.span
        start, stop = (min(max(clock - first, 0), block.inputs.cycles) for clock in (span.start, span.stop))
        self._add_on_time(period.words, _clocks_before(period, stop) - _clocks_before(period, start))

    def _add_changes(self, first: int, period: Changes, repeats: int) -> None:
        if len(period.at) == 1:  # nothing in it makes an event, so once is enough
            repeats = 1
        for repeat in range(repeats):
            begins_unchanged = bool(self._words) and self._words[-1] == period.words[0]
            changes = slice(1 if begins_unchanged else 0, None)
            self._clocks += (first + repeat * period.cycles + period.at[changes]).tolist()
            self._words += period.words[changes].tolist()

    def _add_on_time(self, words: NDArray[np.uint32], lengths: NDArray[np.int64]) -> None:
        """The outputs held each of `words` for that many clocks."""
        sinks = self._outputs.field(words, self._chip.sinks)
        is_on = (sinks[:, None] >> np.arange(len(self._on_at_full))) & 1  # a column for each channel
        at_full = lengths
        if self._chip.full_peak:
            at_full = lengths * self._outputs.field(words, self._chip.full_peak)
        self._on_at_full += at_full @ is_on
        self._on_at_reduced += (lengths - at_full) @ is_on

    def on_time(self) -> OnTime:
        return OnTime(len(self._schedule.span), self._on_at_full.tolist(), self._on_at_reduced.tolist())

    def final(self) -> dict[str, int]:
        return self._chip.shown(
            {name: self._outputs.field(self._words[-1], name) for name in self._chip.state}
        )

    def events(self) -> Events:
        clocks = np.array(self._clocks)[1:]  # the first entry is no change
        times = self._schedule.time_of(clocks)
        after_lead_in = clocks >= self._schedule.lead
        words = np.array(self._words, np.uint32)
        old = {name: self._outputs.field(words[:-1], name) for name in self._chip.state}
        new = {name: self._outputs.field(words[1:], name) for name in self._chip.state}

        columns = {}
        for kind, (happens, port) in self._chip.events.items():
            where = happens(old, new) & after_lead_in
            values = new[port][where] if port else 0
            columns[kind] = times[where], values
        return Events.by_kind(columns)


def _clocks_before(period: Changes, stop: int) -> NDArray[np.int64]:
    """On how many clocks before `stop` each entry holds, if `period` repeats."""
    whole_periods, rest = divmod(stop, period.cycles)
    lengths = period.lengths()
    return whole_periods * lengths + np.clip(rest - period.at, 0, lengths)
