"""What a reader needs to know before the module begins."""

from collections.abc import Iterator

from amaranth.lib.cdc import FFSynchronizer

from ..core import ClockedCore
from .expressions import is_wiring, wires_in
from .logic import DesignLogic
from .remarks import documentation
from .spelling import text
from .statements import Process

__all__ = ["header"]


def header(logic: DesignLogic) -> Iterator[str]:
    """Lines of text. All that they say of a core comes from its docstring and its `limits`."""
    summary, ports = documentation(logic.nets.top.component)
    yield from summary
    if ports:
        one_of_each_domain = {process.domain.name: process for process in logic.processes}
        clocks = [line for process in one_of_each_domain.values() for line in _clock_and_reset(process)]
        yield from _titled("Ports", [*clocks, *ports])
    codes = [f"{code} is {name}" for names in logic.nets.codes.values() for code, name in names.items()]
    yield from _titled("Codes", codes)
    for section in logic.nets.sections:
        if isinstance(core := section.component, ClockedCore):
            title = f"Times of {'.'.join(section.path)}" if section.path else "Times"
            yield from _titled(f"{title} at {core.clock_hz / 1e6:.9g} MHz", list(_times(core)))
    yield from _titled("Constraints", list(_constraints(logic)))


def _titled(title: str, lines: list[str]) -> list[str]:
    return ["", title, *(f"  {line}" for line in lines)] if lines else []


def _clock_and_reset(process: Process) -> Iterator[str]:
    clock, domain = text(process.clock), process.domain
    edge = "rising" if domain.clk_edge == "pos" else "falling"
    yield f"{clock} : in"
    yield f"    The clock; registers take its {edge} edge."
    active, idle = ("high", "low") if is_wiring(process.reset) else ("low", "high")
    kind = f"asynchronous; release it in step with `{clock}`" if domain.async_reset else "synchronous"
    for wire in wires_in(process.reset):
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


def _constraints(logic: DesignLogic) -> Iterator[str]:
    sampled = set()
    for section in logic.nets.sections:
        if isinstance(section.component, FFSynchronizer):
            sampled |= set(wires_in(logic.whole(section.component.i)))
    if pins := " ".join(port.name for port in logic.nets.ports if port in sampled):
        yield "Each asynchronous pin goes to flip-flops marked ASYNC_REG, by a path that must not be timed."
        yield "In SDC or XDC, with the names that the pins have in your design:"
        yield f"    set_false_path -from [get_ports {{{pins}}}]"
