"""The console's line editor."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from .protocol import CANCEL, LONGEST_LINE
from .uart import BYTES

__all__ = ["LineEditor"]

CR = ord("\r")
LF = ord("\n")
BACKSPACE = ord("\b")
DELETE = 0x7F
SPACE = ord(" ")
UNUSABLE = ord("?")
#: The codes from 0x20 to 0x7F, as bit patterns.
PRINTABLE = ("001-----", "01------")


class LineEditor(wiring.Component):
    """Echoes what is typed, and hands on each finished line exactly as the terminal shows it.

    CR, LF or both end a line; backspace and delete rub out; Ctrl-C gives an empty line. Any other byte
    that does not print becomes `?`, as does the whole excess of a long line.

    Ports
    -----
    typed : in, stream of bytes
    echo : out, stream of bytes
    line : out, stream of bytes
        Each line ends with CR. The editor then waits for `resume`.
    resume : in
        Starts the next line, and the first.
    """

    typed: In(BYTES)
    echo: Out(BYTES)
    line: Out(BYTES)
    resume: In(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # It has room for the longest line, a `?` for any excess, and the CR.
        m.submodules.text = text = Memory(
            shape=7, depth=LONGEST_LINE + 2, init=[], attrs={"ram_style": "block"}
        )
        write, read = text.write_port(), text.read_port()

        key = self.typed.payload
        after_cr = Signal()
        character = Signal(7)
        length = Signal(range(text.depth))
        position = Signal.like(length)
        m.d.comb += [write.addr.eq(length), write.data.eq(character), read.addr.eq(position)]

        def echo(byte: Value | int, then: str) -> None:
            m.d.comb += [self.echo.payload.eq(byte), self.echo.valid.eq(1)]
            with m.If(self.echo.ready):
                m.next = then

        with m.FSM():
            with m.State("WAIT"):
                m.d.sync += [length.eq(0), position.eq(0)]
                with m.If(self.resume):
                    m.next = "TYPING"

            with m.State("TYPING"):
                m.d.comb += self.typed.ready.eq(1)
                with m.If(self.typed.valid):
                    m.d.sync += [after_cr.eq(key == CR), character.eq(CR)]
                    with m.If(key == ord(CANCEL)):
                        m.d.sync += length.eq(0)
                        m.next = "END"
                    with m.Elif(key.matches(CR, LF)):
                        with m.If((key == CR) | ~after_cr):  # CR LF ends one line, not two
                            m.next = "END"
                    with m.Elif(key.matches(BACKSPACE, DELETE)):
                        with m.If(length != 0):
                            m.d.sync += length.eq(length - 1)
                            m.next = "BACK"
                    with m.Elif(length != LONGEST_LINE + 1):
                        usable = key.matches(*PRINTABLE) & (length != LONGEST_LINE)
                        m.d.sync += character.eq(Mux(usable, key, UNUSABLE))
                        m.next = "APPEND"

            with m.State("APPEND"):
                echo(character, then="TYPING")
                m.d.comb += write.en.eq(1)
                m.d.sync += length.eq(length + self.echo.ready)

            with m.State("BACK"):
                echo(BACKSPACE, then="RUB_OUT")
            with m.State("RUB_OUT"):
                echo(SPACE, then="BACK_AGAIN")
            with m.State("BACK_AGAIN"):
                echo(BACKSPACE, then="TYPING")

            with m.State("END"):
                m.d.comb += write.en.eq(1)
                m.next = "FETCH"
            with m.State("FETCH"):
                m.next = "HAND_ON"
            with m.State("HAND_ON"):
                m.d.comb += [self.line.payload.eq(read.data), self.line.valid.eq(1)]
                with m.If(self.line.ready):
                    m.d.sync += position.eq(position + 1)
                    m.next = "FETCH"
                    with m.If(read.data == CR):
                        m.next = "WAIT"
        return m
