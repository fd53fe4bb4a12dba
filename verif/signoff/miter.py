"""A core and its mutant as gates, joined into one circuit that says when they differ."""

import json
from pathlib import Path
from typing import Any

__all__ = ["Netlist", "miter"]


class Netlist:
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
        net_owner: dict[Any, str] = {}
        lfsr_nets: set[Any] = set()
        for name, wire in module["netnames"].items():
            values = zip(wire["bits"], reversed(wire["attributes"].get("init", "")), strict=False)
            self.initial |= {net: value for net, value in values if value != "x"}
            if name not in module["ports"] and name[0].isalpha():
                net_owner |= dict.fromkeys(wire["bits"], name.partition("_")[0])
                lfsr_nets.update(wire["bits"] if "_lfsr" in name else ())
        #: The RTL module that each register belongs to: the export begins its name with that.
        self.owner = {name: net_owner.get(pins["Q"], "") for name, pins in self.registers.items()}
        self.timers = {name for name, pins in self.registers.items() if pins["Q"] in lfsr_nets}

    def neighbours(self, registers: set[str]) -> set[str]:
        """Every register in the same RTL module as one of `registers`."""
        modules = {self.owner[name] for name in registers}
        return {name for name, module in self.owner.items() if module in modules}

    def shapes(self, known: dict[Any, int], copied: set[str]) -> dict[str, int]:
        """For each register, a number that stands for the structure of the logic before it."""
        shape: dict[Any, Any] = {"0": "0", "1": "1"} | {net: name for name, net in self.inputs.items()}
        shape |= {pins["Q"]: (name, name in copied) for name, pins in self.registers.items()}

        def of(net: Any) -> Any:
            if net not in shape:
                shape[net] = known.setdefault(tuple(map(of, self.gates[net])), len(known))
            return shape[net]

        return {name: of(pins["D"]) for name, pins in self.registers.items()}


def miter(original: Netlist, mutant: Netlist, copied: set[str], freed: set[str]) -> str:
    """BLIF whose one output is high when an output, or the next value of a shared register, differs.

    The mutant has its own `copied` registers, and shares the rest. A `freed` register may take any value on
    any clock, the same on both sides. That only adds behaviours, so a proof still holds without it.
    """
    lines = [
        ".model miter",
        f".inputs jump {' '.join(original.inputs)}",
        ".outputs failed",
        ".latch differs failed 0",
    ]
    for side, netlist in ("a", original), ("b", mutant):
        lines += [f".names {side}_0", f".names {side}_1\n1"]
        lines += [f".names {name} {side}_{net}\n1 1" for name, net in netlist.inputs.items()]
        for net, sources in netlist.gates.items():
            lines.append(f".names {' '.join(f'{side}_{n}' for n in (*sources, net))}")
            lines.append("11 1" if len(sources) == 2 else "0 1")

    compared = [(net, mutant.outputs[name]) for name, net in original.outputs.items()]
    for name, ours in original.registers.items():
        theirs, initial = mutant.registers[name], original.initial[ours["Q"]]
        if name not in copied:
            latch = f".latch a_{ours['D']} a_{ours['Q']} {initial}"
            lines.append(f".inputs a_{ours['Q']}" if name in freed else latch)
            lines.append(f".names a_{ours['Q']} b_{theirs['Q']}\n1 1")
            compared.append((ours["D"], theirs["D"]))
            continue
        lines += [f".inputs any_{name}"] * (name in freed)
        for side, pins in ("a", ours), ("b", theirs):
            loaded = f"{side}_{pins['D']}"
            if name in freed:
                lines.append(f".names jump any_{name} {loaded} {side}_next_{name}\n11- 1\n0-1 1")
                loaded = f"{side}_next_{name}"
            lines.append(f".latch {loaded} {side}_{pins['Q']} {initial}")

    lines += [f".names a_{a} b_{b} same_{n}\n00 1\n11 1" for n, (a, b) in enumerate(compared)]
    lines.append(
        f".names {' '.join(f'same_{n}' for n in range(len(compared)))} differs\n{'1' * len(compared)} 0"
    )
    return "\n".join([*lines, ".end", ""])
