"""Drives a CTRL pin of an ADM884x."""

from itertools import count

import cocotb
from cocotb.handle import LogicObject
from cocotb.task import Task

from backlit_model.waveform import SECOND

from ...pin_driver import PinDriver
from ...simtime import now, require_timescale, sleep

__all__ = ["PwmDriver"]


class PwmDriver(PinDriver):
    """Drives one CTRL pin of an ADM884x, at first low: `PwmDriver(dut.ctrl2)`.

    Parameters
    ----------
    ctrl : the signal to drive.
    """

    def __init__(self, ctrl: LogicObject) -> None:
        super().__init__("ctrl", ctrl)
        self._task: Task[None] | None = None

    def start(self, hertz: float, duty: float) -> None:
        """Send PWM at `hertz` until the next call. `duty` is from 0 to 1, and the high comes first."""
        if not (hertz > 0 and 0 <= duty <= 1):
            raise ValueError(f"PWM needs a positive frequency and a duty of 0 to 1, not {hertz} and {duty}")
        self._require_idle("start")
        self._drive(duty > 0)
        if 0 < duty < 1:
            require_timescale(round(SECOND / hertz / 2))
            self._task = cocotb.start_soon(self._modulate(hertz, duty))

    def stop(self, *, high: bool = False) -> None:
        """End any PWM, and leave the pin low, or high if `high` is true."""
        self._require_idle("stop")
        self._drive(high)

    def _drive(self, high: bool) -> None:
        if self._task is not None:
            self._task.cancel()
            self._task = None
        super()._drive(high)

    async def _modulate(self, hertz: float, duty: float) -> None:
        began = now()
        for period in count():
            for value, until in (1, period + duty), (0, period + 1):
                self.pin.value = value
                await sleep(began + round(until * SECOND / hertz) - now())  # so rounding cannot add up
