"""The `icarus` and `verilator` engines: cocotb applies the inputs, and the outputs stream back by a pipe."""

import json
import os
import pickle
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from io import BufferedReader, FileIO
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from numpy.typing import NDArray

from backlit.errors import ToolError
from backlit_model.ports import Layout
from backlit_model.trace import Changes
from cocotbext.backlit.recorder import LINE_BYTES, parse_records
from cocotbext.backlit.simtime import now, sleep

from ..block import Block
from ..schedule import Schedule
from .bench import TOPLEVEL, clock_period, write_bench
from .hdl import run_cocotb

__all__ = ["trace_under"]


def trace_under(simulator: str, schedule: Schedule, size: int) -> Iterator[Block]:
    core = schedule.core
    period = clock_period(core.clock_hz)
    with tempfile.TemporaryDirectory(prefix="backlit-") as scratch, ThreadPoolExecutor(1) as pool:
        folder = Path(scratch)
        sources = write_bench(core, folder)
        (folder / "settings.json").write_text(json.dumps([period, core.inputs.widths]))
        with (folder / "inputs").open("wb") as file:
            for block in schedule.blocks(size):
                pickle.dump(block, file)

        # Our own writing end keeps the pipe from reading as ended before the simulator has opened it.
        os.mkfifo(folder / "ports.hex")
        reading = os.open(folder / "ports.hex", os.O_RDONLY | os.O_NONBLOCK)
        writing = os.open(folder / "ports.hex", os.O_WRONLY)
        os.set_blocking(reading, True)
        run = pool.submit(
            run_cocotb, simulator, sources=sources, toplevel=TOPLEVEL, module=__name__, folder=folder
        )
        run.add_done_callback(lambda _: os.close(writing))

        with BufferedReader(FileIO(reading), 1 << 16) as pipe:
            try:
                first, held = 0, 0
                for block in schedule.blocks(size):
                    records = _records_until(pipe, (first + block.cycles) * period)
                    if records is None:
                        run.result()
                        raise ToolError(f"{simulator} stopped before the end of the input")
                    at = np.append(0, records["time"] // period - 1 - first)
                    outputs = Changes.from_events(at, np.append(held, records["outputs"]), block.cycles)
                    first, held = first + block.cycles, int(outputs.words[-1])
                    yield Block(block, outputs.dense())
            finally:
                (folder / "stop").touch()
                pipe.read()  # the simulator cannot end while the pipe is full
        run.result()


def _records_until(pipe: "BufferedReader[FileIO]", time: int) -> NDArray[Any] | None:
    """The records up to the one at `time`, or None if the pipe ends first."""
    parts = []
    while True:
        waiting = pipe.peek()
        whole = len(waiting) // LINE_BYTES * LINE_BYTES
        lines = int(parse_records(waiting[:whole])["time"].searchsorted(time, "right")) or 1
        if len(text := pipe.read(lines * LINE_BYTES)) < LINE_BYTES:
            return None
        parts.append(parse_records(text))
        if parts[-1]["time"][-1] >= time:
            return np.concatenate(parts)


@cocotb.test()
async def apply_inputs(dut: Any) -> None:
    """Runs in the simulator. Clock n rises half-way through period n; its inputs are set a quarter in."""
    period, widths = json.loads(Path("settings.json").read_text("utf-8"))
    layout, first = Layout(**widths), 0

    async def reach(clock: int) -> None:
        await sleep(clock * period + period // 4 - now())

    with Path("inputs").open("rb") as file:
        while file.peek(1) and not Path("stop").exists():
            block: Changes = pickle.load(file)
            for at, word in zip(block.at.tolist(), block.words.tolist(), strict=True):
                await reach(first + at)
                for name, value in layout.unpack(word).items():
                    dut[name].value = value
            first += block.cycles
            await reach(first - 1)
            dut.flush.value = int(not dut.flush.value)  # ends the block with a record
    await reach(first)
