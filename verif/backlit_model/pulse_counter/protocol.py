"""A pulse counter's protocol, decoded for all pulses at once."""

import numpy as np

from ..arguments import checked_level
from ..judging.cycles import before, latched
from ..judging.events import Events
from ..judging.findings import Mask, Widths
from ..judging.highs import highs
from ..part import StartState
from ..waveform import Stimulus
from .datasheet import PulseCounter

__all__ = ["DecodedEn"]


class DecodedEn:
    """EN as numbered cycles, each a high and then a low, and what the chip makes of each.

    Every array has one entry for each cycle. The last cycle is cut off by the end of the stimulus, and
    its low may be empty.
    """

    def __init__(self, counter: PulseCounter, stimulus: Stimulus, start: StartState | None) -> None:
        self._counter = counter
        self._first_level = checked_level(start.level, counter.levels) if start else counter.top
        line = stimulus.pins["en"]
        self._first_high_is_whole = start is None and not line.initial

        rise, fall = highs(line, stimulus)
        # A chip that is on has seen a high, so a line that starts low has just fallen.
        falls_at_start = start is not None and not line.initial
        if falls_at_start:
            rise, fall = np.insert(rise, 0, stimulus.start), np.insert(fall, 0, stimulus.start)
        next_rise = np.append(rise, stimulus.end)[1:]
        self._rise, self.low = rise, Widths(fall, next_rise - fall)

        #: Neither end of the low is cut off.
        self.whole_low = np.ones(len(rise), np.bool_)
        self.whole_low[-1:] = False
        if falls_at_start:
            self.whole_low[0] = False
        #: The low is long enough for the chip to see it.
        self.counts = ~counter.t_lo.is_under(self.low.width)
        self.shuts_down = self.low.width >= counter.t_off
        #: What the cycle's rise does.
        self.wakes = before(self.shuts_down, start is None)
        self.steps = before(self.counts & ~self.shuts_down, False)

    def joined_highs(self) -> tuple[Widths, Mask]:
        """The whole highs as the chip sees them, and which of them wake it.

        A low that does not count joins the highs on both sides of it.
        """
        last = np.flatnonzero(self.counts)
        first = np.append(0, last + 1)[:-1]
        if not self._first_high_is_whole:
            first, last = first[1:], last[1:]
        rise = self._rise[first]
        return Widths(rise, self.low.time[last] - rise), self.wakes[first]

    def outcome(self) -> tuple[Events, dict[str, int]]:
        """The events, and the state at the end."""
        counter, rise = self._counter, self._rise
        steps_so_far = self.steps.cumsum()
        steps_at_top = latched(steps_so_far, self.wakes, self._first_level - counter.top)
        level = counter.top - (steps_so_far - steps_at_top) % len(counter.levels)
        events = Events.by_kind(
            {
                "shutdown": (self.low.time[self.shuts_down] + counter.t_off, 0),
                "start": (rise[self.wakes], counter.top),
                "level": (rise[self.steps], level[self.steps]),
            }
        )
        if not len(rise) or self.shuts_down[-1]:
            return events, {"active": False, "level": counter.top}
        return events, {"active": True, "level": int(level[-1])}
