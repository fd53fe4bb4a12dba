"""Reads a report's events and duties off the outputs of a simulated core."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit_model.timing import Events
from backlit_model.trace import Changes

from ..report import OnTime
from .schedule import Schedule

__all__ = ["Observer"]


class Observer:
    """Keeps only the changes that make events, so it does not grow with a core that just dims or pumps."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._outputs = outputs = schedule.core.outputs
        self._dims = "d" in outputs.widths
        self._sinks = "d" if self._dims else "fb"
        self._state = ("active", "level", "count_up") if self._dims else ("pump_en", "gain")
        self._state_mask = sum(map(outputs.mask, self._state))
        self._slow_mask = (
            self._state_mask | outputs.mask(self._sinks) | (self._dims and outputs.mask("peak_full"))
        )
        #: Clocks on, per channel: at the reduced peak, and at the full one.
        self._on = np.zeros((2, outputs.widths[self._sinks]), np.int64)
        self._clocks: list[int] = []
        self._words: list[int] = []

    def add(self, first: int, outputs: NDArray[np.uint32]) -> None:
        """Take in a block that begins at clock `first`."""
        slow = Changes.from_dense(outputs & np.uint32(self._slow_mask))
        state = slow.only(self._state_mask)
        repeated = int(self._words[-1:] == [state.words[0]])
        self._clocks += (first + state.at[repeated:]).tolist()
        self._words += state.words[repeated:].tolist()

        span = self._schedule.span
        start, stop = max(span.start - first, 0), min(span.stop - first, slow.cycles)
        if start < stop:
            part = slow.cut(start, stop)
            lengths, sinks = part.lengths(), self._outputs.field(part.words, self._sinks)
            full = lengths * (self._outputs.field(part.words, "peak_full") if self._dims else 1)
            self._on += np.stack((lengths - full, full)) @ (
                sinks[:, None] >> np.arange(self._on.shape[1]) & 1
            )

    def on_time(self) -> OnTime:
        reduced, full = self._on.tolist()
        return OnTime(len(self._schedule.span), full, reduced)

    def final(self) -> dict[str, int]:
        values = {name: self._outputs.field(self._words[-1], name) for name in self._state}
        return {
            name: value if self._outputs.widths[name] > 1 else bool(value) for name, value in values.items()
        }

    def events(self) -> Events:
        clocks, words = np.array(self._clocks), np.array(self._words, np.uint32)
        times, inside = self._schedule.time_of(clocks[1:]), clocks[1:] >= self._schedule.lead
        old, new = (
            {name: self._outputs.field(part, name) for name in self._state}
            for part in (words[:-1], words[1:])
        )

        def where(
            happens: NDArray[np.bool_], value: str | None = None
        ) -> tuple[NDArray[np.int64], ArrayLike]:
            return times[happens & inside], new[value][happens & inside] if value else 0

        if not self._dims:
            return Events.by_kind(
                {
                    "pump_on": where(new["pump_en"] > old["pump_en"]),
                    "pump_off": where(new["pump_en"] < old["pump_en"]),
                    "gain": where(new["gain"] != old["gain"], "gain"),
                }
            )
        on = (old["active"] & new["active"]) != 0
        return Events.by_kind(
            {
                "start": where(new["active"] > old["active"], "level"),
                "mode": where(on & (new["count_up"] != old["count_up"]), "count_up"),
                "level": where(on & (new["level"] != old["level"]), "level"),
                "shutdown": where(new["active"] < old["active"]),
            }
        )
