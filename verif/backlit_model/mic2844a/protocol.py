"""The MIC2844A's single-wire protocol, decoded for all pulses at once."""

import numpy as np

from ..arguments import checked_level
from ..judging.cycles import before, latched
from ..judging.events import Events
from ..judging.findings import Range, Widths
from ..part import StartState
from ..waveform import SECOND, US, Stimulus
from .datasheet import MIC2844A

__all__ = ["DecodedDc"]

PROG_HIGH = Range.in_us(*MIC2844A.T_PROG_HIGH_US)
PROG_LOW = Range.in_us(*MIC2844A.T_PROG_LOW_US)
PROG_SETUP = Range.in_us(*MIC2844A.T_PROG_SETUP_US)
MODE_UP = Range.in_us(*MIC2844A.T_MODE_UP_US)
MODE_DOWN = Range.in_us(*MIC2844A.T_MODE_DOWN_US)
DELAY = Range.in_us(MIC2844A.T_DELAY_US)
START_UP = Range.in_us(MIC2844A.T_START_UP_US)
SHUTDOWN = Range.in_us(MIC2844A.T_SHUTDOWN_US)


class DecodedDc:
    """DC as numbered cycles, each a high and then a low, and what the chip makes of each.

    Every array has one entry for each cycle. The last cycle is cut off by the end of the stimulus, and
    its low may be empty.
    """

    def __init__(self, stimulus: Stimulus, start: StartState | None) -> None:
        if start:
            checked_level(start.level, range(MIC2844A.LEVELS))
        self._start = start
        self._split(stimulus)
        high, low = self.high.width, self.low.width

        self.shuts_down = SHUTDOWN.holds(low)
        #: The high is the first after OFF.
        self.wakes = before(self.shuts_down, start is None)
        long_high = START_UP.holds(high)
        #: The chip is ON by the end of the high.
        self.on = latched(long_high, self.wakes | long_high)
        self.starts = self.on & (self.wakes | ~before(self.on, True))

        presets = self.wakes & self.falls & PROG_SETUP.holds(high)
        #: False from a missed preset until ON.
        self.counting = self.on | latched(presets, self.wakes)
        self.mode_length = self.rises_again & (MODE_UP.holds(low) | MODE_DOWN.holds(low))
        self.sets_mode = self.mode_length & self.on & DELAY.holds(high)
        #: The low before the high lets its falling edge count.
        self.armed = before(PROG_LOW.holds(low) | self.sets_mode, False)
        #: The falling edge counts if it is armed.
        self.in_time = self.falls & self.counting & PROG_HIGH.holds(high) & ~self.wakes
        self.steps = presets | (self.armed & self.in_time)
        #: The mode once the low has ended.
        self.count_up = latched(
            self.sets_mode & MODE_UP.holds(low),
            self.sets_mode | self.shuts_down,
            bool(start and start.count_up),
        )

    def _split(self, stimulus: Stimulus) -> None:
        """Cut DC into its highs and lows."""
        line = stimulus.pins["dc"]
        edges, high_first = line.edges, line.initial
        if len(edges) and edges[0] == stimulus.start:
            edges, high_first = edges[1:], not high_first
        lead = self._edges_before(stimulus.start, high_first)
        edge_count = len(lead) + len(edges)
        # The end of the stimulus closes the last low, and also the last high if DC ends high.
        closing = np.full(1 + edge_count % 2, stimulus.end)
        times = np.concatenate((np.array(lead, np.int64), edges, closing))
        rise, fall, next_rise = times[:-1:2], times[1::2], times[2::2]
        self.high, self.low = Widths(rise, fall - rise), Widths(fall, next_rise - fall)

        #: The high ends in a falling edge, and the low in a rising one.
        self.falls = np.ones(len(rise), np.bool_)
        self.falls[edge_count // 2 :] = False
        self.rises_again = np.ones(len(rise), np.bool_)
        self.rises_again[-1:] = False
        #: Neither end of the width is cut off.
        self.whole_high, self.whole_low = self.falls.copy(), self.rises_again.copy()
        if self._start:
            self.whole_high[0] = False
            self.whole_low[0] &= line.initial  # a scenario's fall at the very start is its own

    def _edges_before(self, start: int, high_first: bool) -> list[int]:
        """The edges that the state at the start implies. With them, the first edge is a rise."""
        if not self._start:
            return [start] if high_first else []
        long_ago = start - SECOND
        return [long_ago] if high_first else [long_ago, start]

    def outcome(self) -> tuple[Events, dict[str, int]]:
        """The events, and the state at the end."""
        initial = self._start or StartState(MIC2844A.DEFAULT_LEVEL)
        count_up = self.count_up
        was_up = before(count_up, initial.count_up)
        move = np.where(was_up, 1, -1) * self.steps
        moved = move.cumsum()
        origin = latched(MIC2844A.DEFAULT_LEVEL - (moved - move), self.wakes, initial.level)
        level = (origin + moved) % MIC2844A.LEVELS

        steps, turns = self.steps & self.on, self.sets_mode & (count_up != was_up)
        stops = self.shuts_down & self.on
        events = Events.by_kind(
            {
                "shutdown": (self.low.time[stops] + MIC2844A.T_SHUTDOWN_US * US, 0),
                "start": (self.high.time[self.starts] + MIC2844A.T_START_UP_US * US, level[self.starts]),
                "mode": (self.low.time[turns] + self.low.width[turns], count_up[turns]),
                "level": (self.low.time[steps], level[steps]),
            }
        )
        if not len(level) or self.shuts_down[-1]:
            return events, {"active": False, "level": MIC2844A.DEFAULT_LEVEL, "count_up": False}
        return events, {"active": bool(self.on[-1]), "level": int(level[-1]), "count_up": bool(count_up[-1])}
