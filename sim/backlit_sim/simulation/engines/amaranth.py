"""Amaranth's own simulator: slow, but it needs no other tool."""

from typing import Any

import numpy as np
from amaranth import C, Cat, ClockDomain, Module, Signal
from amaranth.lib import wiring
from amaranth.sim import Simulator
from numpy.typing import NDArray

from backlit_model.ports import Layout

from ..inside import Inside

__all__ = ["AmaranthSimulator"]


class AmaranthSimulator:
    """Simulates a component, whose attributes the layouts name. An input called `rst` is the reset.

    `inside` is that of the same component, if its inner signals are to be probed.
    """

    def __init__(
        self, component: wiring.Component, inputs: Layout, outputs: Layout, inside: Inside | None = None
    ) -> None:
        m = Module()
        # Inner signals are made anew by each elaboration, so only that of `inside` has those that it lists.
        m.submodules.component = inside.fragment if inside else component
        m.domains.sync = domain = ClockDomain()
        driven = Cat(domain.rst if name == "rst" else getattr(component, name) for name in inputs.widths)
        watched = Signal(sum(outputs.widths.values()))
        m.d.comb += watched.eq(Cat(getattr(component, name) for name in outputs.widths))
        self._probe_count = len(inside.signals) if inside else 0
        probes = Signal(32 * self._probe_count)  # a word for each
        if inside:
            m.d.comb += probes.eq(Cat(Cat(each.value, C(0, 32))[:32] for each in inside.signals))
        self._pending: list[int] = []
        self._seen: list[int] = []
        self._probed: list[int] | None = None

        async def bench(context: Any) -> None:
            applied = None
            while True:
                word = self._pending[len(self._seen)]
                if word != applied:
                    context.set(driven, word)
                    applied = word
                context.set(domain.clk, 1)
                self._seen.append(context.get(watched))
                if self._probed is not None:
                    self._probed.append(context.get(probes))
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

    def probe(self, words: NDArray[np.uint32]) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The same, and also the inner signals: a row for each clock, and a column for each signal."""
        self._probed = []
        outputs = self.run(words)
        rows = b"".join(row.to_bytes(4 * self._probe_count, "little") for row in self._probed)
        self._probed = None
        return outputs, np.frombuffer(rows, "<u4").reshape(len(words), -1)
