"""Passive monitors, which tell what a core's ports did on every clock without reading them on each."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cocotb
import numpy as np
from cocotb.handle import LogicObject
from cocotb.simtime import get_sim_time
from cocotb.task import Task
from cocotb.triggers import Event, FallingEdge, RisingEdge, SimTimeoutError, with_timeout

from backlit_model.layout import Layout
from backlit_model.mismatch import UNKNOWN
from backlit_model.part import Part
from backlit_model.timing import format_width
from backlit_model.trace import Changes
from backlit_model.waveform import MS

from .block import Reminder
from .clocks import edges_come_late
from .families import NameOrRecord, family_of
from .history import X, at_time
from .probes import RESETS, Probes, checked_ports, read, require_signal
from .recorder import LINE_BYTES, parse_records
from .simtime import in_ps, now, require_timescale, step, steps

__all__ = ["Monitor", "PortMonitor", "RecorderMonitor", "Trace", "unknown_port"]

#: Times in simulator steps, each within the clock cycle that it speaks of, and a word for each.
_Samples = tuple[Any, Any]

#: A word with `UNKNOWN` set has the place of its lowest X or Z in the five bits from this one.
_PLACE = 26
#: A clock with no edge for this long has stopped.
_PATIENCE = MS // 10


class Trace(NamedTuple):
    """A run of clocks, as a `Monitor` saw it.

    Parameters
    ----------
    start : the time of the first rising edge, in picoseconds.
    period : the clock's period, in picoseconds.
    inputs : the words that the rising edges sampled.
    outputs : the words after those edges.
    """

    start: int
    period: float
    inputs: Changes
    outputs: Changes


def unknown_port(layout: Layout, word: int) -> str:
    """Which port is X or Z, in a word that has `UNKNOWN` set."""
    return next((name for name in layout.widths if layout.mask(name) >> (word >> _PLACE & 31) & 1), "a port")


class Monitor(ABC):
    """What a `Scoreboard` needs of a monitor. It watches from the next rising edge of the clock.

    Parameters
    ----------
    clk : the design's clock, which must be steady.
    """

    #: What the design calls its reset. In a `Trace` it is always `rst`, and active high.
    reset_name = "rst"
    #: The chip whose ports it watches, if it knows.
    part: Part | None = None

    def __init__(self, clk: LogicObject) -> None:
        require_signal("clk", clk)
        require_timescale()
        self._clk = clk
        self._held = [0, 0]
        self._tasks: list[Task[None]] = []
        #: The first edge that has not been taken, and the period, in simulator steps.
        self._start = self._period = 0
        self._unsteady: str | None = None
        self._timed = cocotb.start_soon(self._time_clock())
        self.reminder = Reminder(f"a {type(self).__name__} was made, but never read: give it to a Scoreboard")

    async def take(self) -> Trace:
        """Everything since the last call. It takes a clock or two, and fails if the clock is not steady."""
        self.reminder.dismiss()
        asked = now()
        try:
            end, samples = await with_timeout(
                self._collect_when_timed(), max(steps(_PATIENCE), 4 * self._period)
            )
        except SimTimeoutError:
            how = "has stopped" if self._period else "never started"
            raise AssertionError(f"at {at_time(asked)}, the clock {self._clk._path} {how}") from None
        if self._unsteady:
            raise AssertionError(self._unsteady)
        cycles = (end - self._start) // self._period + 1
        columns = []
        for column, (times, words) in enumerate(samples):
            at = np.maximum((np.asarray(times, np.int64) - self._start) // self._period, 0)
            columns.append(
                Changes.from_events(np.append(0, at), np.append(self._held[column], words), cycles)
            )
            self._held[column] = int(columns[-1].words[-1])
        period = self._period * step()
        trace = Trace(in_ps(self._start), int(period) if period.denominator == 1 else float(period), *columns)
        self._start += cycles * self._period
        return trace

    def stop(self) -> None:
        """Stop watching. A `Scoreboard` does this as its block ends."""
        self.reminder.dismiss()
        for task in (self._timed, *self._tasks):
            task.cancel()

    @abstractmethod
    async def _collect(self) -> tuple[int, tuple[_Samples, _Samples]]:
        """A time within the last complete clock, and the new samples of inputs and outputs up to it."""

    async def _collect_when_timed(self) -> tuple[int, tuple[_Samples, _Samples]]:
        await self._timed
        return await self._collect()

    async def _time_clock(self) -> None:
        await RisingEdge(self._clk)
        self._start = get_sim_time("step")
        while not self._period:
            await RisingEdge(self._clk)
            self._period = get_sim_time("step") - self._start

    def _note_unsteady(self, time: int, what: str) -> None:
        self._unsteady = self._unsteady or (
            f"at {at_time(in_ps(time))}, the clock {self._clk._path} is uneven or was stopped:"
            f" its period was {format_width(in_ps(self._period), 6)}, but {what}."
            " Scoreboard needs a steady clock; DatasheetScoreboard needs none."
        )


class PortMonitor(Monitor):
    """Watches any design that has a chip's ports: `PortMonitor(dut, chip)`.

    Parameters
    ----------
    dut : the design. Each port is looked for in it by name.
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    ports : the signals that have other names, as in `clk=dut.clock`. An input may be a number instead.
        An active-low reset is `rst_n`.
    """

    def __init__(self, dut: Any, chip: NameOrRecord, **ports: Any) -> None:
        self.part = part = family_of(chip).part
        if "rst_n" in ports or ("rst" not in ports and not hasattr(dut, "rst") and hasattr(dut, "rst_n")):
            self.reset_name = "rst_n"
        names = ["clk", *part.inputs.widths, *part.outputs.widths]
        ports = checked_ports(part, ports, [*names, "rst_n"])
        for name in (self.reset_name if name == "rst" else name for name in names):
            if name not in ports and not hasattr(dut, name):
                hint = ", or leave it out of a DatasheetScoreboard" if name in part.outputs.widths else ""
                raise AttributeError(f"the design has no {name}: give its signal as {name}=...{hint}")
            ports |= checked_ports(part, {name: ports[name] if name in ports else getattr(dut, name)}, [name])
        super().__init__(ports.pop("clk"))
        self._ports = {"rst" if name in RESETS else name: port for name, port in ports.items()}
        self._inputs, self._outputs = part.inputs, part.outputs
        self._samples: tuple[_Samples, _Samples] = ([], []), ([], [])
        self._changed = Event()
        #: The inputs' past, for a clock at whose edge it is too late to read them.
        self._past: Probes | None = None
        self._tasks = [cocotb.start_soon(self._sample_inputs()), cocotb.start_soon(self._sample_outputs())]
        self._tasks += [cocotb.start_soon(self._wake_on(ports[name])) for name in part.outputs.widths]

    def stop(self) -> None:
        """Stop watching. A `Scoreboard` does this as its block ends."""
        super().stop()
        if self._past:
            self._past.stop()

    async def _sample_inputs(self) -> None:
        """At every rising edge. Each is timed too, since a gated clock comes back in phase."""
        rising = RisingEdge(self._clk)
        await rising
        if edges_come_late(self._clk):
            self._past = Probes({name: self._ports[name] for name in self._inputs.widths})
        last, noted = get_sim_time("step"), None
        while not self._unsteady:
            if (word := self._word(self._inputs, self._sampled)) != noted:
                self._note(0, noted := word)
            await rising
            time = get_sim_time("step")
            if self._period and time - last not in (0, self._period):
                self._note_unsteady(time, f"this one is {format_width(in_ps(time - last), 6)}")
            last = time

    async def _sample_outputs(self) -> None:
        """At the falling edge after each change."""
        await RisingEdge(self._clk)
        while True:
            await FallingEdge(self._clk)
            self._note(1, self._word(self._outputs, self._present))
            self._changed.clear()
            await self._changed.wait()

    async def _wake_on(self, port: Any) -> None:
        while True:
            await port.value_change
            self._changed.set()

    def _present(self, name: str) -> int:
        return read(self._ports[name])

    def _sampled(self, name: str) -> int:
        """An input as the design's flip-flops see it at this rising edge."""
        return self._past.histories[name].at(now() - 1) if self._past else self._present(name)

    def _word(self, layout: Layout, value_of: Callable[[str], int]) -> int:
        word = unknown = 0
        for name, bits in layout.widths.items():
            if (value := value_of(name)) == X:
                unknown = unknown or UNKNOWN | layout.offset(name) << _PLACE
            else:
                value = value == RESETS[self.reset_name] if name == "rst" else min(value, (1 << bits) - 1)
                word |= value << layout.offset(name)
        return word | unknown

    def _note(self, column: int, word: int) -> None:
        times, words = self._samples[column]
        times.append(get_sim_time("step"))
        words.append(word)

    async def _collect(self) -> tuple[int, tuple[_Samples, _Samples]]:
        await RisingEdge(self._clk)  # shows whether the clock has paused since its last edge
        await FallingEdge(self._clk)
        self._note(1, self._word(self._outputs, self._present))
        samples, self._samples = self._samples, (([], []), ([], []))
        return get_sim_time("step"), samples


