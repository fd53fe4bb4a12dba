"""The MIC2844A's dimmer: six channels, 60° apart, at the duties of Table 1.

A period has 240 slots, in six sectors. A slot lasts round(f / 168 000) clocks at a clock frequency f, with
ties going to the even number. Each channel's own period begins one sector after that of the channel before.

- D1's period begins on the clock at which `active` rises. In that first slot, every channel is as it would be
  had it always been running.
- All six channels take a new duty at the start of a sector.
- After the first slot, a channel comes on only at the start of its own period, and only if the duty is not 0.
  It goes off as soon as it has been in that period for as long as the duty now in force.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..clocking import exact_clock
from ..trace import Burst, Changes, Wave
from .datasheet import MIC2844A

__all__ = ["DimmerModel", "OnClocks"]

#: A sector that begins at clock c takes its duty from `level` at c - DUTY_LATENCY.
DUTY_LATENCY = 3

#: The shortest period in which every duty of Table 1 is a whole number of slots.
PERIOD_SLOTS = 240
SECTOR_SLOTS = PERIOD_SLOTS * MIC2844A.CHANNEL_LAG_DEGREES // 360
DUTY_SLOTS = np.array([round(percent / 100 * PERIOD_SLOTS) for percent in MIC2844A.DUTY_PERCENT])

Clocks = NDArray[np.int64]


class OnClocks(NamedTuple):
    """For how many clocks each of D1 to D6 sank the full peak current, and 60 % of it."""

    full: tuple[int, ...]
    reduced: tuple[int, ...]


@dataclass(frozen=True)
class _Stretches:
    """The time in state ON, cut wherever the duty in force or the peak current may change."""

    start: Clocks
    stop: Clocks
    #: When `active` last rose, and when it next falls.
    on: Clocks
    off: Clocks
    #: The duty in force, in clocks.
    width: Clocks
    peak_full: NDArray[np.bool_]


class DimmerModel:
    """Turns a history of `level` and `active` into `d`, at a cost that follows the number of changes.

    It keeps no state. Both methods take the same history, in whole clocks:

    - `changes`: (clock, new level) pairs in order, as a list or an array of two columns. Of several on
      one clock, the last counts. The level before them is `initial_level`. Shutdown does not imply a
      change: list the return to 48 as well.
    - `switches`: the clocks at which `active` rises, falls, rises and so on, in order.
    - `end`: the first clock that is left out.
    """

    def __init__(self, clock_hz: float = 12e6) -> None:
        self._slot = round(exact_clock(clock_hz) / (MIC2844A.DIMMING_HZ * PERIOD_SLOTS))
        self._sector = SECTOR_SLOTS * self._slot
        self.period = PERIOD_SLOTS * self._slot
        self._waves: dict[int, Wave] = {}
        #: A level that ended this many clocks ago no longer bears on `d`.
        self.memory = self.period + DUTY_LATENCY

    def on_clocks(
        self, changes: ArrayLike, switches: ArrayLike, end: int, initial_level: int = MIC2844A.DEFAULT_LEVEL
    ) -> OnClocks:
        """Each channel's on-time. Its average current is peak × (full + 0.6 × reduced) / all clocks."""
        stretches = self._stretches(changes, switches, end, initial_level)
        full, reduced = [], []
        for origin, start in self._channels(stretches):
            lit = self._lit(stretches.stop - origin, stretches.width) - self._lit(
                start - origin, stretches.width
            )
            full.append(int(lit.sum(where=stretches.peak_full)))
            reduced.append(int(lit.sum()) - full[-1])
        return OnClocks(tuple(full), tuple(reduced))

    def bursts(
        self, changes: ArrayLike, switches: ArrayLike, end: int, initial_level: int = MIC2844A.DEFAULT_LEVEL
    ) -> Iterator[Burst]:
        """`d` from clock 0 on, with D1 as bit 0. The history may begin before clock 0."""
        stretches = self._stretches(changes, switches, end, initial_level)
        starts = [np.maximum(start, 0) for _, start in self._channels(stretches)]
        rows = np.column_stack((stretches.on, stretches.width, stretches.stop, *starts))
        for on, width, last, *firsts in rows[stretches.stop > 0].tolist():
            for start, stop in pairwise(sorted({*firsts, last})):
                mask = sum(1 << channel for channel, first in enumerate(firsts) if first <= start)
                yield Burst(start, stop, self._wave(width), start - on, mask)

    def _stretches(self, changes: ArrayLike, switches: ArrayLike, end: int, initial_level: int) -> _Stretches:
        at, levels = np.asarray(changes, np.int64).reshape(-1, 2).T
        levels = np.concatenate(([initial_level], levels))
        peak_full = levels >= MIC2844A.FIRST_FULL_PEAK_LEVEL
        edges = np.minimum(np.concatenate((np.asarray(switches, np.int64), [end, end])), end)
        ons, offs = edges[:-1:2], edges[1::2]

        # The peak follows the level at once, and the duty from the next sector on.
        ready = at + DUTY_LATENCY
        next_sector = ready + (ons[ons.searchsorted(ready, "right") - 1] - ready) % self._sector
        cuts = np.concatenate((ons, next_sector, at[peak_full[1:] != peak_full[:-1]], [end]))
        cuts.sort(kind="stable")
        span = ons.searchsorted(cuts[:-1], "right") - 1
        stop = np.minimum(cuts[1:], offs[span])
        keep = (span >= 0) & (cuts[:-1] < stop)
        start, stop, span = cuts[:-1][keep], stop[keep], span[keep]

        sector = start - (start - ons[span]) % self._sector
        width = DUTY_SLOTS[levels[ready.searchsorted(sector, "right")]] * self._slot
        return _Stretches(
            start, stop, ons[span], offs[span], width, peak_full[at.searchsorted(start, "right")]
        )

    def _channels(self, stretches: _Stretches) -> Iterator[tuple[Clocks, Clocks]]:
        """For each channel and stretch: a start of its own period, and from when it follows the duty.

        A channel that has gone off stays off until its next period, however far the duty rises.
        """
        for channel in range(MIC2844A.CHANNELS):
            origin = stretches.on + channel * self._sector
            into_period = (stretches.stop - origin) % self.period
            next_period = np.minimum(stretches.stop - into_period + self.period, stretches.off)
            dark_until = np.where(into_period > stretches.width, next_period, stretches.stop)
            start = np.maximum(stretches.start, np.concatenate((stretches.start[:1], dark_until[:-1])))
            yield origin, np.minimum(np.maximum.accumulate(start), stretches.stop)

    def _lit(self, clocks: Clocks, width: Clocks) -> Clocks:
        """How many of a channel's first `clocks` clocks are lit at a steady duty."""
        periods = clocks // self.period
        lit: Clocks = periods * width + np.minimum(clocks - periods * self.period, width)
        return lit

    def _wave(self, width: int) -> Wave:
        """All six channels at a steady duty, from the start of D1's period."""
        if width not in self._waves:
            at = np.arange(PERIOD_SLOTS) * self._slot
            channels = np.arange(MIC2844A.CHANNELS)
            lit = (at[:, None] - channels * self._sector) % self.period < width
            self._waves[width] = Wave(Changes.from_events(at, lit @ (1 << channels), self.period))
        return self._waves[width]
