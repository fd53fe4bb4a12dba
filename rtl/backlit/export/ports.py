"""The ports of an exported module, in the order on which positional connections rely."""

from typing import NamedTuple

from amaranth import ClockDomain, Fragment, Signal, Value
from amaranth.hdl._ir import Design, PortDirection
from amaranth.lib import wiring

__all__ = ["design_with_ports", "signature_ports"]


class ModulePort(NamedTuple):
    #: None stands for the name of the signal.
    name: str | None
    signal: Value
    direction: PortDirection


def design_with_ports(
    component: wiring.Component, fragment: Fragment, name: str, *, asynchronous: bool, active_low: bool
) -> Design:
    """Uses up `fragment`, which is `component` elaborated.

    Each domain that it does not define gets a clock and a reset, `sync` first.
    """
    domains = fragment._propagate_domains(lambda domain: ClockDomain(domain, async_reset=asynchronous))
    ports = []
    for domain in sorted(domains, key=lambda domain: (domain.name != "sync", domain.name)):
        reset = domain.rst
        if active_low:
            reset = Signal(name=f"{domain.rst.name}_n", init=1)
            fragment.add_statements("comb", domain.rst.eq(~reset))
        ports += [ModulePort(None, signal, PortDirection.Input) for signal in (domain.clk, reset)]
    ports += signature_ports(component)
    return fragment.prepare(ports, hierarchy=(name,), propagate_domains=False)


def signature_ports(component: wiring.Component) -> list[ModulePort]:
    """In the order of the signature's members, and within one member by name."""
    of_member: dict[str, list[ModulePort]] = {member: [] for member in component.signature.members}
    for path, member, value in component.signature.flatten(component):
        direction = PortDirection.Input if member.flow == wiring.In else PortDirection.Output
        of_member[path[0]].append(ModulePort("__".join(map(str, path)), Value.cast(value), direction))
    return [port for ports in of_member.values() for port in sorted(ports, key=lambda port: str(port.name))]
