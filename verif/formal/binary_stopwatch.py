"""What stands in for `Stopwatch` in the proofs, because induction cannot relate an LFSR to a width."""

from amaranth import Module, Mux, Signal

from backlit.stopwatch import Stopwatch

__all__ = ["BinaryStopwatch"]


class BinaryStopwatch(Stopwatch):
    """The same ports and marks, from a binary count that ends at the last mark."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        longest = max(self.marks.values())
        elapsed = Signal(range(longest + 1), reset_less=True)
        restart = self.restart | (elapsed == longest) if self.repeats else self.restart
        tick = 1 if self.every_clock else self.tick
        # One assignment, to which a harness can add its leap.
        m.d.sync += elapsed.eq(Mux(restart, 0, elapsed + (tick & (elapsed < longest))))
        m.d.comb += [self.reached[name].eq(elapsed >= count) for name, count in self.marks.items()]
        return m
