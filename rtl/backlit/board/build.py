"""From the gateware to a bitstream, with the tools from PyPI."""

import json
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from amaranth import ClockDomain, Module, Signal
from amaranth.back import rtlil
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from ..clock import clocks
from ..errors import ToolError
from ..yowasp import run_tool, yosys
from .gateware import Board
from .protocol import CLOCK_HZ
from .spram import WITHOUT_INITIAL_CONTENTS

__all__ = ["Bitstream", "build", "default_pcf", "synthesise"]

# Block RAM reads as zero for about 3 µs after configuration. This is Amaranth's own margin for that.
_POWER_ON_US = 15
_NEXTPNR_OPTIONS = (
    f"--up5k --package sg48 --freq {CLOCK_HZ / 1e6} --seed 1 --quiet "
    "--pcf top.pcf --asc top.asc --report report.json"
)
#: An error of nextpnr's own that the pin file can have caused.
_ABOUT_PINS = re.compile(r"ERROR: .*\b(PCF|pin|unconstrained|sb_io)\b")


@dataclass(frozen=True)
class Bitstream:
    """The bits, and what place and route said of them. `cells` and `block_rams` are (used, available)."""

    data: bytes
    cells: tuple[int, int]
    block_rams: tuple[int, int]
    fmax_mhz: float
    clock_mhz: float


class _Top(wiring.Component):
    """`Board` with its clock pin and a power-on reset."""

    def __init__(self, board: Board) -> None:
        self._board = board
        super().__init__({"clk": In(1), **board.signature.members})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.sync = sync = ClockDomain()
        m.submodules.board = self._board
        for name, member in self._board.signature.members.items():
            pin, port = getattr(self, name), getattr(self._board, name)
            if member.flow == In:
                m.d.comb += port.eq(pin)
            else:
                m.d.comb += pin.eq(port)

        wait = round(clocks(_POWER_ON_US, CLOCK_HZ))
        age = Signal(range(wait + 1), reset_less=True)
        awake = Signal(reset_less=True)
        m.d.sync += [age.eq(age + 1), awake.eq(awake | (age == wait))]
        m.d.comb += [sync.clk.eq(self.clk), sync.rst.eq(~awake)]
        return m


def default_pcf() -> Path:
    """constraints/icebreaker.pcf: a wheel holds it beside this module, a checkout at its top."""
    here = Path(__file__).resolve()
    packaged = here.with_name("icebreaker.pcf")
    return packaged if packaged.exists() else here.parents[3] / "constraints" / "icebreaker.pcf"


def synthesise(*, part: str, folder: Path, source: str = "internal") -> str:
    """Write the design's netlist into `folder`, and return the file's name."""
    top = _Top(Board(part=part, source=source))
    (folder / "top.il").write_text(rtlil.convert(top, name="top", emit_src=False))
    yosys(
        f"read_rtlil top.il; {WITHOUT_INITIAL_CONTENTS}; synth_ice40 -top top -json top.json", folder=folder
    )
    return "top.json"


def build(*, part: str, pcf: Path, source: str = "internal") -> Bitstream:
    """Synthesise, place, route and pack. The same sources and tools give the same bits."""
    try:
        constraints = pcf.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise ToolError(f"{pcf}: cannot read: {error.strerror}") from None
    _check_frequency(pcf, constraints)

    with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
        folder = Path(scratch)
        (folder / "top.pcf").write_text(constraints, encoding="utf-8")
        netlist = synthesise(part=part, source=source, folder=folder)
        try:
            run_tool("nextpnr_ice40", *_NEXTPNR_OPTIONS.split(), "--json", netlist, folder=folder)
        except ToolError as error:
            if not _ABOUT_PINS.search(str(error)):
                raise
            raise ToolError(f"{pcf}: {error}") from None
        run_tool("icepack", "top.asc", "top.bin", folder=folder)

        report = json.loads((folder / "report.json").read_text())
        usage = {kind: (count["used"], count["available"]) for kind, count in report["utilization"].items()}
        (clock,) = report["fmax"].values()
        return Bitstream(
            data=(folder / "top.bin").read_bytes(),
            cells=usage["ICESTORM_LC"],
            block_rams=usage["ICESTORM_RAM"],
            fmax_mhz=clock["achieved"],
            clock_mhz=clock["constraint"],
        )


def _check_frequency(pcf: Path, constraints: str) -> None:
    """nextpnr would accept another, but every count in the design is made for the board's own clock."""
    for number, line in enumerate(constraints.splitlines(), start=1):
        words = line.partition("#")[0].split()
        if words[:1] == ["set_frequency"] and not _is_board_clock(words[2:]):
            raise ToolError(
                f"{pcf}, line {number}: set_frequency must give a net and {CLOCK_HZ / 1e6:g} (MHz): "
                "the design works with no other clock"
            )


def _is_board_clock(megahertz: list[str]) -> bool:
    try:
        return [float(word) * 1e6 for word in megahertz] == [CLOCK_HZ]
    except ValueError:
        return False
