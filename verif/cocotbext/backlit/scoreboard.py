"""Compares a core with the reference model on every clock."""

from collections.abc import Callable
from typing import Any, NoReturn

from cocotb.triggers import Lock

from backlit_model.mismatch import UNKNOWN, Mismatch, first_mismatch
from backlit_model.waveform import MS, NS, SECOND

from .block import CheckedBlock
from .coverage import Coverage
from .families import NameOrRecord, family_of
from .history import History, X, at_time, last_pulses, shown
from .monitors import Monitor, Trace, unknown_port
from .probes import polarity_hint
from .seeds import seed_note
from .simtime import sleep, step

__all__ = ["Scoreboard"]

#: How far the clock may be from `clock_hz`, apart from rounding and the core's own `tolerance`.
_CLOCK_ERROR = 0.02


class Scoreboard(CheckedBlock):
    """Fails the test at the first output that the model did not predict.

    ```python
    async with Scoreboard(PortMonitor(dut, chip), chip, clock_hz=12e6):
        ...  # reset the design, then drive it
    ```

    `clocks_compared` counts the clocks so far. Each function in `listeners` is given every `Trace` that
    passed.

    Parameters
    ----------
    monitor : a `PortMonitor` or a `RecorderMonitor` on the design.
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    clock_hz : the frequency that the design was built for.
    power_on : whether to compare at once, for a design that has not yet been clocked. Otherwise comparing
        begins at the first clock in reset.
    seed : the seed of your stimulus, for a failure to name. By default it names cocotb's.
    parameters : the core's other parameters, such as `tolerance`.
    """

    def __init__(
        self,
        monitor: Monitor,
        chip: NameOrRecord,
        *,
        clock_hz: float = 12e6,
        power_on: bool = False,
        seed: int | None = None,
        **parameters: Any,
    ) -> None:
        monitor.reminder.dismiss()
        self.listeners: list[Callable[[Trace], None]] = []
        self.clocks_compared = 0
        self._monitor, self._chip, self._part, self._seed = monitor, chip, family_of(chip).part, seed
        if monitor.part and monitor.part is not self._part:
            raise ValueError(f"the monitor watches a {monitor.part.name}, not a {self._part.name}")
        self._model = self._part.model(clock_hz, **parameters)
        self._clock_hz, self._clock_error = clock_hz, _CLOCK_ERROR + parameters.get("tolerance", 0)
        self._in_step, self._left_reset = power_on, False
        #: Without the dimming and the pump clock, which would fill the memory.
        self._traces: list[Trace] = []
        self._polarity = polarity_hint(monitor.reset_name)
        self._checking = Lock()
        super().__init__()

    async def check(self) -> None:
        """Compare all clocks up to now. It is called every 5 ms of simulated time, and at the end."""
        async with self._checking:
            trace = await self._monitor.take()
        self._check_frequency(trace.period)
        inputs = self._part.inputs
        if not self._in_step:
            resets = trace.inputs.at[inputs.field(trace.inputs.words, "rst") != 0]
            if not len(resets):
                return
            self._in_step = True
            first, cycles = int(resets[0]), trace.inputs.cycles
            sides = trace.inputs.cut(first, cycles), trace.outputs.cut(first, cycles)
            trace = Trace(_time_of(trace, first), trace.period, *sides)

        prediction = self._model.predict(trace.inputs)
        self._traces.append(trace._replace(outputs=prediction.steady))
        expected, seen = prediction.dense(), trace.outputs.dense()
        mismatch = first_mismatch(self._part.outputs, expected, seen)
        running = inputs.field(trace.inputs.words, "rst") == 0
        if (unknown := running & (trace.inputs.words >= UNKNOWN)).any():
            clock, word = int(trace.inputs.at[unknown][0]), int(trace.inputs.words[unknown][0])
            if mismatch is None or clock <= mismatch.clock:
                name = unknown_port(inputs, word)
                name = self._monitor.reset_name if name == "rst" else name
                time = at_time(_time_of(trace, clock), NS)
                raise AssertionError(f"at {time}, the input {name} is X or Z: drive it")
        if mismatch:
            self._fail(trace, mismatch, int(expected[mismatch.clock]), int(seen[mismatch.clock]))
        if running.any():
            self._left_reset = True
            self._reminder.dismiss()
        self.clocks_compared += trace.inputs.cycles
        for listener in self.listeners:
            listener(trace)

    def coverage(self) -> Coverage:
        """The situations that the clocks compared so far have reached."""
        return Coverage(self._chip).add(self._traces)

    def _check_frequency(self, period: float) -> None:
        nominal = SECOND / self._clock_hz
        if abs(period - nominal) > nominal * self._clock_error + 2 * step():  # each half is rounded
            raise AssertionError(
                f"the clock runs at {_megahertz(period)}, but clock_hz is {_megahertz(nominal)}:"
                " both must be the frequency that the design was built for"
            )

    def _fail(self, trace: Trace, mismatch: Mismatch, expected: int, seen: int) -> NoReturn:
        time, outputs = _time_of(trace, mismatch.clock), self._part.outputs
        name = unknown_port(outputs, seen) if mismatch.seen is None else mismatch.signal
        bits, state = outputs.widths.get(name, 1), outputs.unpack(expected)
        got = shown(X if mismatch.seen is None else mismatch.seen, bits)
        values = [f"{port} {shown(value, outputs.widths[port])}" for port, value in state.items()]
        lines = [
            f"at {at_time(time, NS)}, {name} is {got},"
            f" but the model expects {shown(state.get(name, 0), bits)} ({seed_note(self._seed)})",
            f"the model's state: {', '.join(values)}",
            *(last_pulses(pin, self._history(pin), self._traces[0].start, time) for pin in self._part.pins),
        ]
        if self._history("rst").at(time):
            lines.append(f"The design should be in reset here. {self._polarity}")
        elif not self._left_reset and len(trace.outputs.cut(0, mismatch.clock + 1).only(UNKNOWN - 1).at) == 1:
            lines.append(f"No output has changed yet: the design may still be in reset. {self._polarity}")
        if abs(trace.period * self._clock_hz / SECOND - 1) > 1e-3:
            lines.append(f"The clock runs at {_megahertz(trace.period)}: is clock_hz what it was built for?")
        raise AssertionError("\n  ".join(lines))

    def _history(self, name: str) -> History:
        history = History(0)
        for trace in self._traces:
            values = self._part.inputs.field(trace.inputs.words, name)
            for clock, value in zip(trace.inputs.at.tolist(), values.tolist(), strict=True):
                history.note(_time_of(trace, clock), value)
        return history

    async def _check_often(self) -> None:
        while True:
            await sleep(5 * MS)
            await self.check()

    def _stop(self) -> None:
        self._monitor.stop()

    def _conclude(self) -> None:
        if not self.clocks_compared:
            raise AssertionError("nothing was compared: reset the design, or pass power_on=True")
        if not self._left_reset:
            raise AssertionError(f"nothing was compared: the design never left reset. {self._polarity}")


def _time_of(trace: Trace, clock: int) -> int:
    return trace.start + round(clock * trace.period)


def _megahertz(period: float) -> str:
    return f"{SECOND / period / 1e6:.5g} MHz"
