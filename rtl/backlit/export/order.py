"""Which nets a module declares, and in what order. Verilog wants a net declared above its first reader."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from amaranth import Signal
from amaranth.hdl import ValueCastable

from .expressions import Wire, wires_in
from .logic import DesignLogic
from .nets import Net, Section
from .statements import inputs_of

__all__ = ["NetOrder", "net_order"]

#: For each net, the nets on which its value directly depends.
_Reads = dict[Wire, set[Wire]]


class NetOrder(NamedTuple):
    #: The sections in the order in which they are written, each with its nets in order.
    sections: dict[Section, list[Net]]
    #: The nets that are read above their own place, and so are declared at the top of the module.
    read_early: set[Wire]


def net_order(logic: DesignLogic) -> NetOrder:
    """Leaves out the nets that nothing needs. The top level goes first or last, whichever reads better."""
    reads = _reads(logic)
    needed = _reached(_roots(logic), reads)

    def arranged(sequence: list[Section]) -> NetOrder:
        sections = {}
        for section in sequence:
            nets = [net for net in logic.nets.all if net.section is section and net in needed]
            sections[section] = _in_order(nets, reads)
        return NetOrder(sections, _read_early(sections.values(), reads))

    top, *parts = logic.nets.sections
    return min(arranged([*parts, top]), arranged([top, *parts]), key=lambda each: len(each.read_early))


def _reads(logic: DesignLogic) -> _Reads:
    reads: _Reads = {net: set(wires_in(net.value)) if net.value else set() for net in logic.nets.all}
    for process in logic.processes:
        for net in logic.nets.all:
            if net.domain is process.domain:  # though only the reset may assign to it
                reads[net].update(wires_in(process.clock), wires_in(process.reset))
        for register, wires in inputs_of(process.body):
            reads[register] |= wires
    return reads


def _roots(logic: DesignLogic) -> Iterator[Net]:
    """The nets that stay even if nothing reads them."""
    yield from logic.nets.ports
    yield from (net for net in logic.nets.all if net.attrs)  # perhaps marked for a logic analyser
    # A signal that the top component holds as an attribute is there to be watched in a simulation.
    for member in vars(logic.nets.top.component).values():
        if isinstance(member, Signal | ValueCastable):
            yield from logic.nets.of(member)


def _reached(roots: Iterable[Wire], reads: _Reads) -> set[Wire]:
    found: set[Wire] = set()
    new = set(roots)
    while new:
        found |= new
        new = {wire for reader in new for wire in reads[reader]} - found
    return found


def _in_order(nets: list[Net], reads: _Reads) -> list[Net]:
    """The registers, and then each wire after those that it reads. Ports come as late as they can."""
    ordered = [net for net in nets if net.is_register]
    visited = set(ordered)

    def visit(net: Net) -> None:
        if net in visited:
            return
        visited.add(net)
        for source in nets:
            if source in reads[net]:
                visit(source)
        ordered.append(net)

    for net in sorted(nets, key=lambda net: net.is_port):
        visit(net)
    return ordered


def _read_early(sections: Iterable[list[Net]], reads: _Reads) -> set[Wire]:
    declared: set[Wire] = set()
    early: set[Wire] = set()
    for nets in sections:
        for net in nets:
            missing = reads[net] - declared
            if net.is_register:  # its `always` block comes below all the nets of its section
                missing -= set(nets)
            early |= missing
            declared.add(net)
    return {net for net in early if isinstance(net, Net) and not net.is_port}
