"""Visits every reachable state of a small design, under every input."""

from itertools import islice
from pathlib import Path
from typing import NamedTuple

from amaranth.lib import wiring

from backlit.export import to_verilog
from backlit.yowasp import yosys

__all__ = ["Search", "search"]

_TO_GATES = (
    "read_verilog design.v; prep; techmap; opt -full -nodffe -nosdff; aigmap; opt -nodffe -nosdff; "
    "write_aiger -ascii -zinit design.aag"
)


class Search(NamedTuple):
    states: int
    #: Whether some state and input set an output. The search ends there.
    output_rose: bool


class _Circuit:
    """An ASCII AIGER file. It has four lists of literals: an even one is a node, and the next its inverse.

    Bit k of each value belongs to combination k of the inputs, so one pass over the gates tries them all.
    """

    def __init__(self, text: str) -> None:
        header, *lines = text.splitlines()
        nodes, *counts = map(int, header.split()[1:6])
        rows = (tuple(map(int, line.split())) for line in lines)
        inputs, self._latches, self._outputs, self._gates = (list(islice(rows, count)) for count in counts)

        self.power_on = bytes(len(self._latches))
        self._combinations = range(1 << len(inputs))
        self._ones = (1 << len(self._combinations)) - 1
        self._values = [0, self._ones] * (nodes + 1)
        for position, (literal,) in enumerate(inputs):
            self._set(literal, sum((k >> position & 1) << k for k in self._combinations))

    def step(self, state: bytes) -> tuple[set[bytes], bool]:
        """The states that can follow `state`, and whether any input sets an output in it."""
        values = self._values
        for (literal, _), bit in zip(self._latches, state, strict=True):
            self._set(literal, self._ones if bit else 0)
        for literal, left, right in self._gates:  # the same as `_set`, without the cost of a call
            values[literal] = both = values[left] & values[right]
            values[literal + 1] = both ^ self._ones
        loaded = [values[literal] for _, literal in self._latches]
        following = {bytes([value >> k & 1 for value in loaded]) for k in self._combinations}
        return following, any(values[literal] for (literal,) in self._outputs)

    def _set(self, literal: int, value: int) -> None:
        self._values[literal] = value
        self._values[literal + 1] = value ^ self._ones


def search(component: wiring.Component, folder: Path) -> Search:
    """Explore the exported Verilog of `component` from power-on."""
    (folder / "design.v").write_text(to_verilog(component, name="searched"))
    yosys(_TO_GATES, folder=folder)
    circuit = _Circuit((folder / "design.aag").read_text())

    pending = [circuit.power_on]
    seen = set(pending)
    while pending:
        following, output_rose = circuit.step(pending.pop())
        if output_rose:
            return Search(len(seen), output_rose=True)
        pending += following - seen
        seen |= following
    return Search(len(seen), output_rose=False)
