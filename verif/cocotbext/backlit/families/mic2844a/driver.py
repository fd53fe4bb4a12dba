"""Drives a MIC2844A's DC pin."""

from cocotb.handle import LogicObject

from backlit_model.mic2844a.sequences import Mic2844aHost

from ...pin_driver import PinDriver
from ...simtime import Unit, picoseconds

__all__ = ["DcDriver"]


class DcDriver(PinDriver):
    """Talks to a MIC2844A on its DC pin, which it first drives low: `DcDriver(dut.dc)`.

    The commands send legal sequences, and return once the line is ready for the next. `high` and `low` send
    raw widths. The driver cannot know what those or a reset do to the chip: say so with `assume`.

    Parameters
    ----------
    dc : the signal to drive.
    width : how long each high and low of a programming pulse is.
    unit : the unit of `width`: "ps", "ns", "us", "ms" or "sec".
    """

    def __init__(self, dc: LogicObject, width: float = 10, unit: Unit = "us") -> None:
        super().__init__("dc", dc)
        self._host = Mic2844aHost(width=picoseconds(width, unit))

    @property
    def level(self) -> int | None:
        """The level that the commands so far have set, or None while the chip is off."""
        return self._host.level

    @property
    def count_up(self) -> bool | None:
        """Whether the commands so far have left the chip in Count Up mode."""
        return self._host.count_up

    def assume(self, level: int | None, count_up: bool = False) -> None:
        """Take the chip to be at `level`, or off if that is None. `count_up` is its mode."""
        self._require_idle("assume")
        self._host = Mic2844aHost(level, count_up, self._host.width)

    async def preset(self, level: int) -> None:
        """Switch the chip on at `level`."""
        await self._send(lambda: self._host.preset(level))

    async def step(self, count: int = 1) -> None:
        """Move `count` levels in the present count mode."""
        await self._send(lambda: self._host.step(count))

    async def one_step(self, *, up: bool) -> None:
        """Move one level with a mode pulse and one programming pulse: upwards if `up` is true."""
        await self._send(lambda: self._host.one_step(up))

    async def set_level(self, level: int) -> None:
        """Go to `level` by the shorter way round, or by a preset if the chip is off."""
        await self._send(lambda: self._host.set_level(level))

    async def mode(self, *, up: bool) -> None:
        """Select Count Up if `up` is true, and otherwise Count Down."""
        await self._send(lambda: self._host.mode(up))

    async def shutdown(self) -> None:
        """Switch the chip off, with a low that outlasts t_SHUTDOWN."""
        await self._send(lambda: self._host.shutdown())
