"""Visits every reachable state of a small design, under every input."""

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


def search(component: wiring.Component, folder: Path) -> Search:
    """Explore the exported Verilog of `component` from power-on."""
    (folder / "design.v").write_text(to_verilog(component, name="searched"))
    yosys(_TO_GATES, folder=folder)

    # ASCII AIGER: four lists of literals. An even literal is a node, and the next one its inverse.
    header, *lines = (folder / "design.aag").read_text().splitlines()
    nodes, *counts = map(int, header.split()[1:6])
    rows = iter(lines)
    inputs, latches, outputs, gates = (
        [tuple(map(int, next(rows).split())) for _ in range(n)] for n in counts
    )

    # Bit k of each value belongs to input combination k, so one pass over the gates tries them all.
    combinations = range(1 << len(inputs))
    ones = (1 << len(combinations)) - 1
    values = [0, ones] * (nodes + 1)
    for position, (literal,) in enumerate(inputs):
        values[literal] = sum((k >> position & 1) << k for k in combinations)
        values[literal + 1] = values[literal] ^ ones

    pending = [bytes(len(latches))]
    seen = set(pending)
    while pending:
        for (literal, _), bit in zip(latches, pending.pop(), strict=True):
            values[literal], values[literal + 1] = (ones, 0) if bit else (0, ones)
        for literal, left, right in gates:
            values[literal] = both = values[left] & values[right]
            values[literal + 1] = both ^ ones
        if any(values[literal] for (literal,) in outputs):
            return Search(len(seen), output_rose=True)
        following = [values[literal] for _, literal in latches]
        new = {bytes([value >> k & 1 for value in following]) for k in combinations} - seen
        seen |= new
        pending += new
    return Search(len(seen), output_rose=False)
