"""What stands in for `Stopwatch` in the proofs, because induction cannot relate an LFSR to a width."""

from amaranth import Module, Signal

from backlit.stopwatch import Stopwatch

__all__ = ["BinaryStopwatch"]


class BinaryStopwatch(Stopwatch):
    """The same ports and marks, from a binary count that stops at the last mark."""

    def elaborate(self, platform: object) -> Module:
        m = Module()
        longest = max(self.marks.values())
        elapsed = Signal(range(longest + 1), reset_less=True)
        with m.If(self.restart):
            m.d.sync += elapsed.eq(0)
        with m.Elif(self.tick & (elapsed < longest)):
            m.d.sync += elapsed.eq(elapsed + 1)
        m.d.comb += [self.reached[name].eq(elapsed >= count) for name, count in self.marks.items()]
        return m
