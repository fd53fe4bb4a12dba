"""What every driver of one pin does. Drivers speak real time, and need no clock."""

from collections.abc import Callable, Iterable
from weakref import WeakValueDictionary

from cocotb.handle import LogicObject
from cocotb.triggers import Lock

from backlit_model.waveform import Pulse

from .probes import require_signal
from .simtime import Unit, picoseconds, require_timescale, sleep

__all__ = ["PinDriver", "turn_at"]

_TURNS: WeakValueDictionary[str, Lock] = WeakValueDictionary()


def turn_at(pin: LogicObject) -> Lock:
    """The lock that all drivers of a pin share."""
    return _TURNS.setdefault(pin._path, Lock())


class PinDriver:
    """Drives its pin low at first. Calls from several tasks or drivers take turns, in the order made."""

    def __init__(self, name: str, pin: LogicObject) -> None:
        require_signal(name, pin)
        require_timescale()
        self.pin = pin
        self._turn = turn_at(pin)
        pin.value = 0

    async def high(self, time: float = 0, unit: Unit = "us") -> None:
        """Drive the pin high, and wait for `time` in `unit`. It stays high afterwards."""
        await self._send(lambda: [Pulse(True, picoseconds(time, unit), "")])

    async def low(self, time: float = 0, unit: Unit = "us") -> None:
        """Drive the pin low, and wait for `time` in `unit`. It stays low afterwards."""
        await self._send(lambda: [Pulse(False, picoseconds(time, unit), "")])

    async def _send(self, plan: Callable[[], Iterable[Pulse]]) -> None:
        """A command is planned only when its turn comes, from where the last one left the chip."""
        async with self._turn:
            for pulse in plan():
                require_timescale(pulse.width)
                self._drive(pulse.high)
                await sleep(pulse.width)

    def _drive(self, high: bool) -> None:
        self.pin.value = int(high)

    def _require_idle(self, call: str) -> None:
        if self._turn.locked():
            raise RuntimeError(f"{call}() cannot wait its turn, and another call is still driving the pin")
