"""The serial console: reads a line, passes its command on, and replies."""

from collections.abc import Mapping, Sequence

from amaranth import Module
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from .editor import LineEditor
from .parser import BLANK, VERDICTS, Parser
from .printer import Piece, Printer
from .protocol import BAUD, CANCEL, CLOCK_HZ, NUMBERS, PINS, PROMPT, SOURCES
from .transfer import STEP_WORDS, WORDS, Transfer
from .uart import Receiver, Transmitter

__all__ = ["REQUEST", "Console"]

_ACTIONS = *NUMBERS, "source", "off", "fetch", "forget", "load", "replay", "stop"
#: What the console asks for. One of the one-bit fields is high for one clock, with `number` valid.
#: For `source` and `replay`, that is an index in `SOURCES`.
REQUEST = data.StructLayout({**dict.fromkeys(_ACTIONS, 1), "number": 13})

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
    refused, playing : in
        The recorder's and the player's.
    recorded : in, `WORDS`
        The answer to `fetch`.
    loaded : out, `STEP_WORDS`
        What follows `load`.
    """

    rx: In(1, init=1)
    tx: Out(1, init=1)
    request: Out(REQUEST)
    settled: In(1)
    refused: In(1)
    playing: In(1)
    recorded: In(WORDS)
    loaded: Out(STEP_WORDS)

    def __init__(self, *, state: Mapping[str, Piece]) -> None:
        self._state = state
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bit_clocks = round(CLOCK_HZ / BAUD)
        m.submodules.receiver = receiver = Receiver(bit_clocks=bit_clocks)
        m.submodules.editor = editor = LineEditor()
        m.submodules.parser = parser = Parser()
        m.submodules.printer = printer = Printer(_messages(self._state))
        m.submodules.transmitter = transmitter = Transmitter(bit_clocks=bit_clocks)
        m.submodules.transfer = transfer = Transfer()

        typed = receiver.received  # the editor waits during a transfer, so no two ever listen at once
        m.d.comb += [
            editor.typed.payload.eq(typed.payload),
            editor.typed.valid.eq(typed.valid),
            transfer.typed.payload.eq(typed.payload),
            transfer.typed.valid.eq(typed.valid),
            typed.ready.eq(editor.typed.ready | transfer.typed.ready),
        ]
        wiring.connect(m, wiring.flipped(self.recorded), transfer.to_send)
        wiring.connect(m, transfer.received, wiring.flipped(self.loaded))
        wiring.connect(m, editor.line, parser.line)
        m.d.comb += [
            receiver.rx.eq(self.rx),
            self.tx.eq(transmitter.tx),
            self.request.number.eq(parser.number),
        ]
        for speaker in editor.echo, printer.text, transfer.text:  # no two ever speak at once
            m.d.comb += speaker.ready.eq(transmitter.to_send.ready)
            with m.If(speaker.valid):
                m.d.comb += [transmitter.to_send.payload.eq(speaker.payload), transmitter.to_send.valid.eq(1)]

        def reply(name: str) -> None:
            m.d.comb += printer.start[name].eq(1)
            m.next = "REPLY"

        def carry_out(name: str, then: str = "SETTLE") -> None:
            m.d.comb += self.request[name].eq(1)
            m.next = then

        def begin(name: str, then: str) -> None:
            m.d.comb += printer.start.begun.eq(1)
            carry_out(name, then)

        with m.FSM():
            with m.State("GREET"):
                reply("greeting")

            with m.State("REPLY"), m.If(printer.idle):
                m.d.comb += editor.resume.eq(1)
                m.next = "LISTEN"

            with m.State("LISTEN"), m.If(parser.done), m.Switch(parser.verdict):
                for name, (lowest, highest) in NUMBERS.items():
                    with m.Case(VERDICTS[name]):
                        with m.If((parser.number >= lowest) & (parser.number <= highest)):
                            carry_out(name)
                        with m.Else():
                            reply("out_of_range")
                for index, name in enumerate(SOURCES):
                    with m.Case(VERDICTS[f"source {name}"]):
                        m.d.comb += self.request.number[:2].eq(index)  # its bits select the pins
                        carry_out("source")
                with m.Case(VERDICTS["off"]):
                    carry_out("off")
                for name in ("state", "help"):
                    with m.Case(VERDICTS[name]):
                        reply(name)
                with m.Case(VERDICTS["fetch"]):
                    begin("fetch", then="SEND")
                with m.Case(VERDICTS["forget"]):
                    carry_out("forget", then="FORGET")
                with m.Case(VERDICTS["load"]):
                    begin("load", then="RECEIVE")
                for name in PINS:
                    with m.Case(VERDICTS[f"replay {name}"]):
                        m.d.comb += self.request.number[:2].eq(SOURCES.index(name))
                        begin("replay", then="PLAY")
                with m.Case(BLANK):
                    reply("blank")
                with m.Default():
                    reply("unknown")

            with m.State("SETTLE"), m.If(self.settled):
                reply("ok")

            with m.State("FORGET"):
                with m.If(self.refused):
                    reply("refused")
                with m.Else():
                    reply("ok")

            for state, start in ("SEND", transfer.send), ("RECEIVE", transfer.receive):
                with m.State(state), m.If(printer.idle):
                    m.d.comb += start.eq(1)
                    m.next = "TRANSFER"

            with m.State("TRANSFER"), m.If(transfer.idle):
                reply("blank")

            with m.State("PLAY"), m.If(printer.idle):
                m.d.comb += typed.ready.eq(self.playing)
                with m.If(~self.playing):
                    reply("played")
                with m.Elif(typed.valid & (typed.payload == ord(CANCEL))):
                    m.d.comb += self.request.stop.eq(1)
                    reply("stopped")
        return m


def _messages(state: Mapping[str, Piece]) -> dict[str, Sequence[Piece]]:
    replies: dict[str, Sequence[Piece]] = {
        "greeting": ["backlit: try help"],
        "ok": ["ok"],
        "unknown": ["error: not a command, try help"],
        "out_of_range": ["error: out of range, try help"],
        "refused": ["error: fetch again"],
        "help": [_HELP_TEXT],
        "state": _fields(state),
    }
    messages = {name: ["\r\n", *pieces, PROMPT] for name, pieces in replies.items()}
    # A long job's answer begins at once, and ends when the job does.
    messages |= {"begun": ["\r\n"], "played": ["ok", PROMPT], "stopped": ["error: stopped", PROMPT]}
    return {**messages, "blank": [PROMPT]}


def _fields(values: Mapping[str, Piece]) -> list[Piece]:
    """The pieces of a line such as `level=12 active=1`."""
    pieces: list[Piece] = []
    for name, value in values.items():
        separator = " " if pieces else ""
        pieces += [f"{separator}{name}=", value]
    return pieces
