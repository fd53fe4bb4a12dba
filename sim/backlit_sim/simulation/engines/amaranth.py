"""Amaranth's own simulator: slow, but it needs no other tool."""

from typing import Any

import numpy as np
from amaranth import Cat, ClockDomain, Module, Signal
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
        # A word of outputs, and above it a word for each inner signal.
        words = [Cat(getattr(component, name) for name in outputs.widths)]
        words += [signal.value for signal in inside.signals] if inside else []
        watched = Signal(32 * len(words))
        m.d.comb += [watched.word_select(number, 32).eq(word) for number, word in enumerate(words)]
        self._word_count = len(words)
        self._pending: list[int] = []
        self._seen: list[int] = []
        self._awaited: int | None = None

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
                if self._is_done():
                    await context.delay(1e-9)  # hands control back to `_advance`

        self._simulator = Simulator(m)
        self._simulator.add_testbench(bench)

    def run(self, words: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """Apply one input word per clock, and return the outputs after each edge."""
        return self.probe(words)[0]

    def probe(self, words: NDArray[np.uint32]) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The same, and also the inner signals: a row for each clock, and a column for each signal."""
        rows = self._advance(words.tolist(), until=None)
        return rows[:, 0].copy(), rows[:, 1:]

    def hold(self, word: int, clocks: int) -> tuple[NDArray[np.uint32], bool]:
        """`run` for one word, but stop early if the whole state is again as it is now, and say so.

        Only with `inside` is the whole state known.
        """
        now = self._seen[-1] if self._seen and self._word_count > 1 else None
        rows = self._advance([word] * clocks, until=now)
        return rows[:, 0].copy(), self._seen[-1] == now

    def _advance(self, words: list[int], until: int | None) -> NDArray[np.uint32]:
        self._pending, self._seen, self._awaited = words, [], until
        while not self._is_done():
            self._simulator.advance()
        rows = b"".join(row.to_bytes(4 * self._word_count, "little") for row in self._seen)
        return np.frombuffer(rows, "<u4").reshape(-1, self._word_count)

    def _is_done(self) -> bool:
        return len(self._seen) == len(self._pending) or self._seen[-1:] == [self._awaited]
