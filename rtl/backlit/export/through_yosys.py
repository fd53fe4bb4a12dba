"""Verilog for any design at all, at the price of its names and structure."""

import re
import tempfile
from pathlib import Path

from amaranth import Signal
from amaranth.back import rtlil
from amaranth.hdl._ir import Design

from ..yowasp import yosys
from .names import escaped

__all__ = ["yosys_text"]

# These leave one module, of continuous assignments and clocked blocks. They optimise nothing: on Amaranth's
# netlists `opt` can stop at "Conflicting init values", and the whole of `proc` can pick a wrong assignment.
_PASSES = [
    "read_rtlil design.il",
    "chtype -map $shift $sshr",  # past its end, a signed value goes on with its sign
    "opt_expr t:$reduce_and",  # of no bits it is 1, which `write_verilog` gets wrong
    "setundef -zero -params t:$memrd_v2",  # or a read port would start as X
    "proc_mux",
    "proc_clean",
    "pmuxtree",
    "flatten -noscopeinfo",
    "rename -top $design",
    "cd $design",
    "attrmap -remove hdlname",
    # A wire with an attribute stays, though nothing may read it.
    "select -set marked w:* a:* %i a:keep %d",
    "setattr -set keep 1 @marked",
    "opt_clean",
    "setattr -unset keep @marked",
    "attrmap -remove unused_bits",
    "memory_collect",
]
# Yosys leaves it to Verilog's rules to extend and cut operands, and keeps comparisons that are constant.
_WAIVED = "WIDTH", "UNSIGNED", "CMPCONST"


def yosys_text(design: Design, name: str) -> str:
    """The module, between lint waivers.

    Yosys's Verilog reads a signed wire as signed even where the design does not. So Yosys is given only
    unsigned wires, and each signed port is joined to its own afterwards.
    """
    netlist, _ = rtlil.convert_fragment(design, emit_src=False)
    netlist = re.sub(r"^( *wire .*) signed ", r"\1 ", netlist, flags=re.MULTILINE)
    signed = [
        port for port, signal, _ in design.ports if isinstance(signal, Signal) and signal.shape().signed
    ]
    written = _run(netlist, [*_PASSES, *(f"rename {port} {port}$unsigned" for port in signed)])

    body = written[written.index(");\n", written.index("\nmodule ")) : written.rindex("endmodule")]
    body = _with_safe_strings(body)
    for port in signed:
        body = _with_signed_port(body, port)
    # Yosys has an order of its own, which could change under a user's positional connections.
    ports = ", ".join(escaped(port) for port, _, _ in design.ports)
    waivers = "".join(f"/* verilator lint_off {warning} */\n" for warning in _WAIVED)
    module = f"module {escaped(name)}({ports}{body}endmodule\n"
    return f"/* verilator lint_save */\n{waivers}{module}/* verilator lint_restore */\n"


def _run(netlist: str, passes: list[str]) -> str:
    with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
        folder = Path(scratch)
        (folder / "design.il").write_text(netlist, encoding="utf-8")
        yosys("; ".join([*passes, "write_verilog design.v"]), folder=folder)
        return (folder / "design.v").read_text(encoding="utf-8")


def _with_signed_port(body: str, port: str) -> str:
    """Gives the direction of the wire PORT$unsigned to a signed port, and joins the two."""
    outer, inner = escaped(port), escaped(f"{port}$unsigned")
    declaration = re.search(rf"^  (input|output) (\[\d+:0\] )?{re.escape(inner)};$", body, re.MULTILINE)
    assert declaration
    direction, bits = declaration.groups("")
    joint = f"{inner} = {outer}" if direction == "input" else f"{outer} = {inner}"
    return body.replace(declaration[0], f"  {direction} signed {bits}{outer};") + f"  assign {joint};\n"


def _with_safe_strings(body: str) -> str:
    """In a string, Yosys leaves what would end an attribute or name a macro, and garbles bytes above 127."""

    def mended(token: re.Match[str]) -> str:
        if token[0].startswith("\\"):  # an escaped name, in which a quote starts no string
            return token[0]
        string = token[0].replace("`", r"\140").replace("*)", r"*\051")
        return re.sub(r"\\37777777([67])|\\.", _one_byte, string)

    return re.sub(r'\\\S+|"(?:[^"\\]|\\.)*"', mended, body)


def _one_byte(escape: re.Match[str]) -> str:
    """Takes the sign's extension off an octal escape: 37777777702 is 302."""
    return f"\\{int(escape[1]) - 4}" if escape[1] else escape[0]
