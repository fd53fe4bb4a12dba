"""What the cocotb tests attach to the bitstream's pins."""

import logging

from cocotb.task import resume
from cocotb.triggers import Timer
from cocotbext.uart import UartSink, UartSource

from backlit_model.waveform import SECOND


class Terminal:
    """A terminal program. To a `Client` that runs under cocotb's `bridge`, it is also the `Link`."""

    name = "the bitstream"
    longest_wait = SECOND

    def __init__(self, dut):
        logging.getLogger(f"cocotb.{dut._path}").setLevel(logging.WARNING)  # not a line for every byte
        self._keyboard, self._screen = UartSource(dut.rx, baud=115200), UartSink(dut.tx, baud=115200)

    async def read(self):
        return (await self._read_until(b"\r\n> ")).decode().removesuffix("\r\n> ")

    async def ask(self, line):
        await self._keyboard.write(f"{line}\r".encode())
        echo, _, reply = (await self.read()).partition("\r\n")
        assert echo == line
        return reply

    async def do(self, *lines):
        for line in lines:
            assert await self.ask(line) == "ok"

    async def _read_until(self, ending):
        text = b""
        while not text.endswith(ending):
            text += await self._screen.read(1)
        return text

    read_until = resume(_read_until)

    @resume
    async def write(self, data):
        await self._keyboard.write(data)

    @resume
    async def wait(self, picoseconds):
        await Timer(picoseconds, "ps")


async def drive(pin, pulses):
    for pulse in pulses:
        pin.value = int(pulse.high)
        await Timer(pulse.width, "ps")
