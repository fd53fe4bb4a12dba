"""Verilog for any design at all, at the price of its names and structure."""

import re
import shutil
import tempfile
from pathlib import Path

from amaranth.back import rtlil
from amaranth.hdl._ir import Design

from ..yowasp import yosys

__all__ = ["yosys_text"]

# This leaves only continuous assignments and clocked blocks, in one module.
_SCRIPT = (
    "read_rtlil design.il; proc -norom; flatten; memory_collect; pmuxtree; "
    "setattr -set keep 1 w:state; "  # waveforms show it, though nothing may read it
    "opt -fast -nodffe -nosdff -purge; "
    "techmap -max_iter 1 -map equal_widths.v; opt_clean -purge; "
    "write_verilog -noattr design.v"
)


def yosys_text(design: Design) -> str:
    with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
        folder = Path(scratch)
        (folder / "design.il").write_text(rtlil.convert_fragment(design, emit_src=False)[0], encoding="utf-8")
        shutil.copy(Path(__file__).with_name("equal_widths.v"), folder)
        yosys(_SCRIPT, folder=folder)
        text = (folder / "design.v").read_text(encoding="utf-8")
    text = text[text.index("\nmodule ") + 1 :]

    # Yosys has an order of its own, which could change under a user's positional connections.
    order = [name for name, _, _ in design.ports]
    opening, closing = text.index("(") + 1, text.index(")")
    ports = re.split(r",\s*", text[opening:closing].lstrip())
    ports.sort(key=lambda port: order.index(port.strip().removeprefix("\\")))
    return f"{text[:opening]}{', '.join(ports)}{text[closing:]}"
