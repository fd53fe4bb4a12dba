"""A pulse counter, clock by clock."""

from math import ceil

from ..clocking import Delay, ResettableModel, exact_clock
from ..trace import Changes, Prediction
from ..waveform import SECOND
from .datasheet import INPUTS, PulseCounter

__all__ = ["PulseCounterModel"]

#: From the edge of the clock that samples `en` to the outputs.
LATENCY = 2


class PulseCounterModel(ResettableModel):
    """Predicts `level` and `active` on every clock.

    Inside, `en` is delayed by the whole latency and the counter answers at once, and all clocks count from
    the start of the current block.
    """

    inputs = INPUTS

    def __init__(self, counter: PulseCounter, clock_hz: float = 12e6) -> None:
        self._levels, self.outputs = counter.levels, counter.outputs
        self._reset_word = self.outputs.pack(level=counter.top)
        self._t_lo, self._t_off = (
            max(ceil(time * exact_clock(clock_hz) / SECOND) - 1, 1)
            for time in (counter.t_lo.min or 0, counter.t_off)
        )
        self._reset()

    def _reset(self) -> None:
        self._delay = Delay(LATENCY)
        #: The first clock of the present low, or None while `en` is high.
        self._low_since: int | None = 0
        #: Steps since the chip came on, or None while it is off.
        self._steps: int | None = None

    def _run(self, inputs: Changes) -> Prediction:
        pin = self._delay(inputs).only(INPUTS.mask("en"))
        at, words = [0], [self._word()]
        for now, clocks, high in zip(
            pin.at.tolist(), pin.lengths().tolist(), pin.words.tolist(), strict=True
        ):
            if not high:
                self._low_since = now if self._low_since is None else self._low_since
                if self._steps is None or now + clocks - self._low_since < self._t_off:
                    continue
                now, self._steps = self._low_since + self._t_off - 1, None
            elif self._low_since is not None:
                low, self._low_since = now - self._low_since, None
                self._steps = 0 if self._steps is None else self._steps + (low >= self._t_lo)
            at.append(now)
            words.append(self._word())
        if self._low_since is not None:
            self._low_since -= inputs.cycles
        return Prediction(Changes.from_events(at, words, inputs.cycles))

    def _word(self) -> int:
        if self._steps is None:
            return self._reset_word
        return self.outputs.pack(level=self._levels[-1 - self._steps % len(self._levels)], active=1)
