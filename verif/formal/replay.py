"""Plays a solver's trace on the real core, LFSRs and all, with each leap spelt out clock by clock."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from amaranth import ClockDomain, Module, Value
from amaranth.lib.wiring import In
from amaranth.sim import Simulator
from vcd.reader import TokenKind, tokenize

from .designs import Design

__all__ = ["replay"]


def replay(design: Design, trace: Path) -> None:
    """Assert that the trace's inputs give the trace's outputs."""
    core = design.component()
    top = Module()
    top.submodules.core = core
    top.domains.sync = domain = ClockDomain()
    inputs = {"rst": domain.rst}
    outputs: dict[str, Value] = {}
    for path, member, port in core.signature.flatten(core):
        ports = inputs if member.flow == In else outputs
        ports["__".join(path)] = Value.cast(port)

    async def bench(context: Any) -> None:
        for number, step in enumerate(_steps(trace)):
            seen = {name: context.get(port) for name, port in outputs.items()}
            expected = {name: step[name] for name in outputs}
            assert seen == expected, f"{trace}, step {number}: the core gives {seen}, not {expected}"
            for name, port in inputs.items():
                context.set(port, step[name])
            await context.delay(1e-6 * (1 + step["leap"]))
            if step["leap"] and "d" in outputs and step["active"]:  # A leap leaves the dimmer behind.
                del outputs["d"]

    simulator = Simulator(top)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def _steps(trace: Path) -> Iterator[dict[str, int]]:
    """The harness's own signals at each step."""
    names: dict[str, str] = {}
    values: dict[str, int] = {}
    scopes: list[str] = []
    with trace.open("rb") as file:
        for token in tokenize(file):
            match token.kind:
                case TokenKind.SCOPE:
                    scopes.append(token.scope.ident)
                case TokenKind.UPSCOPE:
                    scopes.pop()
                case TokenKind.VAR if scopes == ["proof"]:
                    names[token.var.id_code] = token.var.reference
                case TokenKind.CHANGE_VECTOR if token.vector_change.id_code in names:
                    values[names[token.vector_change.id_code]] = int(token.vector_change.value)
                case TokenKind.CHANGE_TIME if values.get("clk"):
                    yield values
