"""What a reader needs to know before the module begins."""

from collections.abc import Iterator

from amaranth.lib.cdc import FFSynchronizer

from ..core import ClockedCore
from .circuit import Circuit
from .expressions import is_wiring, text, wires_in
from .remarks import documentation

__all__ = ["header"]


def header(circuit: Circuit) -> Iterator[str]:
    """Lines of text. All that they say of a core comes from its docstring and its `limits`."""
    described = documentation(circuit.nets.sections[0].component)
    yield from described.get("", ())
    if "Ports" in described:
        yield from _titled("Ports", [*_clocks_and_resets(circuit), *described["Ports"]])
    codes = [f"{code} is {name}" for names in circuit.nets.codes.values() for code, name in names.items()]
    yield from _titled("Codes", codes)
    for section in circuit.nets.sections:
        if isinstance(core := section.component, ClockedCore):
            title = f"Times of {'.'.join(section.path)}" if section.path else "Times"
            yield from _titled(f"{title} at {core.clock_hz / 1e6:.9g} MHz", list(_times(core)))
    yield from _titled("Constraints", list(_constraints(circuit)))


def _titled(title: str, lines: list[str]) -> list[str]:
    return ["", title, *(f"  {line}" for line in lines)] if lines else []


def _clocks_and_resets(circuit: Circuit) -> Iterator[str]:
    one_of_each = {process.domain.name: process for process in circuit.processes}
    for _, domain, clock, reset, _ in one_of_each.values():
        yield f"{text(clock)} : in"
        yield f"    The clock; registers take its {'rising' if domain.clk_edge == 'pos' else 'falling'} edge."
        active, idle = ("high", "low") if is_wiring(reset) else ("low", "high")
        kind = (
            f"asynchronous; release it in step with `{text(clock)}`" if domain.async_reset else "synchronous"
        )
        for wire in wires_in(reset):
            yield f"{wire.name} : in"
            yield f"    The reset: active {active} and {kind}."
            yield f"    Every register has an initial value, so it may be tied {idle}."


def _times(core: ClockedCore) -> Iterator[str]:
    width = max((len(limit.name) for limit in core.limits), default=0)
    if core.limits:
        yield f"{'':{width}}  {'nominal':>11}  {'clocks':>8}  {'as built':>12}"
    for name, microseconds, clocks in core.limits:
        built = float(clocks * 1_000_000 / core.clock_hz)
        yield f"{name:{width}}  {float(microseconds):8.5g} us  {float(clocks):8.7g}  {built:9.3f} us"


def _constraints(circuit: Circuit) -> Iterator[str]:
    synchronisers = [s.component for s in circuit.nets.sections if isinstance(s.component, FFSynchronizer)]
    sampled = {wire for each in synchronisers for wire in wires_in(circuit.whole(each.i))}
    if pins := " ".join(port.name for port in circuit.nets.ports if port in sampled):
        yield "Each asynchronous pin goes to flip-flops marked ASYNC_REG, by a path that must not be timed."
        yield "In SDC or XDC, with the names that the pins have in your design:"
        yield f"    set_false_path -from [get_ports {{{pins}}}]"
