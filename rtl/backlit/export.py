"""Self-contained Verilog-2005 from an Amaranth component."""

import tempfile
from pathlib import Path

from amaranth.back import rtlil
from amaranth.lib import wiring

from .yowasp import yosys

__all__ = ["to_verilog"]

# Amaranth's own Verilog has `always @*` blocks, which stay X under `iverilog -g2012` until an input
# changes. This leaves only continuous assignments and clocked blocks, in one module.
_SCRIPT = (
    "read_rtlil design.il; proc -norom; flatten; memory_collect; pmuxtree; setattr -set keep 1 w:state; "
    "opt -fast -nodffe -nosdff -purge; write_verilog -noattr design.v"
)


def to_verilog(component: wiring.Component, *, name: str, comment: str = "") -> str:
    """Return one Verilog module called `name`, with `comment` above it. The same input gives the same text."""
    with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
        folder = Path(scratch)
        (folder / "design.il").write_text(rtlil.convert(component, name=name, emit_src=False))
        yosys(_SCRIPT, folder=folder)
        text = (folder / "design.v").read_text()
    heading = "".join(f"// {line}\n" for line in comment.splitlines())
    return f"{heading}`timescale 1ns / 1ps\n{text[text.index('module ') :]}"
