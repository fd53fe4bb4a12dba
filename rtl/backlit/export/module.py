"""Lays a circuit out as one Verilog module, with a section for each part of the design."""

from collections import defaultdict
from collections.abc import Iterable

from amaranth import Signal
from amaranth.hdl import ValueCastable
from amaranth.lib.cdc import FFSynchronizer

from .circuit import Circuit
from .expressions import Constant, Wire, text, wires_in
from .lines import WIDTH, Lines
from .literals import attributes, number
from .names import escaped
from .nets import Net, Section
from .processes import inputs_of, write_process
from .remarks import documentation

__all__ = ["module_text"]


def module_text(circuit: Circuit, name: str) -> str:
    """Each net is declared in its own section, unless an earlier one reads it."""
    reads: dict[Wire, set[Wire]] = defaultdict(set)
    for net in circuit.nets.all:
        reads[net].update(wires_in(net.value) if net.value else ())
    for process in circuit.processes:
        for net in circuit.nets.all:
            if net.domain is process.domain:  # though only the reset may assign to it
                reads[net].update(wires_in(process.clock), wires_in(process.reset))
        for register, wires in inputs_of(process):
            reads[register] |= wires

    top, *parts = circuit.nets.sections
    # The top level's attributes are there to be watched, though nothing may read them.
    watched = [
        net
        for each in vars(top.component).values()
        if isinstance(each, Signal | ValueCastable)
        for net in circuit.nets.of(each)
    ]
    marked = [net for net in circuit.nets.all if net.attrs]  # as for a logic analyser
    needed = _reached([*circuit.nets.ports, *watched, *marked], reads)
    kept = [net for net in circuit.nets.all if net in needed]
    held = {each: _in_order([net for net in kept if net.section is each], reads) for each in (top, *parts)}
    top_last = {section: held[section] for section in (*parts, top)}
    contents = min(top_last, held, key=lambda order: len(_read_early(order.values(), reads)))
    early = _read_early(contents.values(), reads)

    out = Lines()
    _ports(out, name, circuit.nets.ports)
    with out.indented():
        for (_, width, *_), codes in circuit.nets.codes.items():
            out.gap()
            for code, word in codes.items():
                out.add(f"localparam [{width - 1}:0] {word} = {number(code, width)};")
        if early:
            out.gap()
            out.comment("Read above the part that drives them.")
        for net in (net for nets in contents.values() for net in nets if net in early):
            _declare(out, net, with_value=False)
        for section, nets in contents.items():
            if any(net.direction != "input" for net in nets):
                _heading(out, section)
                _nets(out, nets, declared=early)
            for process in (process for process in circuit.processes if process.section is section):
                write_process(out, process, [net for net in nets if net.domain is process.domain])
    out.add("endmodule")
    return str(out)


def _reached(roots: Iterable[Wire], reads: dict[Wire, set[Wire]]) -> set[Wire]:
    found, new = set(), set(roots)
    while new:
        found |= new
        new = {wire for reader in new for wire in reads[reader]} - found
    return found


def _read_early(sections: Iterable[list[Net]], reads: dict[Wire, set[Wire]]) -> set[Wire]:
    """The nets that would be read above their declarations. A section's `always` blocks come last in it."""
    known: set[Wire] = set()
    early: set[Wire] = set()
    for nets in sections:
        for net in nets:
            early |= (reads[net] - {*nets} if net.domain else reads[net]) - known
            known.add(net)
    return {net for net in early if isinstance(net, Net) and not net.direction}


def _in_order(nets: list[Net], reads: dict[Wire, set[Wire]]) -> list[Net]:
    """The registers, and then each wire after those that it reads."""
    ordered = [net for net in nets if net.domain]
    visited = set(ordered)

    def visit(net: Net) -> None:
        if net not in visited:
            visited.add(net)
            for source in (source for source in nets if source in reads[net]):
                visit(source)
            ordered.append(net)

    for net in sorted(nets, key=lambda net: bool(net.direction)):
        visit(net)
    return ordered


def _range(net: Net) -> str:
    sign = "signed " if net.signed else ""
    return f"{sign}[{net.width - 1}:0] " if net.width > 1 else sign


def _initial(net: Net) -> str:
    codes = {} if net.direction else net.codes  # which are declared below the ports
    return f" = {text(Constant(net.init, net.width), codes)}" if net.domain else ""


def _ports(out: Lines, name: str, ports: list[Net]) -> None:
    out.add(f"module {escaped(name)} (")
    width = max((len(_range(port)) for port in ports), default=0)
    with out.indented():
        for port in ports:
            _attributes(out, port)
            kind, comma = "reg" if port.domain else "wire", "," * (port is not ports[-1])
            out.add(f"{port.direction:6} {kind:4} {_range(port):{width}}{port.name}{_initial(port)}{comma}")
    out.add(");")


def _heading(out: Lines, section: Section) -> None:
    out.gap()
    out.comment(f"---- {'.'.join(section.path) or 'top level'} ".ljust(WIDTH - 5, "-"))
    if section.path:  # the header has the top level's
        opening = documentation(section.component).get("", [])
        out.comment(*(opening if out.is_new(type(section.component)) else opening[:1]))
    out.gap()


def _attributes(out: Lines, net: Net) -> None:
    if net.attrs:
        out.add_unwrapped(attributes(net.attrs))


def _declare(out: Lines, net: Net, *, with_value: bool) -> None:
    _attributes(out, net)
    if net.domain:
        attribute = '(* ASYNC_REG = "TRUE" *) ' * isinstance(net.section.component, FFSynchronizer)
        out.add(f"{attribute}reg {_range(net)}{net.name}{_initial(net)};", net.place)
    elif net.entries:
        _table(out, net)
    elif net.value and with_value:
        out.add(f"wire {_range(net)}{net.name} = {text(net.value, net.codes)};", net.place)
    else:
        out.add(f"wire {_range(net)}{net.name};")


def _nets(out: Lines, nets: list[Net], declared: set[Wire]) -> None:
    for net in nets:
        is_declared = net.direction or net in declared
        if not is_declared:
            _declare(out, net, with_value=not net.attrs)  # or Icarus would drop them
        if net.value and (is_declared or net.attrs):
            out.add(f"assign {net.name} = {text(net.value, net.codes)};", net.place)


def _table(out: Lines, net: Net) -> None:
    opening, width = f"localparam {_range(net)}{net.name} = ", net.width // len(net.entries)
    if width == 1:
        bits = sum(entry << index for index, entry in enumerate(net.entries))
        out.add(f"{opening}{number(bits, net.width, binary=True)};")
        return
    items = [f"{number(entry, width)}," for entry in net.entries]
    items[0] = items[0].rstrip(",")
    column = max(map(len, items))
    out.add(f"{opening}{{")
    with out.indented():
        for first in reversed(range(0, len(items), 8)):
            row = items[first : first + 8]
            entries = " ".join(item.ljust(column) for item in reversed(row))
            out.add(f"{entries}  // {first + len(row) - 1} to {first}")
    out.add("};")
