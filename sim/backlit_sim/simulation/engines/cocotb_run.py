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
    """Run the schedule under "icarus" or "verilator", in blocks of at most `size` clocks."""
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
                yield from _read_blocks(pipe, schedule.blocks(size), period)
            except EOFError:
                run.result()
                raise ToolError(f"{simulator} stopped before the end of the input") from None
            finally:
                (folder / "stop").touch()
                pipe.read()  # the simulator cannot end while the pipe is full
        run.result()


def _read_blocks(pipe: "BufferedReader[FileIO]", blocks: Iterator[Changes], period: int) -> Iterator[Block]:
    """Each block of inputs, with the outputs that the recorder wrote for it."""
    first = 0
    last_word = 0
    for inputs in blocks:
        records = _records_until(pipe, (first + inputs.cycles) * period)
        clocks = records["time"] // period - 1 - first
        outputs = Changes.from_events(
            np.append(0, clocks), np.append(last_word, records["outputs"]), inputs.cycles
        )
        first += inputs.cycles
        last_word = int(outputs.words[-1])
        yield Block(inputs, outputs.dense())


def _records_until(pipe: "BufferedReader[FileIO]", time: int) -> NDArray[Any]:
    """The records up to the one at `time`. Raises `EOFError` if the pipe ends first."""
    parts = []
    while True:
        # Take the whole lines that are waiting and not too late, or else wait for one line.
        waiting = pipe.peek()
        whole_lines = waiting[: len(waiting) // LINE_BYTES * LINE_BYTES]
        in_time = int(parse_records(whole_lines)["time"].searchsorted(time, "right"))
        text = pipe.read(max(in_time, 1) * LINE_BYTES)
        if len(text) < LINE_BYTES:
            raise EOFError
        parts.append(parse_records(text))
        if parts[-1]["time"][-1] >= time:
            return np.concatenate(parts)


@cocotb.test()
async def apply_inputs(dut: Any) -> None:
    """Runs in the simulator. Clock n rises half-way through period n; its inputs are set a quarter in."""
    period, widths = json.loads(Path("settings.json").read_text("utf-8"))
    layout = Layout(**widths)
    first = 0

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
