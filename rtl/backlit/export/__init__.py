"""Self-contained Verilog-2005 from an Amaranth component.

The readable writer names the design's signals (`nets`), finds what drives each (`logic`, with `values`),
puts them in order (`order`) and writes them (`header` and `module`). What it cannot write goes
`through_yosys`.
"""

from amaranth import Fragment
from amaranth.hdl._ir import build_netlist
from amaranth.lib import wiring

from .header import header
from .literals import check_attributes
from .logic import DesignLogic
from .module import module_text
from .names import escaped
from .ports import design_with_ports
from .through_yosys import yosys_text
from .values import NotPlainLogic
from .waivers import waivers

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
    """Return `component` as the text of one Verilog module. The same input gives the same text.

    Logic and registers are written as the source has them. A design with more than that, such as a memory,
    an instance or a division, is written by Yosys, and is harder to read.

    Parameters
    ----------
    component
        The design. Its ports are a clock and a reset for each domain that it uses but does not define, and
        then the members of its signature.
    name
        The name of the module.
    comment
        Text for a comment at the top of the file.
    reset
        "sync" or "async", for the resets that become ports.
    reset_active
        "high" for a port `rst`, or "low" for a port `rst_n`.

    Raises
    ------
    ValueError
        If `reset` or `reset_active` is something else, or Verilog cannot hold `name` or a signal's `attrs`.
    backlit.errors.ToolError
        If Yosys is needed and fails.
    """
    if reset not in ("sync", "async"):
        raise ValueError(f"reset must be 'sync' or 'async', not {reset!r}")
    if reset_active not in ("high", "low"):
        raise ValueError(f"reset_active must be 'high' or 'low', not {reset_active!r}")
    escaped(name)  # raises ValueError if Verilog cannot spell it
    design = design_with_ports(
        component,
        Fragment.get(component, None),
        name,
        asynchronous=reset == "async",
        active_low=reset_active == "low",
    )
    build_netlist(design)  # raises Amaranth's own errors for a loop, or for two drivers of one signal
    for signal in design.signal_lca:
        check_attributes(signal.attrs)

    heading = comment.splitlines()
    try:
        logic = DesignLogic(design)
        described = list(header(logic))
        module = module_text(logic, name)
        heading += ["", *described]
    except (NotPlainLogic, RecursionError):  # the latter from a switch with hundreds of cases, for one
        module = yosys_text(design, name)
    return f"{_as_comment(heading)}\n{_TIMESCALE}\n{waivers(component)}{module}\n`resetall\n"


def _as_comment(lines: list[str]) -> str:
    trimmed = "\n".join(lines).strip("\n")
    return "".join(f"// {line}".rstrip() + "\n" for line in trimmed.splitlines())
