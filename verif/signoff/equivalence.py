"""Proves that a mutant behaves as the core does, on every clock of every input sequence.

A plain miter of two cores defeats the prover, which would have to rediscover that most registers stay
equal. So the mutant gets copies of only a few registers, and reads the rest from the original. The claim
is then that it would load each shared register with the same value and give the same outputs. By induction
on clocks, that is equivalence.
"""

import json
import shutil
from itertools import product
from pathlib import Path
from typing import Any

from backlit.yowasp import yosys

__all__ = ["is_equivalent"]

#: ABC's provers, and whether each gets the LFSRs outside the fault's module as free inputs. That only adds
#: behaviours, and spares a search by BDDs from counting to 15 ms. A wrong guess can use up a prover's whole
#: time, so short tries come first.
_PROVERS = (("pdr -T 1", False), ("reach -T 5 -F 1000000 -B 100000", True), ("pdr -T 60", False))
# YoWASP has no ABC program of its own, but its `abc` pass runs any script, given back its own network after.
_ABC = "backup; read_blif miter.blif; strash; zero; dc2; {}; write_status status.txt; restore"
_ANY_DESIGN = "module any(input a, b, output y); assign y = a & b; endmodule"


def is_equivalent(mutation: str, gates: Path, folder: Path, *, patient: bool = True) -> bool:
    """False means only that no proof was found. The slowest prover is tried only if `patient`."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(gates, folder / "gates.il")
    lower = "techmap; aigmap; write_json"
    yosys(
        f"read_rtlil gates.il; design -save gates; {lower} original.json; "
        f"design -load gates; {mutation}; {lower} mutant.json",
        folder=folder,
    )
    original, mutant = (_Netlist(folder / f"{name}.json") for name in ("original", "mutant"))
    (folder / "any.v").write_text(_ANY_DESIGN)
    provers = _PROVERS if patient else _PROVERS[:-1]
    for (prover, loose), copied in product(provers, _guesses(original, mutant)):
        (folder / "prove.abc").write_text(_ABC.format(prover))
        (folder / "miter.blif").write_text(_miter(original, mutant, copied, loose))
        (folder / "status.txt").unlink(missing_ok=True)
        yosys("read_verilog any.v; techmap; abc -script prove.abc", folder=folder)
        if (folder / "status.txt").read_text().startswith("snl_UNSAT"):
            return True
    return False


class _Netlist:
    """AND gates, inverters and flip-flops. Nets are Yosys's numbers, or "0" and "1"."""

    def __init__(self, path: Path) -> None:
        [module] = json.loads(path.read_text())["modules"].values()
        self.gates: dict[Any, list[Any]] = {}
        self.registers: dict[str, dict[str, Any]] = {}
        for name, cell in module["cells"].items():
            pins = {pin: net for pin, [net] in cell["connections"].items()}
            if cell["type"] == "$_DFF_P_":
                self.registers[name] = pins
            else:
                self.gates[pins["Y"]] = [pins[pin] for pin in {"$_AND_": "AB", "$_NOT_": "A"}[cell["type"]]]
        self.inputs, self.outputs = (
            {
                f"{name}_{bit}": net
                for name, port in module["ports"].items()
                for bit, net in enumerate(port["bits"])
                if port["direction"] == direction
            }
            for direction in ("input", "output")
        )
        self.initial: dict[Any, str] = {}
        #: The RTL module that each net belongs to.
        self.owner: dict[Any, str] = {}
        self.lfsr_nets: set[Any] = set()
        for name, wire in module["netnames"].items():
            values = zip(wire["bits"], reversed(wire["attributes"].get("init", "")), strict=False)
            self.initial |= {net: value for net, value in values if value != "x"}
            if "." in name and not wire["hide_name"]:
                self.owner |= dict.fromkeys(wire["bits"], name.rpartition(".")[0])
                self.lfsr_nets.update(wire["bits"] if ".lfsr" in name else ())

    def shapes(self, known: dict[Any, int], copied: set[str]) -> dict[str, int]:
        """For each register, a number that stands for the structure of the logic before it."""
        shape: dict[Any, Any] = {"0": "0", "1": "1"} | {net: name for name, net in self.inputs.items()}
        shape |= {pins["Q"]: (name, name in copied) for name, pins in self.registers.items()}

        def of(net: Any) -> Any:
            if net not in shape:
                shape[net] = known.setdefault(tuple(map(of, self.gates[net])), len(known))
            return shape[net]

        return {name: of(pins["D"]) for name, pins in self.registers.items()}


def _guesses(original: _Netlist, mutant: _Netlist) -> list[set[str]]:
    """Which registers may differ: none, those that the fault feeds, their readers too, or their modules."""
    known: dict[Any, int] = {}
    before = original.shapes(known, set())

    def fed(copied: set[str]) -> set[str]:
        return copied | {
            name for name, shape in mutant.shapes(known, copied).items() if shape != before[name]
        }

    owner = {name: original.owner.get(pins["Q"], "") for name, pins in original.registers.items()}
    first = fed(set())
    modules = {name for name in owner if owner[name] in {owner[other] for other in first}}
    return [set(), first, fed(first) & modules, modules]


def _miter(original: _Netlist, mutant: _Netlist, copied: set[str], loose: bool) -> str:
    """BLIF whose one output is high when the claim fails."""
    lines = [
        ".model miter",
        f".inputs {' '.join(original.inputs)}",
        ".outputs failed",
        ".latch differs failed 0",
    ]
    for side, netlist in ("a", original), ("b", mutant):
        lines += [f".names {side}_0", f".names {side}_1\n1"]
        lines += [f".names {name} {side}_{net}\n1 1" for name, net in netlist.inputs.items()]
        for net, sources in netlist.gates.items():
            lines.append(f".names {' '.join(f'{side}_{n}' for n in (*sources, net))}")
            lines.append("11 1" if len(sources) == 2 else "0 1")

    faulty = {original.owner.get(original.registers[name]["Q"]) for name in copied}
    compared = [(net, mutant.outputs[name]) for name, net in original.outputs.items()]
    for name, ours in original.registers.items():
        theirs, initial = mutant.registers[name], original.initial[ours["Q"]]
        free = loose and ours["Q"] in original.lfsr_nets and original.owner[ours["Q"]] not in faulty
        lines.append(f".inputs a_{ours['Q']}" if free else f".latch a_{ours['D']} a_{ours['Q']} {initial}")
        if name in copied:
            lines.append(f".latch b_{theirs['D']} b_{theirs['Q']} {initial}")
        else:
            lines.append(f".names a_{ours['Q']} b_{theirs['Q']}\n1 1")
            compared.append((ours["D"], theirs["D"]))

    lines += [f".names a_{a} b_{b} same_{n}\n00 1\n11 1" for n, (a, b) in enumerate(compared)]
    lines.append(
        f".names {' '.join(f'same_{n}' for n in range(len(compared)))} differs\n{'1' * len(compared)} 0"
    )
    return "\n".join([*lines, ".end", ""])
