"""An 8N1 serial receiver and transmitter."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.fifo import SyncFIFOBuffered
from amaranth.lib.wiring import In, Out

__all__ = ["BYTES", "Receiver", "Transmitter"]

BYTES = stream.Signature(8)

_DAMAGED = 0xFF
_FRAME_BITS = 10


class Receiver(wiring.Component):
    """Samples each bit in its middle, and queues 256 bytes.

    A byte with no stop bit reads as 0xFF. So does each run of bytes that a full queue lost.

    Parameters
    ----------
    bit_clocks : int

    Ports
    -----
    rx : in
        Synchronous to the clock.
    received : out, stream of bytes
    """

    rx: In(1, init=1)
    received: Out(BYTES)

    def __init__(self, *, bit_clocks: int) -> None:
        self._bit_clocks = bit_clocks
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.queue = queue = SyncFIFOBuffered(width=8, depth=257)  # its output register holds one
        wiring.connect(m, queue.r_stream, wiring.flipped(self.received))

        was_high = Signal()
        timer = Signal(range(self._bit_clocks))
        bits_left = Signal(range(_FRAME_BITS + 1))
        byte = Signal(8)
        complete = Signal()
        m.d.sync += was_high.eq(self.rx)

        with m.If(bits_left == 0):
            m.d.sync += timer.eq(self._bit_clocks // 2 - 1)
            with m.If(was_high & ~self.rx):
                m.d.sync += bits_left.eq(_FRAME_BITS)
        with m.Elif(timer != 0):
            m.d.sync += timer.eq(timer - 1)
        with m.Elif((bits_left == _FRAME_BITS) & self.rx):  # a glitch, not a start bit
            m.d.sync += bits_left.eq(0)
        with m.Else():
            m.d.sync += [
                timer.eq(self._bit_clocks - 1),
                bits_left.eq(bits_left - 1),
                byte.eq(Cat(byte[1:], self.rx)),
            ]
            m.d.comb += complete.eq(bits_left == 1)

        lost = Signal()
        m.d.comb += [queue.w_en.eq(complete | lost), queue.w_data.eq(Mux(lost | ~self.rx, _DAMAGED, byte))]
        m.d.sync += lost.eq(queue.w_en & ~queue.w_rdy)
        return m


class Transmitter(wiring.Component):
    """Sends one byte at a time.

    Parameters
    ----------
    bit_clocks : int

    Ports
    -----
    to_send : in, stream of bytes
    tx : out
        From a register.
    """

    to_send: In(BYTES)
    tx: Out(1, init=1)

    def __init__(self, *, bit_clocks: int) -> None:
        self._bit_clocks = bit_clocks
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        timer = Signal(range(self._bit_clocks))
        to_come = Signal(_FRAME_BITS - 1)  # it is empty once the stop bit has left it

        with m.If(timer != 0):
            m.d.sync += timer.eq(timer - 1)
        with m.Elif(to_come != 0):
            m.d.sync += [Cat(self.tx, to_come).eq(to_come), timer.eq(self._bit_clocks - 1)]
        with m.Else():
            m.d.comb += self.to_send.ready.eq(1)
            with m.If(self.to_send.valid):
                m.d.sync += [
                    self.tx.eq(0),
                    to_come.eq(Cat(self.to_send.payload, 1)),
                    timer.eq(self._bit_clocks - 1),
                ]
        return m
