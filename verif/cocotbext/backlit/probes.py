"""Attaches to a design's signals: refuses what cannot be the port that it is given for, and records."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import cocotb
from cocotb.handle import LogicArrayObject, LogicObject, ValueObjectBase
from cocotb.task import Task
from cocotb.types import Logic, LogicArray

from backlit_model.part import Part

from .history import History, X
from .simtime import in_ps, now, sleep, steps

__all__ = ["RESETS", "Probes", "checked_ports", "polarity_hint", "read", "require_signal"]

#: The names that a reset may have, and the value of each that resets.
RESETS = {"rst": 1, "rst_n": 0}

_STRONG = str.maketrans("LH-", "01X")


def polarity_hint(reset: str) -> str:
    other, active = ("rst_n", "low") if reset == "rst" else ("rst", "high")
    return f"If its reset is active {active}, give it as {other}, not {reset}."


def require_signal(name: str, signal: object, bits: int = 1) -> None:
    """A bus may have another width than ours, but a pin is no bus, nor a bus a pin."""
    if not isinstance(signal, ValueObjectBase):
        raise TypeError(f"{name} must be a signal of the design, as in dut.{name}, not {signal!r}")
    if isinstance(signal.value, int) and not isinstance(signal, LogicObject | LogicArrayObject):
        return  # a VHDL integer or boolean
    if not isinstance(signal.value, Logic | LogicArray):
        raise TypeError(f"{name} must be bits or an integer, but {signal._path} holds {signal.value!r}")
    width = len(str(signal.value))
    if (width == 1) != (bits == 1):
        wanted = "one pin" if bits == 1 else f"a bus of {bits} bits"
        given = "one bit" if width == 1 else f"a bus of {width} bits"
        raise TypeError(f"{name} must be {wanted}, but {signal._path} is {given}")


def checked_ports(part: Part, ports: Mapping[str, Any], allowed: Collection[str]) -> dict[str, Any]:
    """The ports that are not None. An input may be a number."""
    ports = {name: port for name, port in ports.items() if port is not None}
    if strangers := set(ports) - set(allowed):
        raise TypeError(
            f"the {part.name} has no port {min(strangers)!r} here; give any of {', '.join(allowed)}"
        )
    if RESETS.keys() <= ports.keys():
        raise TypeError("give rst or rst_n, not both")
    for name, port in ports.items():
        bits = (part.inputs.widths | part.outputs.widths).get(name, 1)
        if not (isinstance(port, int | float) and name in {*part.inputs.widths, *RESETS}):
            require_signal(name, port, bits)
        elif not (isinstance(port, int) and 0 <= port < 1 << bits):
            raise ValueError(f"{name} takes a whole number from 0 to {(1 << bits) - 1}, not {port}")
    return ports


def read(port: Any) -> int:
    """The value of a signal or a number, or `X`."""
    value = port if isinstance(port, int) else port.value
    try:
        return int(value) if isinstance(value, int) else int(str(value).translate(_STRONG), 2)
    except ValueError:
        return X


class Probes:
    """Records signals from now on, and calls `on_change` after each change."""

    def __init__(self, ports: Mapping[str, Any], on_change: Callable[[], None] = lambda: None) -> None:
        self.began = now()
        self.histories = {name: History(read(port)) for name, port in ports.items()}
        #: From when to when each `pause` lasted.
        self.pauses: list[tuple[int, int]] = []
        self._signals = {name: port for name, port in ports.items() if not isinstance(port, int)}
        self._on_change = on_change
        self._ended: int | None = None
        self._tasks = {name: self._start(name) for name in self._signals}

    def is_signal(self, name: str) -> bool:
        """Whether a port is a signal, and not a number."""
        return name in self._signals

    @property
    def end(self) -> int:
        return now() if self._ended is None else self._ended

    async def pause(self, names: Collection[str], duration: int) -> None:
        """Wait, and meanwhile do not record these signals."""
        self.pauses.append((now(), now() + in_ps(steps(duration))))
        for name in names:
            self._tasks[name].cancel()
        await sleep(duration)
        for name in names:
            self._tasks[name] = self._start(name)

    def stop(self) -> None:
        self._ended = self.end
        for task in self._tasks.values():
            task.cancel()

    def _start(self, name: str) -> Task[None]:
        return cocotb.start_soon(self._record(self._signals[name], self.histories[name], self._on_change))

    @staticmethod
    async def _record(port: Any, history: History, on_change: Callable[[], None]) -> None:
        while True:
            time, value = now(), read(port)
            history.note(time, value)
            if value == X:
                history.unknown_bits[time] = str(port.value).translate(_STRONG)
            on_change()
            try:
                await port.value_change
            except RuntimeError:
                raise TypeError(
                    f"the simulator cannot watch {port._path}: give it a wire of its own in the design"
                ) from None
