"""A timer that says which of a few fixed counts it has reached."""

from collections.abc import Mapping
from functools import reduce
from operator import xor

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .changed import changed
from .named import named

__all__ = ["Stopwatch"]

# Feedback taps, counted from 1, that take an XNOR shift register through 2**width - 1 states.
# No set of taps includes bit 1. The register is drained by a cut just after that bit, which as a tap would
# then feed itself, and toggle for ever.
_TAPS = {
    3: (3, 2), 4: (4, 3), 5: (5, 3), 6: (6, 5), 7: (7, 6), 8: (8, 6, 5, 4), 9: (9, 5), 10: (10, 7),
    11: (11, 9), 12: (12, 11, 8, 6), 13: (13, 12, 10, 9), 14: (14, 13, 11, 9), 15: (15, 8),
    16: (16, 15, 13, 4), 17: (17, 14), 18: (18, 11), 19: (19, 18, 17, 13), 20: (20, 17),
}  # fmt: skip


class Stopwatch(wiring.Component):
    """Counts ticks since its restart, and raises one flag at each mark.

    The count is an LFSR, which needs no carry chain. Its states are in no useful order, so the last one
    before a mark is found by equality, and the next tick raises the flag. A flag cannot fall again, so only
    enough bits are compared to tell that state from the earlier ones.

    After the last mark it drains to a constant and rests, unless it repeats. That saves power, and lets a
    core's whole state come round again under steady inputs. The domain's reset does not reach it: only a
    restart does.

    Parameters
    ----------
    marks : mapping of name to count
        Each count is at least 1 and below 2**20.
    repeats : bool
        Whether the last mark restarts it. It then comes round once in that count and one clock.
    every_clock : bool
        Whether every clock is a tick. It then has no port `tick`.

    Ports
    -----
    restart : in
        Zeroes the count and the flags; wins over `tick`.
    tick : in
        Counts this clock. High if left unconnected.
    reached : out, one field per mark
        High from the clock after the tick that completes the mark's count, until `restart`.
    """

    def __init__(self, marks: Mapping[str, int], *, repeats: bool = False, every_clock: bool = False) -> None:
        if not all(1 <= count < 1 << max(_TAPS) for count in marks.values()):
            raise ValueError(f"each mark must be from 1 to {(1 << max(_TAPS)) - 1}, not {dict(marks)}")
        self.marks, self.repeats, self.every_clock = dict(marks), repeats, every_clock
        self._width = max(min(_TAPS), max(marks.values()).bit_length())
        flags = data.StructLayout(dict.fromkeys(marks, 1))
        tick = {} if every_clock else {"tick": In(1, init=1)}
        super().__init__({"restart": In(1), **tick, "reached": Out(flags)})

    @property
    def last_mark(self) -> str:
        """The name of the mark with the highest count."""
        return max(self.marks, key=self.marks.__getitem__)

    def lfsr_states(self) -> list[int]:
        """What the LFSR holds after each number of ticks short of the last mark. Waves show that number."""
        return _lfsr_states(self._width, self.marks[self.last_mark])

    def elaborate(self, platform: object) -> Module:
        """Amaranth calls this for the logic, which is the same on every `platform`."""
        m = Module()
        width, states = self._width, self.lfsr_states()

        lfsr = Signal(width, reset_less=True)
        flags = {name: Signal(name=name, reset_less=True) for name in self.marks}
        feedback = named(m, ~reduce(xor, (lfsr[tap - 1] for tap in _TAPS[width])))
        finished = flags[self.last_mark]
        due = {
            name: named(m, _is_last_of(lfsr, states[:count]), f"at_{count - 1}_ticks")
            for name, count in self.marks.items()
        }

        # Cutting the register at one bit drains it, and costs less than holding every bit.
        shifted = named(m, Cat(feedback, lfsr[0] & ~finished, lfsr[1:-1]))

        restart = self.restart | finished if self.repeats else self.restart
        tick = 1 if self.every_clock else self.tick
        with m.If(restart):
            m.d.sync += [register.eq(0) for register in (lfsr, *flags.values())]
        with m.Else():
            if self.every_clock:
                m.d.sync += lfsr.eq(shifted)
            else:
                # A tick flips the bits that differ. From a multiplexer, Yosys would make a clock enable.
                m.d.sync += lfsr.eq(changed(lfsr, to=shifted, when=tick))
            for name, flag in flags.items():
                # A flag is raised by a flip. From an OR, Yosys would make a clock enable, which costs a cell.
                m.d.sync += flag.eq(changed(flag, to=1, when=tick & due[name]))
        m.d.comb += [self.reached[name].eq(flag) for name, flag in flags.items()]
        return m


def _lfsr_states(width: int, count: int) -> list[int]:
    """The first `count` states after a restart."""
    taps = sum(1 << tap - 1 for tap in _TAPS[width])
    states = [0]
    while len(states) < count:
        feedback = ~(states[-1] & taps).bit_count() & 1
        states.append((states[-1] << 1 | feedback) % (1 << width))
    return states


def _is_last_of(lfsr: Signal, states: list[int]) -> Value:
    """Compare as few bits as tell the last of `states` from all before it."""
    *earlier, last = states
    compared = (1 << len(lfsr)) - 1
    for bit in range(len(lfsr)):
        fewer = compared & ~(1 << bit)
        if all((last ^ state) & fewer for state in earlier):
            compared = fewer
    return lfsr & compared == last & compared
