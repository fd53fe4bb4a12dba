"""Self-contained Verilog-2005 from an Amaranth component."""

import re
import shutil
import tempfile
from pathlib import Path

from amaranth.back import rtlil
from amaranth.lib import wiring

from .yowasp import yosys

__all__ = ["to_verilog"]

# Amaranth's own Verilog has `always @*` blocks, which stay X under `iverilog -g2012` until an input
# changes. This leaves only continuous assignments and clocked blocks, in one module.
_SCRIPT = (
    "read_rtlil design.il; proc -norom; flatten; memory_collect; pmuxtree; "
    "setattr -set keep 1 w:state; "  # waveforms show it, though nothing may read it
    "opt -fast -nodffe -nosdff -purge; "
    "techmap -max_iter 1 -map equal_widths.v; opt_clean -purge; "
    "write_verilog -noattr design.v"
)


def to_verilog(component: wiring.Component, *, name: str, comment: str = "") -> str:
    """Return one Verilog module called `name`, under `comment`. The same input gives the same text."""
    with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
        folder = Path(scratch)
        (folder / "design.il").write_text(rtlil.convert(component, name=name, emit_src=False))
        shutil.copy(Path(__file__).with_name("equal_widths.v"), folder)
        yosys(_SCRIPT, folder=folder)
        text = (folder / "design.v").read_text()

    heading = "".join(f"// {line}\n" for line in comment.splitlines())
    text = _with_ports_in(["clk", "rst", *component.signature.members], text[text.index("\nmodule ") + 1 :])
    return f"{heading}`timescale 1ns / 1ps\n{text}"


def _with_ports_in(order: list[str], text: str) -> str:
    """Yosys has an order of its own, which could change under a user's positional connections."""
    opening, closing = text.index("(") + 1, text.index(")")
    rank = {port: position for position, port in enumerate(order)}
    ports = re.split(r",\s*", text[opening:closing].strip())
    ports.sort(key=lambda port: (rank.get(port.split("__")[0], 0), port))
    return f"{text[:opening]}{', '.join(ports)}{text[closing:]}"
