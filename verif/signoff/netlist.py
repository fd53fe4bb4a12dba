"""A core or a mutant as AND gates, inverters and flip-flops, read from Yosys's JSON."""

import json
from pathlib import Path
from typing import Any, NamedTuple

__all__ = ["FlipFlop", "NetId", "Netlist"]

#: Yosys's number for it, or the constant "0" or "1".
NetId = int | str

_GATE_INPUTS = {"$_AND_": ("A", "B"), "$_NOT_": ("A",)}


class FlipFlop(NamedTuple):
    d: NetId
    q: NetId


class Netlist:
    def __init__(self, path: Path) -> None:
        [module] = json.loads(path.read_text())["modules"].values()
        self.inputs = _port_bits(module, "input")
        self.outputs = _port_bits(module, "output")
        #: For the output of each gate, its inputs: two for an AND, and one for an inverter.
        self.gates: dict[NetId, list[NetId]] = {}
        self.registers: dict[str, FlipFlop] = {}
        for name, cell in module["cells"].items():
            pins = {pin: net for pin, [net] in cell["connections"].items()}
            if cell["type"] == "$_DFF_P_":
                self.registers[name] = FlipFlop(pins["D"], pins["Q"])
            else:
                self.gates[pins["Y"]] = [pins[pin] for pin in _GATE_INPUTS[cell["type"]]]
        #: "0" or "1", for the output of each register.
        self.initial = _initial_values(module)
        self._names = _names_in_the_rtl(module)

    @property
    def timers(self) -> set[str]:
        """The registers of the LFSRs."""
        return {
            register
            for register, flop in self.registers.items()
            if any("_lfsr" in name for name in self._names.get(flop.q, ()))
        }

    def neighbours(self, registers: set[str]) -> set[str]:
        """Every register in the same RTL module as one of `registers`."""
        modules = set(map(self._module_of, registers))
        return {register for register in self.registers if self._module_of(register) in modules}

    def causes(self, registers: set[str]) -> set[str]:
        """Those registers, and every other that can affect one of them, however many clocks later."""
        sources = self.gates | {flop.q: [flop.d] for flop in self.registers.values()}
        found: set[NetId] = set()
        new = {self.registers[register].q for register in registers}
        while new:
            found |= new
            new = {source for net in new for source in sources.get(net, ())} - found
        return {register for register, flop in self.registers.items() if flop.q in found}

    def shapes(self, numbers: dict[object, int], copied: set[str]) -> dict[str, object]:
        """For each register, a value that stands for the structure of the logic before it.

        Netlists that share `numbers` get equal values for equal logic. Reading a `copied` register counts as
        other logic than reading its original.
        """
        shape: dict[NetId, object] = {"0": "0", "1": "1"}
        shape |= {net: name for name, net in self.inputs.items()}
        shape |= {flop.q: (name, name in copied) for name, flop in self.registers.items()}

        def shape_of(net: NetId) -> object:
            if net not in shape:
                sources = tuple(map(shape_of, self.gates[net]))
                shape[net] = numbers.setdefault(sources, len(numbers))
            return shape[net]

        return {name: shape_of(flop.d) for name, flop in self.registers.items()}

    def _module_of(self, register: str) -> str:
        """The export begins a signal's name with that of its module."""
        names = self._names.get(self.registers[register].q)
        return names[-1].partition("_")[0] if names else ""


def _port_bits(module: dict[str, Any], direction: str) -> dict[str, NetId]:
    return {
        f"{name}_{bit}": net
        for name, port in module["ports"].items()
        if port["direction"] == direction
        for bit, net in enumerate(port["bits"])
    }


def _initial_values(module: dict[str, Any]) -> dict[NetId, str]:
    initial = {}
    for wire in module["netnames"].values():
        lowest_bit_first = reversed(wire["attributes"].get("init", ""))
        for net, value in zip(wire["bits"], lowest_bit_first, strict=False):
            if value != "x":
                initial[net] = value
    return initial


def _names_in_the_rtl(module: dict[str, Any]) -> dict[NetId, list[str]]:
    """Each net's names, but for those of ports and those that Yosys made up."""
    names: dict[NetId, list[str]] = {}
    for name, wire in module["netnames"].items():
        if name not in module["ports"] and name[0].isalpha():
            for net in wire["bits"]:
                names.setdefault(net, []).append(name)
    return names
