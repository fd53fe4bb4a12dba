"""Moves lists of words over the serial line, as text that no terminal minds, and sums up what passed.

A word is hexadecimal digits, in lower case and with no leading zero, and then a space.
"""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import crc, data, stream, wiring
from amaranth.lib.wiring import In, Out

from .protocol import CANCEL, ENTRY_BITS, STEP_BITS
from .uart import BYTES

__all__ = ["STEP_WORDS", "WORDS", "Transfer"]

_SENT_BITS = sum(ENTRY_BITS.values())
_RECEIVED_BITS = sum(STEP_BITS.values())
_DIGITS = _SENT_BITS // 4

WORDS = stream.Signature(data.StructLayout({"value": _SENT_BITS, "last": 1}))
STEP_WORDS = stream.Signature(_RECEIVED_BITS, always_ready=True)


class Transfer(wiring.Component):
    """Sends words up to the `last`, or receives words up to a CR. Then it sends the CRC-32 of their text.

    Ports
    -----
    send, receive : in
        Raise one for one clock while `idle` is high.
    idle : out
    to_send : in, `WORDS`
    received : out, `STEP_WORDS`
    typed : in, stream of bytes
        Ctrl-C ends either kind of transfer, with no checksum.
    text : out, stream of bytes
    """

    send: In(1)
    receive: In(1)
    idle: Out(1)
    to_send: In(WORDS)
    received: Out(STEP_WORDS)
    typed: In(BYTES)
    text: Out(BYTES)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.speller = speller = _Speller()
        m.submodules.checksum = checksum = crc.catalog.CRC32_ISO_HDLC(data_width=8).create()
        wiring.connect(m, speller.text, wiring.flipped(self.text))
        m.d.comb += [
            checksum.data.eq(self.text.payload),
            checksum.valid.eq(self.text.valid & self.text.ready),
        ]
        character, word = self.typed.payload, self.received.payload

        def heed_cancel() -> None:
            m.d.comb += self.typed.ready.eq(1)
            with m.If(self.typed.valid & (character == ord(CANCEL))):
                m.next = "FINISH"

        with m.FSM():
            with m.State("IDLE"):
                m.d.comb += [self.idle.eq(1), checksum.start.eq(1)]
                m.d.sync += word.eq(0)
                with m.If(self.send):
                    m.next = "SEND"
                with m.If(self.receive):
                    m.next = "RECEIVE"

            with m.State("SEND"):
                m.d.comb += [
                    speller.word.payload.eq(self.to_send.payload.value),
                    speller.word.valid.eq(self.to_send.valid),
                    self.to_send.ready.eq(speller.word.ready),
                ]
                with m.If(self.to_send.valid & self.to_send.ready & self.to_send.payload.last):
                    m.next = "CHECKSUM"
                heed_cancel()

            with m.State("RECEIVE"), m.If(self.typed.valid):
                with m.If(character == ord("\r")):
                    m.next = "CHECKSUM"
                with m.Else():
                    m.d.comb += [checksum.data.eq(character), checksum.valid.eq(1)]
                    m.d.comb += self.received.valid.eq(character == ord(" "))
                    # What a byte that is no digit makes of the word does not matter: the checksum tells.
                    digit = character[:4] + Mux(character[6], 9, 0)
                    m.d.sync += word.eq(Mux(self.received.valid, 0, Cat(digit[:4], word)))
                heed_cancel()

            with m.State("CHECKSUM"):
                m.d.comb += [speller.word.payload.eq(checksum.crc), speller.word.valid.eq(1)]
                with m.If(speller.word.ready):
                    m.next = "FINISH"

            with m.State("FINISH"), m.If(speller.word.ready):
                m.next = "IDLE"
        return m


class _Speller(wiring.Component):
    """Turns each word into text. It is ready for the next once the space has been taken."""

    word: In(stream.Signature(_SENT_BITS))
    text: Out(BYTES)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        digits = Signal(_SENT_BITS)
        digits_left = Signal(range(_DIGITS))  # after this one
        has_begun = Signal()
        digit = digits[-4:]

        with m.FSM():
            with m.State("IDLE"):
                m.d.comb += self.word.ready.eq(1)
                with m.If(self.word.valid):
                    m.d.sync += [digits.eq(self.word.payload), digits_left.eq(_DIGITS - 1), has_begun.eq(0)]
                    m.next = "DIGIT"

            with m.State("DIGIT"):
                m.d.comb += [
                    self.text.payload.eq(digit + Mux(digit < 10, ord("0"), ord("a") - 10)),
                    self.text.valid.eq(has_begun | (digit != 0) | (digits_left == 0)),
                ]
                with m.If(~self.text.valid | self.text.ready):
                    m.d.sync += [
                        digits.eq(digits << 4),
                        digits_left.eq(digits_left - 1),
                        has_begun.eq(self.text.valid),
                    ]
                    with m.If(digits_left == 0):
                        m.next = "SPACE"

            with m.State("SPACE"):
                m.d.comb += [self.text.payload.eq(ord(" ")), self.text.valid.eq(1)]
                with m.If(self.text.ready):
                    m.next = "IDLE"
        return m
