"""A pulse counter, clock by clock.

A low is measured as the number of clock edges in a row that sample it. At a clock frequency f, a lower limit
t is ceil(t * f) - 1 clocks, and at least 1. So a low that is exactly on the limit passes at every phase.
"""

from math import ceil

from ..clocking import Delay, ResettableModel, exact_clock
from ..trace import Changes, Prediction
from ..waveform import SECOND
from .datasheet import INPUTS, PulseCounter

__all__ = ["PulseCounterModel"]

#: From the edge of the clock that samples `en` to the outputs.
LATENCY = 2


class PulseCounterModel(ResettableModel):
    """Predicts `level` and `active` of the core for `counter`, on every clock of `clock_hz`.

    Inside, `en` is delayed by the whole latency and the counter answers at once, and all clocks count from
    the start of the current block.
    """

    inputs = INPUTS

    def __init__(self, counter: PulseCounter, clock_hz: float = 12e6) -> None:
        clock = exact_clock(clock_hz)

        def least_clocks(width: int) -> int:
            """A lower limit gives way by one clock, so that it holds at every phase."""
            return max(ceil(width * clock / SECOND) - 1, 1)

        self._counter = counter
        self.outputs = counter.outputs
        self._reset_word = self.outputs.pack(level=counter.top)
        self._t_lo = least_clocks(counter.t_lo.min or 0)
        self._t_off = least_clocks(counter.t_off)
        self._reset()

    def _reset(self) -> None:
        self._delay = Delay(LATENCY)
        #: The first clock of the present low, or None while `en` is high.
        self._low_since: int | None = 0
        #: None while the chip is off.
        self._level: int | None = None

    def _run(self, inputs: Changes) -> Prediction:
        self._at: list[int] = []
        self._words: list[int] = []
        self._show(0)

        pin = self._delay(inputs).only(INPUTS.mask("en"))
        for now, clocks, en in zip(pin.at.tolist(), pin.lengths().tolist(), pin.words.tolist(), strict=True):
            if en:
                self._high(now)
            else:
                self._low(now, clocks)
        if self._low_since is not None:
            self._low_since -= inputs.cycles
        return Prediction(Changes.from_events(self._at, self._words, inputs.cycles))

    def _high(self, now: int) -> None:
        """A rise lights the chip, or steps it if the low was long enough to count."""
        if self._low_since is None:
            return
        if self._level is None:
            self._level = self._counter.top
        elif now - self._low_since >= self._t_lo:
            self._level = self._counter.top if self._level == self._counter.bottom else self._level - 1
        self._low_since = None
        self._show(now)

    def _low(self, now: int, clocks: int) -> None:
        """The chip switches off on the clock that completes t_OFF."""
        if self._low_since is None:
            self._low_since = now
        off_at = self._low_since + self._t_off - 1
        if self._level is not None and off_at < now + clocks:
            self._level = None
            self._show(off_at)

    def _show(self, now: int) -> None:
        self._at.append(now)
        if self._level is None:
            self._words.append(self._reset_word)
        else:
            self._words.append(self.outputs.pack(level=self._level, active=1))
