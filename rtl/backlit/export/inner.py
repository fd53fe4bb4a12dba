"""A design's inner signals, each as its Amaranth source has it and as its exported Verilog does."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from amaranth import DomainRenamer, Fragment, Value
from amaranth.lib import wiring

from .expressions import Bits, wires_in
from .logic import DesignLogic
from .order import net_order
from .ports import design_with_ports
from .spelling import text

__all__ = ["InnerSignal", "inner_signals"]


class InnerSignal(NamedTuple):
    """A register or a wire, or one field of a structure, that is no port of the top level."""

    #: The names of the submodules round it, from the outermost, and the innermost of them.
    scope: tuple[str, ...]
    component: Any
    #: As in the source. A field follows its structure's name after two underscores.
    name: str
    value: Value
    #: An expression that reads it inside the exported module.
    verilog: str


def inner_signals(component: wiring.Component, fragment: Fragment, name: str) -> Iterator[InnerSignal]:
    """Those of `fragment`, which is `component` elaborated, when it is exported under that `name`."""
    copy = DomainRenamer({})(fragment)  # with the same signals, so that `fragment` can still be simulated
    design = design_with_ports(component, copy, name, asynchronous=False, active_low=False)
    logic = DesignLogic(design)
    written = {net for nets in net_order(logic).sections.values() for net in nets}  # the rest nothing needs
    for net in logic.nets.all:
        read = net.replacement or Bits(net, 0, net.width)
        if net.source and not net.is_port and written.issuperset(wires_in(read)):
            yield InnerSignal(net.section.path, net.section.component, *net.source, text(read))
