"""Passive monitors, which tell what a core's ports did on every clock without waking on each."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import cocotb
import numpy as np
from cocotb.handle import LogicObject
from cocotb.task import Task
from cocotb.triggers import Event, FallingEdge, RisingEdge

from backlit_model.mismatch import UNKNOWN
from backlit_model.models import model_for
from backlit_model.ports import Layout
from backlit_model.trace import Changes

from .recorder import LINE_BYTES, parse_records
from .simtime import now

__all__ = ["Monitor", "PortMonitor", "RecorderMonitor", "Trace"]

#: Times in picoseconds, each within the clock cycle that it speaks of, and a word for each.
_Samples = tuple[Any, Any]


class Trace(NamedTuple):
    """A run of clocks: the inputs that each rising edge sampled, and the outputs after it."""

    #: The first edge's time and the clock's period, in picoseconds.
    start: int
    period: int
    inputs: Changes
    outputs: Changes


class Monitor(ABC):
    """Watches from the next rising edge of `clk`, which must be steady."""

    def __init__(self, clk: LogicObject) -> None:
        self._clk = clk
        self._held = [0, 0]
        self._tasks: list[Task[None]] = []
        self._timed = cocotb.start_soon(self._time_clock())

    async def take(self) -> Trace:
        """Everything since the last call. It takes a clock or two."""
        await self._timed
        end, samples = await self._collect()
        cycles = (end - self._start) // self._period + 1
        columns = []
        for column, (times, words) in enumerate(samples):
            at = np.maximum((np.asarray(times, np.int64) - self._start) // self._period, 0)
            columns.append(
                Changes.from_events(np.append(0, at), np.append(self._held[column], words), cycles)
            )
            self._held[column] = int(columns[-1].words[-1])
        trace = Trace(self._start, self._period, *columns)
        self._start += cycles * self._period
        return trace

    def stop(self) -> None:
        for task in (self._timed, *self._tasks):
            task.cancel()

    @abstractmethod
    async def _collect(self) -> tuple[int, tuple[_Samples, _Samples]]:
        """A time within the last complete clock, and the new samples of inputs and outputs up to it."""

    async def _time_clock(self) -> None:
        await RisingEdge(self._clk)
        self._start = now()
        await RisingEdge(self._clk)
        self._period = now() - self._start


class PortMonitor(Monitor):
    """Watches any design with `chip`'s ports: `PortMonitor(dut, "mic2844a")`.

    A port with another name is given by keyword, as in `clk=dut.clock`. An input may be a number instead.
    """

    def __init__(self, dut: Any, chip: str, **ports: Any) -> None:
        model = model_for(chip)
        names = ["clk", *model.inputs.widths, *model.outputs.widths]
        if strangers := set(ports) - set(names):
            raise TypeError(f"the {chip} has no port {min(strangers)!r}; it has {', '.join(names)}")
        self._ports = {name: ports[name] if name in ports else getattr(dut, name) for name in names}
        super().__init__(self._ports["clk"])
        self._inputs, self._outputs = model.inputs, model.outputs
        self._samples: tuple[_Samples, _Samples] = ([], []), ([], [])
        self._changed = Event()
        self._tasks = [cocotb.start_soon(self._sample())]
        self._tasks += [
            cocotb.start_soon(self._wake_on(port))
            for name, port in self._ports.items()
            if name != "clk" and not isinstance(port, int)
        ]

    async def _wake_on(self, port: Any) -> None:
        while True:
            await port.value_change
            self._changed.set()

    async def _sample(self) -> None:
        """Follow the clock while ports are changing, and sleep when they are not."""
        rising, falling = RisingEdge(self._clk), FallingEdge(self._clk)
        while True:
            await rising
            inputs = _word(self._inputs, self._ports) & ~UNKNOWN
            self._note(0, inputs)
            while True:
                await falling
                self._note(1, _word(self._outputs, self._ports))
                self._changed.clear()
                if _word(self._inputs, self._ports) & ~UNKNOWN != inputs:
                    break
                await self._changed.wait()
                if not self._clk.value:  # an input, which the coming edge samples
                    break

    def _note(self, column: int, word: int) -> None:
        times, words = self._samples[column]
        times.append(now())
        words.append(word)

    async def _collect(self) -> tuple[int, tuple[_Samples, _Samples]]:
        await FallingEdge(self._clk)
        self._note(1, _word(self._outputs, self._ports))
        samples, self._samples = self._samples, (([], []), ([], []))
        return now(), samples


def _word(layout: Layout, ports: Mapping[str, Any]) -> int:
    word = 0
    for name in layout.widths:
        value = ports[name] if isinstance(ports[name], int) else ports[name].value
        try:
            word |= int(value) << layout.offset(name)
        except ValueError:
            word |= UNKNOWN
    return word


class RecorderMonitor(Monitor):
    """Reads what an instance of `backlit_recorder` logs to `path`. Far quicker where outputs toggle fast.

    `flush` is the register that drives the recorder's port of that name.
    """

    def __init__(self, clk: LogicObject, flush: LogicObject, path: Path | str = "ports.hex") -> None:
        super().__init__(clk)
        self._flush, self._path = flush, Path(path)
        written = self._path.stat().st_size if self._path.exists() else 0
        self._read = max(written // LINE_BYTES - 1, 0) * LINE_BYTES  # the last line has the present values

    async def _collect(self) -> tuple[int, tuple[_Samples, _Samples]]:
        await RisingEdge(self._clk)
        self._flush.value = int(not self._flush.value)
        await RisingEdge(self._clk)
        with self._path.open("rb") as file:
            file.seek(self._read)
            records = parse_records(file.read())
            self._read = file.tell()
        times = records["time"]
        return int(times[-1]), ((times, records["inputs"]), (times, records["outputs"]))
