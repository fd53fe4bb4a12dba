"""A core or a mutant as AND gates, inverters and flip-flops, read from Yosys's JSON."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

__all__ = ["FlipFlop", "NetId", "Netlist", "initial_values"]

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
        self.initial = initial_values(module)
        self._signals = _signals(module)

    def bits_of(self, signal: str) -> list[NetId]:
        """The nets of a signal of the Verilog, from its lowest bit."""
        return self._signals[signal]

    @property
    def timers(self) -> dict[str, list[str]]:
        """The registers of each LFSR, and of the host controller's count."""
        return {
            signal: [register for register, flop in self.registers.items() if flop.q in nets]
            for signal, nets in self._signals.items()
            if signal.endswith(("_lfsr", "elapsed"))
        }


def _port_bits(module: dict[str, Any], direction: str) -> dict[str, NetId]:
    return {
        f"{name}_{bit}": net
        for name, port in module["ports"].items()
        if port["direction"] == direction
        for bit, net in enumerate(port["bits"])
    }


def initial_values(module: dict[str, Any]) -> dict[NetId, str]:
    initial = {}
    for wire in module["netnames"].values():
        lowest_bit_first = reversed(wire["attributes"].get("init", ""))
        for net, value in zip(wire["bits"], lowest_bit_first, strict=False):
            if value != "x":
                initial[net] = value
    return initial


def _signals(module: dict[str, Any]) -> dict[str, list[NetId]]:
    """Yosys has split all but the ports into wires of one bit, such as `elapsed[3]`."""
    wires = defaultdict(list)
    for name, wire in module["netnames"].items():
        if found := re.fullmatch(r"(\w+)(?:\[(\d+)\])?", name):
            wires[found[1]].append((int(found[2] or 0), wire["bits"]))
    return {signal: [net for _, nets in sorted(parts) for net in nets] for signal, parts in wires.items()}
