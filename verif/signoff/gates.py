"""A core as simple gates and flip-flops, and the faults that can be planted in them."""

import json
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from backlit.yowasp import yosys

from .netlist import NetId, initial_values

__all__ = ["UNCHANGED", "Cell", "Gates", "Mutant"]

# A word-level netlist would waste mutants on bits that nothing reads.
_TO_GATES = (
    "read_verilog core.v; setattr -unset keep; synth -nofsm -noabc; dffunmap; "
    "abc -g AND,NAND,OR,NOR,XOR,XNOR,ANDNOT,ORNOT,MUX; "
    "splitnets; opt_clean -purge; rename -enumerate; write_rtlil gates.il; write_json gates.json"
)


class Cell(NamedTuple):
    name: str
    #: Yosys's, such as `$_AND_`.
    kind: str
    #: The net on each pin. A flip-flop's clock is left out: it is not logic.
    pins: dict[str, NetId]


class Mutant(NamedTuple):
    """A core with one pin of one cell changed. `mode` is Yosys's: "inv", "const0" or "const1"."""

    cell: str
    pin: str
    mode: str

    def command(self, module: str) -> str:
        """The command with which Yosys plants it."""
        return f"mutate -mode {self.mode} -module {module} -cell {self.cell} -port {self.pin} -portbit 0"


#: The gates as they are.
UNCHANGED = Mutant("", "", "none")


class Gates:
    """Synthesises `verilog` in `folder`, and leaves the result there for Yosys, as `path`."""

    def __init__(self, verilog: str, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "core.v").write_text(verilog)
        yosys(_TO_GATES, folder=folder)
        self.path = folder / "gates.il"
        [(self.module, module)] = json.loads((folder / "gates.json").read_text())["modules"].items()

        #: The nets of each port, from its lowest bit.
        self.ports: dict[str, list[NetId]] = {name: port["bits"] for name, port in module["ports"].items()}
        #: "0" or "1", for the output of each flip-flop.
        self.initial = initial_values(module)
        cells = [
            Cell(name, cell["type"], {pin: net for pin, [net] in cell["connections"].items() if pin != "C"})
            for name, cell in module["cells"].items()
        ]
        self.flip_flops = [cell for cell in cells if "Q" in cell.pins]
        #: The other cells, each after those that it reads.
        self.logic = _in_order([cell for cell in cells if "Y" in cell.pins])

    def mutants(self) -> list[Mutant]:
        """All that there are."""
        pins = sorted((cell.name, pin) for cell in self.flip_flops + self.logic for pin in cell.pins)
        return [Mutant(*pin, mode) for pin in pins for mode in ("inv", "const0", "const1")]


def _in_order(logic: list[Cell]) -> list[Cell]:
    driver = {cell.pins["Y"]: cell for cell in logic}
    reads = {output: [net for net in cell.pins.values() if net != output] for output, cell in driver.items()}
    return [driver[net] for net in TopologicalSorter(reads).static_order() if net in driver]
