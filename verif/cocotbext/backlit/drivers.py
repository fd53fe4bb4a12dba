"""Drivers for the chips' input pins. They speak real time, and need no clock."""

from collections.abc import Iterable
from itertools import count

import cocotb
from cocotb.handle import LogicObject
from cocotb.task import Task

from backlit_model.sequences import Host, Pulse
from backlit_model.waveform import SECOND

from .simtime import Unit, now, picoseconds, sleep

__all__ = ["DcDriver", "PwmDriver"]


class _PinDriver:
    def __init__(self, pin: LogicObject) -> None:
        self.pin = pin
        pin.value = 0

    async def high(self, time: float = 0, unit: Unit = "us") -> None:
        """Drive the pin high and wait. It stays high afterwards."""
        await self._hold(True, picoseconds(time, unit))

    async def low(self, time: float = 0, unit: Unit = "us") -> None:
        """Drive the pin low and wait. It stays low afterwards."""
        await self._hold(False, picoseconds(time, unit))

    async def _hold(self, high: bool, width: int) -> None:
        self.pin.value = int(high)
        await sleep(width)


class DcDriver(_PinDriver):
    """Talks to a MIC2844A on its DC pin, which it first drives low: `DcDriver(dut.dc)`.

    The commands send legal sequences, with programming pulses `width` long, and return once the line is
    ready for the next. `high` and `low` send raw widths. The driver cannot know what those or a reset do to
    the chip: say so with `assume`.
    """

    def __init__(self, dc: LogicObject, width: float = 10, unit: Unit = "us") -> None:
        super().__init__(dc)
        self._host = Host(width=picoseconds(width, unit))

    @property
    def level(self) -> int | None:
        """The level that the commands so far have set, or None while the chip is off."""
        return self._host.level

    @property
    def count_up(self) -> bool | None:
        return self._host.count_up

    def assume(self, level: int | None, count_up: bool = False) -> None:
        """Take the chip to be at `level`, or off if that is None."""
        self._host = Host(level, count_up, self._host.width)

    async def preset(self, level: int) -> None:
        """Switch the chip on at `level`."""
        await self._send(self._host.preset(level))

    async def step(self, count: int = 1) -> None:
        """Move `count` levels in the present count mode."""
        await self._send(self._host.step(count))

    async def one_step(self, *, up: bool) -> None:
        """Move one level with a mode pulse and one programming pulse."""
        await self._send(self._host.one_step(up))

    async def set_level(self, level: int) -> None:
        """Go to `level` by the shorter way round, or by a preset if the chip is off."""
        await self._send(self._host.set_level(level))

    async def mode(self, *, up: bool) -> None:
        """Select Count Up or Count Down."""
        await self._send(self._host.mode(up))

    async def shutdown(self) -> None:
        await self._send(self._host.shutdown())

    async def _send(self, pulses: Iterable[Pulse]) -> None:
        for pulse in pulses:
            await self._hold(pulse.high, pulse.width)


class PwmDriver(_PinDriver):
    """Drives one CTRL pin of an ADM884x, at first low: `PwmDriver(dut.ctrl2)`."""

    def __init__(self, ctrl: LogicObject) -> None:
        super().__init__(ctrl)
        self._task: Task[None] | None = None

    def start(self, hertz: float, duty: float) -> None:
        """Send PWM, high part first, until the next call of any method. `duty` is from 0 to 1."""
        if not (hertz > 0 and 0 <= duty <= 1):
            raise ValueError(f"PWM needs a positive frequency and a duty of 0 to 1, not {hertz} and {duty}")
        self.stop(high=duty > 0)
        if 0 < duty < 1:
            self._task = cocotb.start_soon(self._modulate(hertz, duty))

    def stop(self, *, high: bool = False) -> None:
        """End any PWM, and leave the pin steady."""
        if self._task is not None:
            self._task.cancel()
            self._task = None
        self.pin.value = int(high)

    async def _hold(self, high: bool, width: int) -> None:
        self.stop(high=high)
        await sleep(width)

    async def _modulate(self, hertz: float, duty: float) -> None:
        began = now()
        for period in count():
            for value, until in (1, period + duty), (0, period + 1):
                self.pin.value = value
                await sleep(began + round(until * SECOND / hertz) - now())  # so rounding cannot add up
