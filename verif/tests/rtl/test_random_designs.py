"""Random designs do the same in Amaranth's simulator as their Verilog does under Icarus.

The environment's DESIGNS says how many, and SEED which.
"""

import os

import pytest
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator

from backlit.export import to_verilog
from backlit.yowasp import yosys
from tests.rtl.random_design import EXTRAS, RandomDesign
from tests.rtl.tools import icarus, is_written_by_yosys

pytestmark = pytest.mark.needs("icarus")

SEED = int(os.environ.get("SEED", "1"))
DESIGNS = int(os.environ.get("DESIGNS", "24"))
CHANGES = 120
#: Half of the designs are for the readable writer, and the others have a memory.
KINDS = [(), ("memory",), (), EXTRAS]


def in_amaranth(design):
    """The outputs at power-on and after each change, a line for each time."""
    top = Module()
    top.submodules.design = design
    inputs = {name: getattr(design, name) for name in design.signature.members}
    for name, reset, _ in design.outer:
        domain = ClockDomain(name, async_reset=reset == "async")
        top.domains += domain
        inputs |= {f"{name}_clock": domain.clk, f"{name}_reset": domain.rst}
    lines = []

    async def bench(context):
        for name, value in [("enable", 0), *design.stimulus(CHANGES)]:
            context.set(inputs[name], value)
            lines.append(" ".join(str(context.get(getattr(design, output))) for output in design.outputs))

    simulator = Simulator(top)
    simulator.add_testbench(bench)
    simulator.run()
    return lines


def under_icarus(design, verilog, folder, standard):
    """The same lines. The bench connects the ports by position, and prints each with the sign that it has."""
    declarations, ports = [], []
    inverse = "!" if design.style["reset_active"] == "low" else ""
    for domain in design.outer:
        declarations.append(f"reg {domain.name}_clock = 0, {domain.name}_reset = 0;")
        ports += [f"{domain.name}_clock", f"{inverse}{domain.name}_reset"]
    for name in design.signature.members:
        port = getattr(design, name)
        kind, init = ("wire", "") if name in design.outputs else ("reg", f" = {port.init}")
        declarations.append(f"{kind} [{len(port) - 1}:0] {name}{init};")
        ports.append(name)

    changes = [f"{name} = 80'd{value % 2**80}; show;" for name, value in design.stimulus(CHANGES)]
    outputs = ", ".join(f"top.{name}" for name in design.outputs)
    bench = [
        "`default_nettype none",
        "module bench;",
        *declarations,
        f"top top({', '.join(ports)});",
        f'task show; #1 $display("{" ".join("%0d" for _ in design.outputs)}", {outputs}); endtask',
        "initial begin show;",
        *changes,
        "end endmodule\n",
    ]
    return icarus("\n".join(bench), verilog, folder=folder, standard=standard).splitlines()


@pytest.mark.parametrize(
    "number", [pytest.param(n, marks=[] if n < len(KINDS) else [pytest.mark.slow]) for n in range(DESIGNS)]
)
def test_icarus_agrees_with_amaranths_simulator(number, tmp_path):
    print(f"SEED={SEED}")
    design = RandomDesign(f"{SEED} {number}", KINDS[number % len(KINDS)])
    verilog = to_verilog(design, name="top", **design.style)
    assert is_written_by_yosys(verilog) or not design.extras
    standard = "-g2005" if number % 3 == 0 else "-g2012"
    assert under_icarus(design, verilog, tmp_path, standard) == in_amaranth(design)


@pytest.mark.parametrize("number", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 20))])
def test_yosys_reads_the_readable_verilog_as_icarus_does(number, tmp_path):
    print(f"SEED={SEED}")
    design = RandomDesign(f"{SEED} narrow {number}", widest=5)
    (tmp_path / "top.v").write_text(to_verilog(design, name="top", **design.style))
    yosys("read_verilog top.v; proc -norom; techmap; opt_clean; write_verilog gates.v", folder=tmp_path)
    gates = (tmp_path / "gates.v").read_text()
    assert under_icarus(design, gates, tmp_path, "-g2012") == in_amaranth(design)
