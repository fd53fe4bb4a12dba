"""Writes a design's logic as one Verilog module, with a section for each part of the design."""

from amaranth.lib.cdc import FFSynchronizer

from .expressions import Constant
from .lines import WIDTH, Lines
from .literals import attributes, number
from .logic import DesignLogic
from .names import escaped
from .nets import Net, Nets, Section
from .order import NetOrder, net_order
from .processes import write_process
from .remarks import documentation
from .spelling import text

__all__ = ["module_text"]

_ENTRIES_IN_A_ROW = 8


def module_text(logic: DesignLogic, name: str) -> str:
    order = net_order(logic)
    out = Lines()
    out.add(f"module {escaped(name)} (")
    with out.indented():
        _ports(out, logic.nets.ports)
    out.add(");")
    with out.indented():
        _enumerations(out, logic.nets)
        _early_declarations(out, order)
        for section in order.sections:
            _section(out, logic, order, section)
    out.add("endmodule")
    return str(out)


def _ports(out: Lines, ports: list[Net]) -> None:
    column = max((len(_shape(port)) for port in ports), default=0)
    for port in ports:
        kind = "reg" if port.is_register else "wire"
        # A number, since the names of an enumeration's values are declared below the ports.
        initial = f" = {number(port.init, port.width)}" if port.is_register else ""
        comma = "" if port is ports[-1] else ","
        _attributes(out, port)
        out.add(f"{port.direction:6} {kind:4} {_shape(port):{column}}{port.name}{initial}{comma}")


def _enumerations(out: Lines, nets: Nets) -> None:
    for enumeration, codes in nets.codes.items():
        out.gap()
        for code, name in codes.items():
            out.add(f"localparam [{enumeration.width - 1}:0] {name} = {number(code, enumeration.width)};")


def _early_declarations(out: Lines, order: NetOrder) -> None:
    if order.read_early:
        out.gap()
        out.comment("Read above the part that drives them.")
    for nets in order.sections.values():
        for net in nets:
            if net in order.read_early:
                _declaration(out, net)


def _section(out: Lines, logic: DesignLogic, order: NetOrder, section: Section) -> None:
    nets = order.sections[section]
    if any(net.direction != "input" for net in nets):
        _heading(out, section)
    for net in nets:
        _net(out, net, is_declared=net.is_port or net in order.read_early)
    for process in logic.processes:
        if process.section is section:
            write_process(out, process, [net for net in nets if net.domain is process.domain])


def _heading(out: Lines, section: Section) -> None:
    out.gap()
    title = ".".join(section.path) or "top level"
    out.comment(f"---- {title} ".ljust(WIDTH - len("  // "), "-"))
    if section.path:  # the file's header describes the top level
        summary = documentation(section.component).summary
        is_first_instance = out.is_new(type(section.component))
        out.comment(*(summary if is_first_instance else summary[:1]))
    out.gap()


def _net(out: Lines, net: Net, *, is_declared: bool) -> None:
    """Its declaration and its value, in one line if they can be."""
    value = text(net.value, net.codes) if net.value else None
    if value and not is_declared and not net.attrs:  # Icarus would drop the attributes of such a line
        out.add(f"wire {_shape(net)}{net.name} = {value};", net.place)
        return
    if not is_declared:
        _declaration(out, net)
    if value:
        out.add(f"assign {net.name} = {value};", net.place)


def _declaration(out: Lines, net: Net) -> None:
    _attributes(out, net)
    if net.is_register:
        mark = '(* ASYNC_REG = "TRUE" *) ' if isinstance(net.section.component, FFSynchronizer) else ""
        initial = text(Constant(net.init, net.width), net.codes)
        out.add(f"{mark}reg {_shape(net)}{net.name} = {initial};", net.place)
    elif net.entries:
        _table(out, net)
    else:
        out.add(f"wire {_shape(net)}{net.name};")


def _attributes(out: Lines, net: Net) -> None:
    if net.attrs:
        out.add_unwrapped(attributes(net.attrs))


def _shape(net: Net) -> str:
    sign = "signed " if net.signed else ""
    return f"{sign}[{net.width - 1}:0] " if net.width > 1 else sign


def _table(out: Lines, net: Net) -> None:
    """Verilog writes the high end first, so the entries run from the last to the first."""
    opening = f"localparam {_shape(net)}{net.name} = "
    entry_width = net.width // len(net.entries)
    if entry_width == 1:
        bits = sum(entry << index for index, entry in enumerate(net.entries))
        out.add(f"{opening}{number(bits, net.width, binary=True)};")
        return
    items = [f"{number(entry, entry_width)}," for entry in net.entries]
    items[0] = items[0].removesuffix(",")
    column = max(map(len, items))
    out.add(opening + "{")
    with out.indented():
        for first in reversed(range(0, len(items), _ENTRIES_IN_A_ROW)):
            row = items[first : first + _ENTRIES_IN_A_ROW]
            entries = " ".join(item.ljust(column) for item in reversed(row))
            out.add(f"{entries}  // {first + len(row) - 1} to {first}")
    out.add("};")
