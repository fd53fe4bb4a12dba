"""Self-contained Verilog-2005 from an Amaranth component."""

from amaranth.hdl._ir import build_netlist
from amaranth.lib import wiring

from .circuit import Circuit
from .header import header
from .literals import check_attributes
from .module import module_text
from .names import escaped
from .ports import design_with_ports
from .through_yosys import yosys_text
from .values import NotPlainLogic

__all__ = ["to_verilog"]

_TIMESCALE = """\
// Nothing here has a delay, and no later file is to inherit a timescale.
`ifdef VERILATOR  // which would keep one past `resetall
/* verilator lint_off TIMESCALEMOD */
`else
`timescale 1ns / 1ps
`endif
"""


def to_verilog(
    component: wiring.Component,
    *,
    name: str,
    comment: str = "",
    reset: str = "sync",
    reset_active: str = "high",
) -> str:
    """Return one Verilog module called `name`, under `comment`. The same input gives the same text.

    `reset` is "sync" or "async", and `reset_active` is "high", for a port `rst`, or "low", for `rst_n`. They
    apply to each clock domain that the component does not define for itself.

    Logic and registers are written as the source has them. A design with more than that, such as a memory or
    an instance, is written by Yosys, and is harder to read.
    """
    if reset not in ("sync", "async"):
        raise ValueError(f"reset must be 'sync' or 'async', not {reset!r}")
    if reset_active not in ("high", "low"):
        raise ValueError(f"reset_active must be 'high' or 'low', not {reset_active!r}")
    escaped(name)  # raises ValueError if Verilog cannot spell it
    design = design_with_ports(
        component, name, asynchronous=reset == "async", active_low=reset_active == "low"
    )
    build_netlist(design)  # raises Amaranth's own errors for a loop, or for two drivers of one signal
    for signal in design.signal_lca:
        check_attributes(signal.attrs)

    heading = comment.splitlines()
    try:
        circuit = Circuit(design)
        heading, text = [*heading, "", *header(circuit)], module_text(circuit, name)
    except (NotPlainLogic, RecursionError):
        text = yosys_text(design, name)
    remarks = "".join(f"// {line}".rstrip() + "\n" for line in "\n".join(heading).strip("\n").splitlines())
    return f"{remarks}\n{_TIMESCALE}\n{text}\n`resetall\n"
