"""Prints fixed messages with live values in them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from amaranth import Array, C, Cat, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .rom import rom
from .uart import BYTES

__all__ = ["Choice", "Piece", "Printer"]

_DIGITS = 4
_NUMBER_BITS = 13
#: What double dabble makes of a decimal digit before each shift: from 5 up it adds 3, so that it will carry.
_DABBLED = [digit + 3 if digit >= 5 else digit for digit in range(10)]


class Choice(NamedTuple):
    """Prints the word whose index is `value`, of at most four."""

    value: Value
    words: Sequence[str]


#: Text, a choice of words, or an unsigned value of at most 13 bits to print in decimal.
Piece: TypeAlias = str | Choice | Value


class Printer(wiring.Component):
    """Reads the messages from block RAM. Each value is sampled once, when its turn comes.

    Parameters
    ----------
    messages : mapping of name to a sequence of `Piece`

    Ports
    -----
    start : in, one field per message
        Raise one for one clock while `idle` is high.
    idle : out
        Low from the clock after `start` until the last byte is taken.
    text : out, stream of bytes
    """

    def __init__(self, messages: Mapping[str, Sequence[Piece]]) -> None:
        self._messages = messages
        start = data.StructLayout(dict.fromkeys(messages, 1))
        super().__init__({"start": In(start), "idle": Out(1), "text": Out(BYTES)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        entries, addresses, values = _assemble(self._messages)
        layout = data.StructLayout(
            {
                "character": 7,  # print this,
                "when": 2,  # if the value last loaded is this
                "load": 1,  # or load a value:
                "value": range(len(values)),  # the one with this index
                "decimal": 1,  # or print the value last loaded, in decimal
                "end": 1,  # or end the message
            }
        )
        m.submodules.script = script = rom(layout, entries)
        read = script.read_port()
        entry = read.data

        value = Signal(_NUMBER_BITS)
        decimal = Signal(data.ArrayLayout(4, _DIGITS))
        count = Signal(range(_NUMBER_BITS))
        leading_zero = Signal()

        with m.FSM():
            with m.State("IDLE"):
                m.d.comb += self.idle.eq(1)
                for name, address in addresses.items():
                    with m.If(self.start[name]):
                        m.d.sync += read.addr.eq(address)
                        m.next = "FETCH"

            with m.State("FETCH"):
                m.next = "DECODE"

            with m.State("DECODE"):
                m.d.sync += [decimal.eq(0), count.eq(_NUMBER_BITS - 1), leading_zero.eq(1)]
                with m.If(entry.end):
                    m.next = "IDLE"
                with m.Elif(entry.load):
                    m.d.sync += value.eq(Array(values)[entry.value])
                    m.next = "NEXT"
                with m.Elif(entry.decimal):
                    m.next = "CONVERT"
                with m.Else():
                    m.d.comb += [
                        self.text.payload.eq(entry.character),
                        self.text.valid.eq(value[:2] == entry.when),
                    ]
                    with m.If(~self.text.valid | self.text.ready):
                        m.next = "NEXT"

            with m.State("CONVERT"):  # double dabble
                dabbled = Array(C(digit, 4) for digit in _DABBLED)
                adjusted = Cat(dabbled[digit] for digit in decimal)
                m.d.sync += [Cat(value, decimal).eq(Cat(value, adjusted) << 1), count.eq(count - 1)]
                with m.If(count == 0):
                    m.d.sync += count.eq(_DIGITS - 1)
                    m.next = "DIGIT"

            with m.State("DIGIT"):
                digit = decimal[_DIGITS - 1]
                skipped = leading_zero & (digit == 0) & (count != 0)
                m.d.comb += [self.text.payload.eq(ord("0") | digit), self.text.valid.eq(~skipped)]
                with m.If(skipped | self.text.ready):
                    m.d.sync += [
                        decimal.eq(decimal.as_value() << 4),
                        count.eq(count - 1),
                        leading_zero.eq(skipped),
                    ]
                    with m.If(count == 0):
                        m.next = "NEXT"

            with m.State("NEXT"):
                m.d.sync += read.addr.eq(read.addr + 1)
                m.next = "FETCH"
        return m


def _assemble(
    messages: Mapping[str, Sequence[Piece]],
) -> tuple[list[dict[str, int]], dict[str, int], list[Value]]:
    """The script, each message's address in it, and the values that it loads."""
    entries: list[dict[str, int]] = []
    addresses = {}
    values = [C(0)]  # plain text is a choice of one word, by this value

    def load(value: Value) -> None:
        entries.append({"load": 1, "value": len(values)})
        values.append(value)

    def add_word(word: str, *, when: int) -> None:
        entries.extend({"character": ord(character), "when": when} for character in word)

    for name, pieces in messages.items():
        addresses[name] = len(entries)
        for piece in pieces:
            if isinstance(piece, str):
                entries.append({"load": 1, "value": 0})
                add_word(piece, when=0)
            elif isinstance(piece, Choice):
                load(piece.value)
                for index, word in enumerate(piece.words):
                    add_word(word, when=index)
            else:
                load(piece)
                entries.append({"decimal": 1})
        entries.append({"end": 1})
    return entries, addresses, values
