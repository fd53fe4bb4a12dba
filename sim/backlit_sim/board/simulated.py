"""The board's gateware in a simulator, behind the same serial line."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from backlit.board.protocol import BAUD, CLOCK_HZ
from backlit_model.ports import Layout
from backlit_model.trace import Changes
from backlit_model.waveform import MS, SECOND

from ..simulation.engines import cxxrtl, toolchain
from .waves import PinWaves, pin_waves

__all__ = ["FOR_EVER", "INPUTS", "OUTPUTS", "SimulatedBoard"]

INPUTS = Layout(rx=1, button_view_n=1, button_up=1, button_down=1, button_off=1, dc=1, ctrl1=1, ctrl2=1)
OUTPUTS = Layout(
    tx=1,
    led_red_n=1,
    led_green_n=1,
    led=5,
    host_dc=1,
    pump_clk=1,
    pump_en=1,
    main=1,
    sub=1,
    d=6,
    peak_full=1,
    active=1,
)

#: More clocks than any run has.
FOR_EVER = 1 << 62

_BIT_CLOCKS = CLOCK_HZ / BAUD
#: From a start bit's edge to the middle of each data bit, and of the stop bit.
_SAMPLES = np.round((np.arange(9) + 1.5) * _BIT_CLOCKS).astype(int)
_POLL_CLOCKS = round(10 * _BIT_CLOCKS)
_TIMEOUT_CLOCKS = CLOCK_HZ // 10
_BLOCK_CLOCKS = 1 << 20
#: CXXRTL's memories begin as zeros anyway, and Yosys would take a minute to read that the large ones do.
_WORD_SET_TO_ZERO = re.compile(r"^ +\S+ +\[\d+\] = \d+'h0+;\n", re.MULTILINE)

#: Takes a word of inputs for each clock, and gives a word of outputs.
_Simulate = Callable[[NDArray[np.uint32]], NDArray[np.uint32]]


class SimulatedBoard:
    """The client's `Link` to the gateware. Simulated time passes only inside its methods.

    A command and its reply take a few milliseconds of it. Every clock is simulated, so a wait of minutes is
    not practical.

    `pins` holds the inputs' present values; at first no button is pressed and PMOD1A is low.
    `inputs` has words of `INPUTS` for `FOR_EVER`, whose highs are added to those.
    """

    name = "the simulated board"

    def __init__(self, part: str, *, source: str = "internal", inputs: Changes | None = None) -> None:
        if toolchain.find_compiler():
            key = f"the iCEBreaker design with the {part.upper()} and source {source}"
            self._simulate: _Simulate = cxxrtl.compiled(
                key, lambda: _verilog(part, source), INPUTS, OUTPUTS
            ).run
            self.longest_wait = 50 * MS
        else:
            print(
                "backlit: no C++ compiler, so Amaranth simulates the board: seconds a command",
                file=sys.stderr,
            )
            self._simulate = _in_amaranth(part, source)
            self.longest_wait = MS // 4
        self.pins = {"rx": 1, "button_view_n": 1}
        #: The clocks since power-up.
        self.clock = 0
        self._inputs = inputs or Changes.from_events([0], [0], FOR_EVER)
        self._waves: PinWaves | None = None
        self._undecoded = np.empty(0, np.uint32)
        self._received = bytearray()

    @property
    def has_inputs_to_come(self) -> bool:
        return bool(self._inputs.at[-1] > self.clock)

    @contextmanager
    def waves(self, path: Path) -> Iterator[None]:
        """Write every pin to a VCD, from now until the block ends."""
        with pin_waves(path, INPUTS, OUTPUTS) as self._waves:
            yield
        self._waves = None

    def run(self, clocks: int) -> NDArray[np.uint32]:
        """Let time pass, and return a word of `OUTPUTS` for each clock."""
        return self._run(np.full(clocks, INPUTS.pack(**self.pins), np.uint32))

    def write(self, data: bytes) -> None:
        bits = np.array([bit for byte in data for bit in _frame(byte)], np.uint32)
        # A bit is no whole number of clocks, so each edge is rounded by itself.
        edges = np.rint(np.arange(len(bits) + 1) * _BIT_CLOCKS).astype(int)
        rx = bits.repeat(np.diff(edges)) << np.uint32(INPUTS.offset("rx"))
        self._run(rx | np.uint32(INPUTS.pack(**self.pins | {"rx": 0})))
        self.pins["rx"] = 1

    def read_until(self, ending: bytes) -> bytes:
        for _ in range(_TIMEOUT_CLOCKS // _POLL_CLOCKS):
            if ending in self._received:
                break
            self.run(_POLL_CLOCKS)
        before, found, self._received = self._received.partition(ending)
        return bytes(before + found)

    def wait(self, picoseconds: int) -> None:
        clocks = picoseconds * CLOCK_HZ // SECOND
        for start in range(0, clocks, _BLOCK_CLOCKS):
            self.run(min(_BLOCK_CLOCKS, clocks - start))

    def _run(self, inputs: NDArray[np.uint32]) -> NDArray[np.uint32]:
        if not len(inputs):
            return inputs
        inputs = inputs | self._inputs.cut(self.clock, self.clock + len(inputs)).dense()
        words = self._simulate(inputs)
        if self._waves:
            self._waves.add(inputs, words)
        self.clock += len(inputs)
        self._receive(OUTPUTS.field(words, "tx"))
        return words

    def _receive(self, tx: NDArray[np.uint32]) -> None:
        """Decode each byte that is complete, and keep the beginning of one that is not."""
        line = np.concatenate([self._undecoded, tx])
        while not line.all():
            line = line[line.argmin() :]  # from the start bit
            if len(line) <= _SAMPLES[-1]:
                self._undecoded = line
                return
            data_bits = line[_SAMPLES[:8]]
            self._received.append(np.packbits(data_bits, bitorder="little")[0])
            line = line[_SAMPLES[-1] :]
        self._undecoded = line[:0]


def _verilog(part: str, source: str) -> str:
    from backlit.board.gateware import Board  # these import Amaranth, which a warm start does without
    from backlit.export import to_verilog

    return _WORD_SET_TO_ZERO.sub("", to_verilog(Board(part=part, source=source), name="board"))


def _in_amaranth(part: str, source: str) -> _Simulate:
    from backlit.board.gateware import Board

    from ..simulation.engines.amaranth import AmaranthSimulator

    return AmaranthSimulator(Board(part=part, source=source), INPUTS, OUTPUTS).run


def _frame(byte: int) -> list[int]:
    """A start bit, the data from its lowest bit, and a stop bit."""
    data_bits = [(byte >> place) & 1 for place in range(8)]
    return [0, *data_bits, 1]
