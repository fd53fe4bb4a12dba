"""Waivers of `verilator -Wall` for what a core does on purpose, each with its reason."""

from amaranth.lib import wiring

from ..core import ClockedCore

__all__ = ["waivers"]

_OPENING = """\
// Waivers for -Wall. They hold in this file alone.
`ifdef VERILATOR
`verilator_config
// An FPGA loads each register's initial value, so that the reset may be tied off.
// This rule is PROCASSINIT. It is found by its words, since older versions stop at that name.
lint_off -file `__FILE__ -match "*Procedural assignment to declaration with initial value*"
"""
_UNREAD = """\
// `{name}` {reason}.
lint_off -rule UNUSED -file `__FILE__ -match "*not used: '{name}'*"
"""
_CLOSING = "`verilog\n`endif\n\n"


def waivers(component: wiring.Component) -> str:
    """The text to go above the module. Only a core has any: another design's warnings are for its author."""
    if not isinstance(component, ClockedCore):
        return ""
    unread = [_UNREAD.format(name=name, reason=reason) for name, reason in component.unread.items()]
    return "".join([_OPENING, *unread, _CLOSING])
