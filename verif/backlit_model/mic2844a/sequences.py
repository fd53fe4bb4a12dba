"""The pulses that a host sends to a MIC2844A."""

from collections.abc import Sequence
from functools import lru_cache

from ..arguments import checked_count, checked_level, checked_mode, number
from ..part import Window
from ..waveform import US, Pulse
from .datasheet import MIC2844A

__all__ = ["Host", "Mic2844aHost"]

_LEVELS = MIC2844A.LEVELS
_TOP = MIC2844A.DEFAULT_LEVEL

# Each leaves room on both sides for a host whose timing is loose.
_SETUP = 20 * US
_MODE_UP = 130 * US
_MODE_DOWN = 460 * US
_IDLE = 200 * US  # longer than both t_START_UP and t_DELAY
_SHUTDOWN = 1500 * US


@lru_cache  # a long scenario sends the same few steps over and over
def _step(width: int, level: int) -> Pulse:
    return Pulse(False, width, f"step to {level}", is_step=True)


def _fits(width: int, window_us: Window) -> bool:
    return window_us.min * US <= width <= window_us.max * US


def _is_mode_pulse(high_before: int, low: int) -> bool:
    is_after_delay = high_before >= MIC2844A.T_DELAY_US * US
    return is_after_delay and (_fits(low, MIC2844A.T_MODE_UP_US) or _fits(low, MIC2844A.T_MODE_DOWN_US))


class Mic2844aHost:
    """Keeps track of a MIC2844A, and says what to send it.

    Every command returns the pulses and updates `level` (None while the chip is off) and `count_up` (None
    while the mode is unknown). Each sequence expects an idle line and leaves one, so any may follow any
    other at once. `width` is that of a programming pulse's high and low, in picoseconds.
    """

    def __init__(self, level: int | None = None, count_up: bool | None = False, width: int = 10 * US) -> None:
        least, most = MIC2844A.T_PROG_LOW_US
        if not least * US <= number("the width", width) <= most * US:
            raise ValueError(f"a programming pulse must be {least} to {most} µs wide, not {width / US:g} µs")
        count_up = None if count_up is None else checked_mode(count_up)
        if level is None and count_up:
            raise ValueError("a chip that is off cannot be in Count Up mode")
        self.level = None if level is None else checked_level(level, range(_LEVELS))
        self.count_up = False if level is None else count_up
        self.width = width

    def preset(self, level: int) -> list[Pulse]:
        """Switch the chip on, so that it lights at `level`."""
        steps = _TOP - checked_level(level, range(_LEVELS))
        if self.level is not None:
            raise ValueError("only a chip that is off can be preset: shut it down first")
        self.level, self.count_up = _TOP, False
        light = Pulse(True, _IDLE, f"the LEDs light at {level} (t_START_UP)")
        if not steps:
            return [light]
        return [Pulse(True, _SETUP, "wake the chip (t_PROG_SETUP)"), *self._steps(steps), light]

    def step(self, count: int = 1) -> list[Pulse]:
        """Move `count` levels in the present count mode."""
        self._level_while_on()
        count = checked_count(count)
        self._known_mode()
        if not count:
            return []
        ignored = Pulse(False, self.width, "the first edge after idle does not count")
        return [ignored, self._gap(), *self._steps(count), self._idle()]

    def mode(self, up: bool) -> list[Pulse]:
        """Select Count Up if `up`, or else Count Down."""
        return [self._mode_pulse(up), self._idle()]

    def one_step(self, up: bool) -> list[Pulse]:
        """Move one level up if `up`, or else one down, whatever the count mode was."""
        return self._mode_and_steps(up, 1)

    def set_level(self, level: int) -> list[Pulse]:
        """Go to `level` by the shorter way round the counter, or by a preset if the chip is off."""
        if self.level is None:
            return self.preset(level)
        upwards = (checked_level(level, range(_LEVELS)) - self.level) % _LEVELS
        if not upwards:
            return []
        up = upwards <= _LEVELS // 2
        count = upwards if up else _LEVELS - upwards
        return self.step(count) if up == self.count_up else self._mode_and_steps(up, count)

    def shutdown(self) -> list[Pulse]:
        """Switch the chip off, from any state."""
        self.level, self.count_up = None, False
        return [Pulse(False, _SHUTDOWN, "shut down (t_SHUTDOWN)")]

    def follow(self, edges: Sequence[int]) -> None:
        """Keep track through pulses that it did not send, which begin from an idle line and leave it high.

        `edges` are their times. The timing rules give the same answer, but take far longer over a few edges.
        """
        up, wakes = self._known_mode(), self.level is None
        level = _TOP if self.level is None else self.level
        on, counting, armed = True, True, False
        times = iter(edges)
        rise = next(times) if wakes else edges[0] - _IDLE
        for fall, next_rise in zip(times, times, strict=True):
            high, low, rise = fall - rise, next_rise - fall, next_rise
            if wakes:
                on = False
                steps = counting = _fits(high, MIC2844A.T_PROG_SETUP_US)
            else:
                steps = armed and counting and _fits(high, MIC2844A.T_PROG_HIGH_US)
            if high >= MIC2844A.T_START_UP_US * US:
                on = counting = True
            if steps:
                level += 1 if up else -1
            armed = _fits(low, MIC2844A.T_PROG_LOW_US)
            if on and _is_mode_pulse(high, low):
                up, armed = _fits(low, MIC2844A.T_MODE_UP_US), True
            wakes = low >= MIC2844A.T_SHUTDOWN_US * US
            if wakes:
                level, up = _TOP, False
        self.level, self.count_up = level % _LEVELS, up

    def _known_mode(self) -> bool:
        if self.count_up is None:
            raise ValueError("the count mode is unknown: select one first")
        return self.count_up

    def _level_while_on(self) -> int:
        if self.level is None:
            raise ValueError("the chip is off: preset it first")
        return self.level

    def _mode_pulse(self, up: bool) -> Pulse:
        self._level_while_on()
        self.count_up = checked_mode(up)
        if up:
            return Pulse(False, _MODE_UP, "select Count Up (t_MODE_UP)")
        return Pulse(False, _MODE_DOWN, "select Count Down (t_MODE_DOWN)")

    def _mode_and_steps(self, up: bool, count: int) -> list[Pulse]:
        return [self._mode_pulse(up), self._gap(), *self._steps(count), self._idle()]

    def _steps(self, count: int) -> list[Pulse]:
        """`count` lows whose falling edges all count, with a high between each two."""
        pulses, gap = [], self._gap()
        for _ in range(count):
            self.level = (self._level_while_on() + (1 if self.count_up else -1)) % _LEVELS
            pulses += [_step(self.width, self.level), gap]
        return pulses[:-1]

    def _gap(self) -> Pulse:
        return Pulse(True, self.width, "between pulses")

    @staticmethod
    def _idle() -> Pulse:
        return Pulse(True, _IDLE, "idle before the next command (t_DELAY)")


#: The name under which it was released.
Host = Mic2844aHost
