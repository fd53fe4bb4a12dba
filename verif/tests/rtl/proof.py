"""Yosys's proof that exported Verilog equals the netlist that Amaranth itself makes of the design."""

from amaranth import ClockDomain, Module, Signal, Value
from amaranth.back import rtlil

from backlit.yowasp import yosys

# Clocks and resets become inputs like any other, so a wrong edge or kind of reset is a difference too.
# The `abc` pass runs any script, given back its own network after.
_SCRIPT = (
    "read_rtlil reference.il; hierarchy -top reference; read_verilog exported.v; proc -norom; "
    "miter -equiv reference {name} miter; hierarchy -top miter; flatten; memory -nordff; clk2fflogic; "
    "techmap; setundef -undriven -anyseq; aigmap; opt_clean; write_aiger -zinit miter.aig; "
    "design -reset; read_verilog any.v; techmap; abc -script prove.abc"
)
_ABC = "backup; read_aiger miter.aig; scorr; dprove -T 20; write_status status.txt; restore"
_ANY_DESIGN = "module any(input a, b, output y); assign y = a & b; endmodule"


def is_equal(verilog, name, component, folder, *, reset="sync", reset_active="high", domains=("sync",)):
    """For every input sequence from power-on. False means that there is no proof."""
    top = Module()
    top.submodules.component = component
    ports = {"__".join(map(str, path)): port for path, _, port in component.signature.flatten(component)}
    for domain in (ClockDomain(each, async_reset=reset == "async") for each in domains):
        top.domains += domain
        pin = domain.rst if reset_active == "high" else Signal(name=f"{domain.rst.name}_n")
        if pin is not domain.rst:
            top.d.comb += domain.rst.eq(~pin)
        ports |= {domain.clk.name: domain.clk, pin.name: pin}
    ports = {port_name: (Value.cast(port), None) for port_name, port in ports.items()}

    (folder / "reference.il").write_text(rtlil.convert(top, name="reference", ports=ports, emit_src=False))
    (folder / "exported.v").write_text(verilog)
    (folder / "any.v").write_text(_ANY_DESIGN)
    (folder / "prove.abc").write_text(_ABC)
    (folder / "status.txt").unlink(missing_ok=True)
    yosys(_SCRIPT.format(name=name), folder=folder)
    return (folder / "status.txt").read_text().startswith("snl_UNSAT")
