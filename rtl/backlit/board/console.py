"""The serial console: reads a line, passes its command on, and replies."""

from collections.abc import Mapping, Sequence

from amaranth import Module, Mux
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .editor import LineEditor
from .parser import BLANK, Parser
from .printer import Piece, Printer
from .protocol import BAUD, CLOCK_HZ, COMMANDS, NUMBERS, PROMPT, SOURCES
from .uart import Receiver, Transmitter

__all__ = ["REQUEST", "Console"]

#: What the console asks for. One of the one-bit fields is high for one clock, with `number` valid.
REQUEST = data.StructLayout({**dict.fromkeys([*NUMBERS, "source", "off"], 1), "number": 13})

_RANGES = {name: f"{lowest}..{highest}" for name, (lowest, highest) in NUMBERS.items()}
_HELP = {
    f"level {_RANGES['level']}": "MIC2844A brightness",
    "off": "MIC2844A shutdown",
    f"main {_RANGES['main']}": "CTRL2 duty in %",
    f"sub {_RANGES['sub']}": "CTRL1 duty in %",
    f"vcc {_RANGES['vcc']}": "ADM884x supply in mV",
    f"source {'|'.join(SOURCES)}": "the input pins in use",
    "state": "what the cores are doing",
}
_HELP_TEXT = "\r\n".join(f"{usage:<15}  {meaning}" for usage, meaning in _HELP.items())


class Console(wiring.Component):
    """Answers every line, and follows each answer with the prompt.

    Parameters
    ----------
    state : mapping of name to `Piece`
        The fields of the answer to `state`.

    Ports
    -----
    rx : in
        Synchronous to the clock.
    tx : out
    request : out, `REQUEST`
    settled : in
        `ok` waits for this, from the clock after the request.
    """

    rx: In(1, init=1)
    tx: Out(1, init=1)
    request: Out(REQUEST)
    settled: In(1)

    def __init__(self, *, state: Mapping[str, Piece]) -> None:
        self._state = state
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        replies: dict[str, Sequence[Piece]] = {
            "greeting": ["backlit: try help"],
            "ok": ["ok"],
            "unknown": ["error: not a command, try help"],
            "out_of_range": ["error: out of range, try help"],
            "help": [_HELP_TEXT],
            "state": _fields(self._state),
        }
        messages = {name: ["\r\n", *pieces, PROMPT] for name, pieces in replies.items()}

        bit_clocks = round(CLOCK_HZ / BAUD)
        m.submodules.receiver = receiver = Receiver(bit_clocks=bit_clocks)
        m.submodules.editor = editor = LineEditor()
        m.submodules.parser = parser = Parser()
        m.submodules.printer = printer = Printer({**messages, "blank": [PROMPT]})
        m.submodules.transmitter = transmitter = Transmitter(bit_clocks=bit_clocks)

        wiring.connect(m, receiver.received, editor.typed)
        wiring.connect(m, editor.line, parser.line)
        m.d.comb += [
            receiver.rx.eq(self.rx),
            # The editor waits while the printer runs, so the two never speak at once.
            transmitter.to_send.payload.eq(Mux(printer.idle, editor.echo.payload, printer.text.payload)),
            transmitter.to_send.valid.eq(editor.echo.valid | printer.text.valid),
            editor.echo.ready.eq(transmitter.to_send.ready),
            printer.text.ready.eq(transmitter.to_send.ready),
            self.tx.eq(transmitter.tx),
            self.request.number.eq(parser.number),
        ]

        def reply(name: str) -> None:
            m.d.comb += printer.start[name].eq(1)
            m.next = "REPLY"

        def carry_out(name: str) -> None:
            m.d.comb += self.request[name].eq(1)
            m.next = "SETTLE"

        with m.FSM():
            with m.State("GREET"):
                reply("greeting")

            with m.State("REPLY"), m.If(printer.idle):
                m.d.comb += editor.resume.eq(1)
                m.next = "LISTEN"

            with m.State("LISTEN"), m.If(parser.done), m.Switch(parser.verdict):
                for name, (lowest, highest) in NUMBERS.items():
                    with m.Case(COMMANDS.index(name)):
                        with m.If((parser.number >= lowest) & (parser.number <= highest)):
                            carry_out(name)
                        with m.Else():
                            reply("out_of_range")
                for index, name in enumerate(SOURCES):
                    with m.Case(COMMANDS.index(f"source {name}")):
                        m.d.comb += self.request.number[:2].eq(index)  # its bits select the pins
                        carry_out("source")
                with m.Case(COMMANDS.index("off")):
                    carry_out("off")
                for name in ("state", "help"):
                    with m.Case(COMMANDS.index(name)):
                        reply(name)
                with m.Case(BLANK):
                    reply("blank")
                with m.Default():
                    reply("unknown")

            with m.State("SETTLE"), m.If(self.settled):
                reply("ok")
        return m


def _fields(values: Mapping[str, Piece]) -> list[Piece]:
    """The pieces of a line such as `level=12 active=1`."""
    pieces: list[Piece] = []
    for name, value in values.items():
        separator = " " if pieces else ""
        pieces += [f"{separator}{name}=", value]
    return pieces
