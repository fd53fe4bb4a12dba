"""Carries out a scenario's commands, and keeps the edges that they make."""

from array import array
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np

from backlit_model.timing import StartState
from backlit_model.waveform import SECOND, US, Line, Pulse, Stimulus

from ...chips.chip import Chip
from ...chips.levels import LevelChip
from .. import limits
from ..arrays import scaled

#: How long the pin rests high between raw pulses and a protocol command.
_REST = 200 * US


class _Pin:
    def __init__(self, initial: bool) -> None:
        self.initial = initial
        self.edges = array("q")
        #: A running PWM, whose edges are made when it stops: (start, period, duty).
        self._pwm: tuple[int, Fraction, Fraction] | None = None

    @property
    def high(self) -> bool:
        return self.initial != (len(self.edges) % 2 == 1)

    def set(self, now: int, high: bool) -> None:
        self.stop_pwm(now)
        if high == self.high:
            return
        if self.edges and self.edges[-1] == now:
            self.edges.pop()
        else:
            self.edges.append(now)

    def extend(self, now: int, pulses: list[Pulse]) -> None:
        """The pin is already set for the first of them."""
        high = self.high
        for pulse in pulses:
            if pulse.high != high:
                self.edges.append(now)
                high = pulse.high
            now += pulse.width

    def start_pwm(self, now: int, period: Fraction, duty: Fraction) -> None:
        self.set(now, duty > 0)
        if 0 < duty < 1:
            if min(duty, 1 - duty) * period < 1:
                raise ValueError("this PWM's pulses would be shorter than a picosecond")
            self._pwm = now, period, duty

    def check_pwm(self, now: int) -> None:
        if self._pwm and len(self.edges) + 2 * (now - self._pwm[0]) / self._pwm[1] > limits.CHANGES:
            raise ValueError(f"by here the PWM has made more than the limit of {limits.CHANGES:,} edges")

    def stop_pwm(self, now: int) -> None:
        if self._pwm:
            start, period, duty = self._pwm
            self._pwm = None
            rises = np.arange(ceil((now - start) / period)) * duty.denominator
            ticks = np.column_stack((rises + duty.numerator, rises + duty.denominator)).ravel()
            edges = start + scaled(ticks, period / duty.denominator)
            self.edges.frombytes(edges[: edges.searchsorted(now)].tobytes())


class Player:
    """Each method is a command. It raises ValueError if it cannot be carried out."""

    def __init__(self, chip: Chip, start: StartState | None) -> None:
        self._now = 0
        self._chip = chip
        self._pins = {pin: _Pin(initial=start is not None) for pin in chip.part.pins}
        #: The pin that takes a chip's own commands.
        self._wire = self._pins[chip.part.pins[0]]
        self._supply: dict[int, int] = {}
        #: How many pulses the chip's own commands have sent.
        self.pulses = 0
        self._host: Any = chip.host(*start or ()) if isinstance(chip, LevelChip) else None
        #: Once raw pulses have left the host behind, the index of their first edge.
        self._raw_from: int | None = None

    @property
    def host_state(self) -> Hashable:
        """All that decides which pulses a command sends."""
        return self._host and (self._host.level, self._host.count_up)

    def wait(self, time: int) -> None:
        self._now += time
        if self._now > limits.TIME:
            raise ValueError(f"this ends {limits.TOO_LATE}")
        for pin in self._pins.values():
            pin.check_pwm(self._now)

    def hold(self, pins: Sequence[str], high: bool, time: int) -> None:
        for pin in self._raw(pins):
            pin.set(self._now, high)
        self.wait(time)

    def pwm(self, pins: Sequence[str], hertz: Fraction, duty: Fraction, time: int) -> None:
        for pin in self._raw(pins):
            pin.start_pwm(self._now, SECOND / hertz, duty)
        self.wait(time)

    def supply(self, millivolts: int) -> None:
        self._supply[self._now] = millivolts

    def send(self, sequence: Callable[..., list[Pulse]], *values: int) -> None:
        self._catch_up()
        self._play(sequence(self._host, *values))

    def shut_down(self) -> None:
        self._raw_from = None
        self._play(self._host.shutdown())

    def finish(self) -> Stimulus:
        if not self._now:
            raise ValueError("the scenario takes no time: add a line such as 'wait 10ms'")
        for pin in self._pins.values():
            pin.stop_pwm(self._now)
        lines = {
            name: Line(pin.initial, np.frombuffer(pin.edges, np.int64)) for name, pin in self._pins.items()
        }
        return Stimulus(0, self._now, lines, supply=tuple(self._supply.items()))

    def _raw(self, pins: Sequence[str]) -> list[_Pin]:
        if self._raw_from is None:
            self._raw_from = len(self._wire.edges)
        return [self._pins[pin] for pin in pins]

    def _play(self, pulses: list[Pulse]) -> None:
        self.pulses += len(pulses)
        if self.pulses > limits.SCENARIO_STEPS:
            raise ValueError(limits.TOO_MANY_STEPS)
        if pulses:
            start = self._now
            self._wire.set(start, pulses[0].high)
            self.wait(sum(pulse.width for pulse in pulses))
            self._wire.extend(start, pulses)

    def _catch_up(self) -> None:
        """After raw pulses, let the pin rest, and have the host work out where they have left the chip."""
        if self._raw_from is None or not isinstance(self._chip, LevelChip):
            return
        first, self._raw_from = self._raw_from, None
        wire = self._wire
        wire.stop_pwm(self._now)
        if not wire.high and (not wire.edges or self._now - wire.edges[-1] >= self._chip.pin.shutdown):
            self._host = self._chip.host()
            return
        wire.set(self._now, True)
        if raw := wire.edges[first:]:
            self.wait(max(0, raw[-1] + _REST - self._now))
            self._host.follow(raw)
