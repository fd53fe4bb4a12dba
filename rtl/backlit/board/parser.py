"""Recognises a line as one of the console's commands."""

from string import ascii_lowercase

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .protocol import COMMANDS, NUMBERS, TRANSFERS
from .rom import rom
from .uart import BYTES

__all__ = ["BLANK", "UNKNOWN", "VERDICTS", "Parser"]

# The automaton's first states are its verdicts: each command's index, then these two.
VERDICTS = {command: index for index, command in enumerate([*COMMANDS, *TRANSFERS])}
UNKNOWN = len(VERDICTS)
BLANK = UNKNOWN + 1  # also the state in which a line starts

# A letter's symbol is the low five bits of its code, in either case. The rest take the spare values.
_LETTERS = {letter: ord(letter) % 32 for letter in ascii_lowercase}
_OTHER = 0
_SPACE = 27
_DIGIT = 28
_END = 29
_SYMBOLS = 32


class Parser(wiring.Component):
    """Runs the grammar from a table, which costs block RAM and almost no logic.

    Ports
    -----
    line : in, stream of bytes
        Always ready. CR ends a line.
    done : out
        High for the one clock after the CR.
    verdict : out
        One of `VERDICTS`, `UNKNOWN` or `BLANK`. Valid from `done` to the next line.
    number : out, 14 bits
        The line's number, valid for as long. If it is above 8191, so is this.
    """

    line: In(BYTES)
    done: Out(1)
    verdict: Out(range(BLANK + 1))
    number: Out(14)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        rows = _automaton()
        next_states = [row.get(symbol, UNKNOWN) for row in rows for symbol in range(_SYMBOLS)]
        m.submodules.table = table = rom(range(len(rows)), next_states)
        step = table.read_port()

        character = self.line.payload
        symbol = Signal(range(_SYMBOLS), init=_OTHER)
        with m.Switch(character):
            with m.Case(*(f"01-{code:05b}" for code in _LETTERS.values())):
                m.d.comb += symbol.eq(character[:5])
            with m.Case(*b"0123456789"):
                m.d.comb += symbol.eq(_DIGIT)
            with m.Case(ord(" ")):
                m.d.comb += symbol.eq(_SPACE)
            with m.Case(ord("\r")):
                m.d.comb += symbol.eq(_END)

        in_line = Signal()
        m.d.comb += [
            step.addr.eq(Cat(symbol, Mux(in_line, step.data, BLANK))),
            step.en.eq(self.line.valid),
            self.line.ready.eq(1),
            self.verdict.eq(step.data),
        ]
        m.d.sync += self.done.eq(self.line.valid & (symbol == _END))

        with m.If(self.line.valid):
            m.d.sync += in_line.eq(symbol != _END)
            with m.If(~in_line):  # no command begins with a digit
                m.d.sync += self.number.eq(0)
            with m.Elif(symbol == _DIGIT):
                # The top bit remembers an overflow, so that a long number cannot wrap into range.
                so_far = self.number[:10]
                times_ten = (so_far << 3) + (so_far << 1)
                longer = times_ten + character[:4]
                overflowed = self.number[10:].any()
                m.d.sync += self.number.eq(longer[:14] | (overflowed << 13))
        return m


def _automaton() -> list[dict[int, int]]:
    """For each state, the state that each symbol leads to. A symbol left out leads to `UNKNOWN`."""
    rows: list[dict[int, int]] = [{} for _ in range(BLANK)]
    rows.append({_SPACE: BLANK, _END: BLANK})

    def follow(state: int, symbol: int) -> int:
        """The state that `symbol` leads to, which is added if no earlier command needed it."""
        if symbol not in rows[state]:
            new_state = len(rows)
            rows[state][symbol] = new_state
            may_repeat = symbol in (_SPACE, _DIGIT)
            rows.append({symbol: new_state} if may_repeat else {})
        return rows[state][symbol]

    for command, verdict in VERDICTS.items():
        symbols = [_LETTERS.get(letter, _SPACE) for letter in command]
        if command in (*NUMBERS, "forget"):
            symbols += [_SPACE, _DIGIT]
        state = BLANK
        for symbol in symbols:
            state = follow(state, symbol)
        # A whole command reaches its verdict at a space or the line's end, and keeps it through more spaces.
        for ending in (state, verdict):
            rows[ending] |= {_SPACE: verdict, _END: verdict}
    return rows
