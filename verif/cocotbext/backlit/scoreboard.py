"""Compares a core with the reference model on every clock."""

from collections.abc import Callable
from types import TracebackType
from typing import Any, Self

import cocotb
from cocotb.triggers import Lock

from backlit_model.mismatch import first_mismatch
from backlit_model.models import model_for
from backlit_model.timing import format_width
from backlit_model.waveform import MS

from .monitors import Monitor, Trace
from .simtime import sleep

__all__ = ["Scoreboard"]


class Scoreboard:
    """Fails the test at the first output that the model did not predict.

    ```python
    async with Scoreboard(PortMonitor(dut, "mic2844a"), "mic2844a", clock_hz=12e6):
        ...  # reset the design, then drive it
    ```

    Comparing begins at the first clock with `rst` high, or at once with `power_on`, for a design that has
    not yet been clocked. A failure names `seed`, which is cocotb's unless given. Other keywords are the
    core's parameters. Each function in `listeners` is given every `Trace` that passed.
    """

    def __init__(
        self,
        monitor: Monitor,
        chip: str,
        *,
        clock_hz: float = 12e6,
        power_on: bool = False,
        seed: int | None = None,
        **parameters: Any,
    ) -> None:
        self.listeners: list[Callable[[Trace], None]] = []
        self.clocks_compared = 0
        self._monitor = monitor
        self._model = model_for(chip, clock_hz, **parameters)
        self._in_step = power_on
        self._seed = cocotb.RANDOM_SEED if seed is None else seed
        self._checking = Lock()

    async def __aenter__(self) -> Self:
        self._task = cocotb.start_soon(self._check_often())
        return self

    async def __aexit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            if kind is None or kind is AssertionError:  # a mismatch would explain a failed assertion
                await self.check()
        finally:
            self._task.cancel()
            self._monitor.stop()
        if kind is None and not self.clocks_compared:
            raise AssertionError("nothing was compared: reset the design, or pass power_on=True")

    async def check(self) -> None:
        """Compare all clocks up to now. It is called every 5 ms of simulated time, and at the end."""
        async with self._checking:
            trace = await self._monitor.take()
        if not self._in_step:
            resets = trace.inputs.at[self._model.inputs.field(trace.inputs.words, "rst") != 0]
            if not len(resets):
                return
            self._in_step = True
            first, cycles = int(resets[0]), trace.inputs.cycles
            inputs, outputs = trace.inputs.cut(first, cycles), trace.outputs.cut(first, cycles)
            trace = Trace(trace.start + first * trace.period, trace.period, inputs, outputs)

        expected = self._model.predict(trace.inputs).dense()
        if mismatch := first_mismatch(self._model.outputs, expected, trace.outputs.dense()):
            time = format_width(trace.start + mismatch.clock * trace.period, 12)
            raise AssertionError(f"at {time}, {mismatch} (seed {self._seed})")
        self.clocks_compared += trace.inputs.cycles
        for listener in self.listeners:
            listener(trace)

    async def _check_often(self) -> None:
        while True:
            await sleep(5 * MS)
            await self.check()