class RecorderMonitor(Monitor):
    """Reads what an instance of the Verilog module `backlit_recorder` logs. It does not wake on each clock.

    Parameters
    ----------
    clk : the design's clock, which must be steady.
    flush : the register that drives the recorder's port of that name.
    path : the file that the recorder writes.
    """

    def __init__(self, clk: LogicObject, flush: LogicObject, path: Path | str = "ports.hex") -> None:
        require_signal("flush", flush)
        super().__init__(clk)
        self._flush, self._path = flush, Path(path)
        written = self._path.stat().st_size if self._path.exists() else 0
        self._read = max(written // LINE_BYTES - 1, 0) * LINE_BYTES  # the last line has the present values
        #: The time of one clock, and the number that the recorder gave it.
        self._origin: tuple[int, int] | None = None

    async def _collect(self) -> tuple[int, tuple[_Samples, _Samples]]:
        await RisingEdge(self._clk)
        self._flush.value = int(read(self._flush) != 1)
        await RisingEdge(self._clk)
        with self._path.open("rb") as file:
            file.seek(self._read)
            records = parse_records(file.read())
            self._read = file.tell()
        times = records["time"] * step().denominator // step().numerator
        if not len(times) or times[-1] < self._start:
            raise AssertionError(
                f"nothing new is in {self._path}: does {self._flush._path} reach the recorder?"
            )
        self._check_count(times[times >= self._start], records["clock"][times >= self._start])
        return int(times[-1]), ((times, records["inputs"]), (times, records["outputs"]))

    def _check_count(self, times: Any, clocks: Any) -> None:
        self._origin = self._origin or (
            self._start,
            int(clocks[0] - (times[0] - self._start) // self._period),
        )
        began, count = self._origin
        if (wrong := (count + (times - began) // self._period - clocks) % (1 << 32) != 0).any():
            self._note_unsteady(int(times[wrong.argmax()]), "the number of edges by now does not agree")
