"""Amaranth's own simulator: slow, but it needs no other tool."""

from typing import Any

import numpy as np
from amaranth import Cat, ClockDomain, Module, Signal
from amaranth.lib import wiring
from amaranth.sim import Simulator
from numpy.typing import NDArray

from backlit_model.ports import Layout

__all__ = ["AmaranthSimulator"]


class AmaranthSimulator:
    """Simulates a component, whose attributes the layouts name. An input called `rst` is the reset."""

    def __init__(self, component: wiring.Component, inputs: Layout, outputs: Layout) -> None:
        m = Module()
        m.domains.sync = domain = ClockDomain()
        m.submodules.component = component
        driven = Cat(domain.rst if name == "rst" else getattr(component, name) for name in inputs.widths)
        watched = Signal(sum(outputs.widths.values()))
        m.d.comb += watched.eq(Cat(getattr(component, name) for name in outputs.widths))
        self._pending: list[int] = []
        self._seen: list[int] = []

        async def bench(context: Any) -> None:
            applied = None
            while True:
                word = self._pending[len(self._seen)]
                if word != applied:
                    context.set(driven, word)
                    applied = word
                context.set(domain.clk, 1)
                self._seen.append(context.get(watched))
                context.set(domain.clk, 0)
                if len(self._seen) == len(self._pending):
                    await context.delay(1e-9)  # hands control back to `run`

        self._simulator = Simulator(m)
        self._simulator.add_testbench(bench)

    def run(self, words: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """Apply one input word per clock, and return the outputs after each edge."""
        self._pending, self._seen = words.tolist(), []
        while len(self._seen) < len(self._pending):
            self._simulator.advance()
        return np.array(self._seen, np.uint32)
