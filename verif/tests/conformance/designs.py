"""The sound designs, and how one of them is held to its datasheet.

Each family has two, in `verilog/`. They are written from the datasheets and share nothing with our cores.
One chooses as our cores do where the datasheet is silent, and the other chooses otherwise.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from backlit_sim.simulation.engines.hdl import run_cocotb

VERILOG = Path(__file__).parent / "verilog"
PARAMETER = re.compile(r"^    parameter (\w+)", re.MULTILINE)
PORT = re.compile(r"^    (input|output) (?:reg )?(\[.*\] )?(\w+),?$", re.MULTILINE)

#: The datasheets' figures. A design takes those for which it has a parameter.
FIGURES = {
    "mic2844a": {},
    "adm8843": {"MAIN_LEDS": 3, "SUB_LEDS": 1},
    "adm8846": {"MAIN_LEDS": 4, "SUB_LEDS": 2},
    "aw9364": {"TOP": 16, "BOTTOM": 1, "T_SETUP_US": 20, "T_LO_NS": 500, "T_HI_NS": 500, "T_OFF_US": 2500},
    "cat4004": {"TOP": 6, "BOTTOM": 1, "T_SETUP_US": 10, "T_LO_NS": 200, "T_HI_NS": 200, "T_OFF_US": 1500},
    "cat4004a": {"TOP": 31, "BOTTOM": 0, "T_SETUP_US": 10, "T_LO_NS": 200, "T_HI_NS": 200, "T_OFF_US": 3000},
}


@dataclass(frozen=True)
class Design:
    """A module in `verilog/`, set up as one chip at one clock.

    `clock` says what makes that: "HDL", a "cocotb" `Clock` in the test, or `conformance` itself, by "clk=".
    """

    module: str
    chip: str
    mhz: int
    clock: str = "HDL"

    def __str__(self):
        return f"{self.module}-{self.chip}-{self.mhz}MHz"

    @property
    def source(self):
        return (VERILOG / f"{self.module}.v").read_text("utf-8")

    def top_level(self):
        """Verilog that sets the design's parameters, and has a signal for each of its ports."""
        figures = {"MHZ": self.mhz, **FIGURES[self.chip]}
        parameters = PARAMETER.findall(self.source)
        lines = [f"localparam {name} = {figures[name]};" for name in parameters]
        for direction, width, name in PORT.findall(self.source):
            lines.append(f"reg {width}{name};" if direction == "input" else f"wire {width}{name};")
        if self.clock == "HDL":
            lines += ["initial clk = 0;", "always #(500.0 / MHZ) clk = !clk;"]
        lines.append(f"{self.module} #({', '.join(parameters)}) core (.*);")
        return "\n".join(["`timescale 1ns / 1ps", "module top;", *lines, "endmodule", ""])

    def run_conformance(self, simulator, folder, source=None, ports=None, **keywords):
        """Raise `BenchFailure` unless the design conforms. `source` stands in for its Verilog.

        `ports` are those to connect, if not all. Returns the coverage's `hit`, `missed` and `excluded`.
        """
        (folder / "core.v").write_text(source or self.source, "utf-8")
        (folder / "top.v").write_text(self.top_level(), "utf-8")
        settings = {
            "chip": self.chip,
            "clock_hz": self.mhz * 1e6,
            "clock": self.clock,
            "keywords": keywords,
            "ports": ports or [name for _, _, name in PORT.findall(self.source) if name != "clk"],
        }
        run_cocotb(
            simulator,
            sources=[folder / "core.v", folder / "top.v"],
            toplevel="top",
            module="tests.conformance.bench",
            folder=folder,
            env={"DESIGN": json.dumps(settings)},
            # Plain Verilog mixes widths freely, and Table 1 reads best in ascending order.
            build_args=["-Wno-WIDTH", "-Wno-ASCRANGE"] if simulator == "verilator" else [],
        )
        return json.loads((folder / "coverage.json").read_text())
