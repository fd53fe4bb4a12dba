"""Drives a pulse counter's EN pin."""

from cocotb.handle import LogicObject

from backlit_model.pulse_counter.datasheet import PulseCounter, counter_named
from backlit_model.pulse_counter.sequences import PulseCounterHost

from ...pin_driver import PinDriver
from ...simtime import Unit, picoseconds

__all__ = ["EnDriver"]


class EnDriver(PinDriver):
    """Talks to a pulse counter on its EN pin, which it first drives low: `EnDriver(dut.en, "aw9364")`.

    The commands send legal sequences, and return once the line is ready for the next. `high` and `low` send
    raw widths. The driver cannot know what those or a reset do to the chip: say so with `assume`.

    Parameters
    ----------
    en : the signal to drive.
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    width : how long each low and high of a step is. By default it suits the chip.
    unit : the unit of `width`: "ps", "ns", "us", "ms" or "sec".
    """

    def __init__(
        self, en: LogicObject, chip: str | PulseCounter, width: float | None = None, unit: Unit = "us"
    ) -> None:
        self._counter = counter_named(chip)
        super().__init__("en", en)
        self._host = PulseCounterHost(
            self._counter, width=None if width is None else picoseconds(width, unit)
        )

    @property
    def level(self) -> int | None:
        """The level that the commands so far have set, or None while the chip is off."""
        return self._host.level

    def assume(self, level: int | None) -> None:
        """Take the chip to be at `level`, or off if that is None."""
        self._require_idle("assume")
        self._host = PulseCounterHost(self._counter, level, self._host.width)

    async def preset(self, level: int) -> None:
        """Switch the chip on, and go from the top to `level`."""
        await self._send(lambda: self._host.preset(level))

    async def step(self, count: int = 1) -> None:
        """Move `count` levels down, and from the bottom to the top."""
        await self._send(lambda: self._host.step(count))

    async def set_level(self, level: int) -> None:
        """Go to `level`, round by the top if it is higher, or by a preset if the chip is off."""
        await self._send(lambda: self._host.set_level(level))

    async def shutdown(self) -> None:
        """Switch the chip off, with a low that outlasts t_OFF."""
        await self._send(lambda: self._host.shutdown())
