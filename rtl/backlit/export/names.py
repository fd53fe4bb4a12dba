"""Verilog's identifiers."""

import re
from collections.abc import Collection

__all__ = ["Namespace", "escaped", "why_no_module_name"]

# SystemVerilog's, since many tools read every file as that.
_KEYWORDS = """
accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind
bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config
const constraint context continue cover covergroup coverpoint cross deassign default defparam design disable
dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup
endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask
enum event eventually expect export extends extern final first_match for force foreach forever fork forkjoin
function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import
incdir include initial inout input inside instance int integer interconnect interface intersect join join_any
join_none large let liblist library local localparam logic longint macromodule matches medium modport module
nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed
parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown pullup
pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg
reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime
s_until s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve specify
specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on
table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior
trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void
wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
"""
_RESERVED = {*_KEYWORDS.split(), "bool", "wone", "wreal"}  # and Icarus's own
_VERILATORS_OWN = "TOP", "std", "randomize"
#: A tool need take no longer a name (IEEE 1364-2005, 3.7).
_LONGEST = 1024


def why_no_module_name(name: str, ports: Collection[str]) -> str | None:
    """Why some tool would refuse a module with this name and these ports, if any would."""
    if not _is_identifier(name):
        return "use letters, digits and _, with no digit first, and no Verilog keyword"
    if name in ports:
        return "a port has that name, and Verilator allows no module the name of one of its ports"
    if name in _VERILATORS_OWN:
        return "Verilator keeps that name for itself"
    if len(name) > _LONGEST:
        return f"a Verilog name has at most {_LONGEST} characters"
    return None


def _is_identifier(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)) and name not in _RESERVED


def escaped(name: str) -> str:
    """A name that has to stay as it is: a module's or a port's."""
    if not re.fullmatch(r"[!-~]+", name):
        raise ValueError(f"a Verilog name is printable ASCII without spaces, not {name!r}")
    return name if _is_identifier(name) else f"\\{name} "


class Namespace:
    """Hands out plain identifiers, each once."""

    def __init__(self, taken: set[str]) -> None:
        self._taken = set(taken)

    def add(self, *words: str) -> str:
        name = stem = re.sub(r"[^A-Za-z0-9]+", "_", "_".join(words)).strip("_")
        if not _is_identifier(stem):
            name = stem = f"the_{stem or 'signal'}"
        number = 1
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name
