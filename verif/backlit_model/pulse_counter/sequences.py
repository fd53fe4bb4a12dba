"""The pulses that a host sends to a pulse counter."""

from collections.abc import Sequence
from functools import lru_cache

from ..arguments import checked_count, checked_level, number
from ..waveform import US, Pulse
from .datasheet import PulseCounter, counter_named

__all__ = ["Host", "PulseCounterHost"]

#: Sets one command apart from the next, in a timeline and for the PWM rule.
_IDLE = 200 * US


@lru_cache(maxsize=1024)  # a long scenario sends the same few steps over and over
def _step(low: int, high: int, level: int) -> tuple[Pulse, Pulse]:
    return Pulse(False, low, "between rises"), Pulse(True, high, f"step to {level}", is_step=True)


class PulseCounterHost:
    """Keeps track of the pulse counter that `counter` describes, and says what to send it.

    Every command returns the pulses and updates `level`, which is None while the chip is off. Any sequence
    may follow any other at once. `width` is that of a step's low and high, in picoseconds: by default 10 µs,
    or the nearest that the part allows.
    """

    #: It only ever counts down.
    count_up = False

    def __init__(
        self, counter: PulseCounter | str, level: int | None = None, width: int | None = None
    ) -> None:
        counter = counter_named(counter)
        least, most = counter.t_lo.min or 0, counter.t_lo.max or 0
        self.width = min(max(10 * US, least), most) if width is None else width
        if not least <= number("the width", self.width) <= most:
            raise ValueError(f"a programming pulse must be {counter.t_lo} wide, not {self.width / US:g} µs")
        self._counter = counter
        self._least_low, self._least_high = least, counter.t_hi.min or 0
        self.level = None if level is None else checked_level(level, counter.levels)

    def preset(self, level: int) -> list[Pulse]:
        """Switch the chip on, and go to `level`. It lights at the top on the way."""
        top = self._counter.top
        steps = top - checked_level(level, self._counter.levels)
        if self.level is not None:
            raise ValueError("only a chip that is off can be preset: shut it down first")
        self.level = top
        wake = Pulse(True, 2 * (self._counter.t_setup.min or 0), f"the LEDs light at {top} (t_SETUP)")
        return [wake, *self.step(steps)] if steps else [wake, self._idle()]

    def step(self, count: int = 1) -> list[Pulse]:
        """Move `count` levels down."""
        if self.level is None:
            raise ValueError("the chip is off: preset it first")
        count = checked_count(count)
        if not count:
            return []
        pulses, high = list[Pulse](), self._high
        for _ in range(count):
            self.level = self._below(self.level)
            pulses += _step(self.width, high, self.level)
        return [*pulses, self._idle()]

    def set_level(self, level: int) -> list[Pulse]:
        """Go to `level`, round by the top if it is higher, or by a preset if the chip is off."""
        if self.level is None:
            return self.preset(level)
        levels = self._counter.levels
        return self.step((self.level - checked_level(level, levels)) % len(levels))

    def shutdown(self) -> list[Pulse]:
        """Switch the chip off, from any state."""
        self.level = None
        return [Pulse(False, self._counter.t_off * 3 // 2, "switch off (t_OFF)")]

    def follow(self, edges: Sequence[int]) -> None:
        """Keep track through pulses that it did not send, which begin from an idle line and leave it high.

        `edges` are their times. The timing rules give the same answer, but take far longer over a few edges.
        """
        top, t_off = self._counter.top, self._counter.t_off
        times = iter(edges)
        if self.level is None:
            next(times)  # the rise that lights it
            self.level = top
        for fall, rise in zip(times, times, strict=True):
            if rise - fall >= t_off:
                self.level = top
            elif rise - fall >= self._least_low:
                self.level = self._below(self.level)

    def _below(self, level: int) -> int:
        return self._counter.top if level == self._counter.bottom else level - 1

    @property
    def _high(self) -> int:
        return max(self.width, self._least_high)

    def _idle(self) -> Pulse:
        # Among a slow part's wide pulses, `_IDLE` alone would pass for jitter.
        return Pulse(True, max(_IDLE, self._high // 3), "stay high")


#: The name under which it was released.
Host = PulseCounterHost
