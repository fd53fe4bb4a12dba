"""Notes when the pins change, and hands the notes to the console."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from .protocol import ENTRIES, ENTRY_BITS, HEADER_BITS
from .spram import Spram
from .transfer import WORDS

__all__ = ["Recorder"]

_ENTRY = data.StructLayout(ENTRY_BITS)
_HEADER = data.StructLayout(HEADER_BITS)
_SAMPLE = data.StructLayout({name: bits for name, bits in ENTRY_BITS.items() if name != "clocks"})
_PLACE = range(ENTRIES)


class Recorder(wiring.Component):
    """Keeps a ring of entries, with one for each clock on which `sample` changes.

    A fetch adds an entry of its own, the *mark*, and sends all up to that one. Recording goes on behind it.
    Nothing is erased until `forget`, after which the mark is the first entry of the next recording.

    Ports
    -----
    sample : in, the fields of an entry but `clocks`
        Asynchronous.
    fetch : in
        High for one clock, while no word is being taken. The rest of an earlier fetch is abandoned.
    words : out, `WORDS`
        The header, from two clocks after `fetch`, and then the entries.
    forget : in
        High for one clock, with the place of the last fetch's mark in `forget_to`.
    refused : out
        From the clock after `forget`: that was not the mark, or the ring has filled since the fetch.
    """

    sample: In(_SAMPLE)
    fetch: In(1)
    words: Out(WORDS)
    forget: In(1)
    forget_to: In(_PLACE)
    refused: Out(1)

    def __init__(self) -> None:
        super().__init__()
        #: The clocks since the last entry.
        self.idle_clocks = Signal(ENTRY_BITS["clocks"])

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.ring = ring = Spram(_ENTRY.size, depth=ENTRIES)
        m.submodules.reader = reader = _Reader()

        # Without `ready`, a pin that is high at power-up would seem to rise.
        sample, ready = Signal(_SAMPLE.size), Signal()
        m.submodules.synchroniser = FFSynchronizer(Cat(self.sample, 1), Cat(sample, ready))

        oldest, free = Signal(_PLACE), Signal(_PLACE)
        newest, full = Signal(_PLACE), Signal()
        m.d.comb += [newest.eq(free - 1), full.eq((free + 1)[: len(free)] == oldest)]

        last_sample = Signal.like(sample)
        is_afresh = Signal(init=1)
        is_due = (sample != last_sample) | is_afresh | self.fetch | self.idle_clocks.all()
        m.d.comb += [
            ring.write.eq(ready & is_due & ~full),
            ring.write_data.eq(Cat(sample, self.idle_clocks)),
            ring.address.eq(Mux(ring.write, free, reader.place)),
        ]
        m.d.sync += self.idle_clocks.eq(self.idle_clocks + 1)
        with m.If(ring.write):
            m.d.sync += [free.eq(free + 1), last_sample.eq(sample), is_afresh.eq(0), self.idle_clocks.eq(1)]

        mark = Signal(_PLACE)
        is_fetched = Signal()  # so that `forget` can be repeated
        with m.If(self.fetch):
            m.d.sync += [mark.eq(Mux(full, newest, free)), is_fetched.eq(1)]

        with m.If(self.forget):
            m.d.sync += self.refused.eq(0)
            # A full ring can only start again empty, or it would hold a gap that nothing shows.
            with m.If((self.forget_to != mark) | (is_fetched & full & (mark != newest))):
                m.d.sync += self.refused.eq(1)
            with m.Elif(is_fetched):
                m.d.sync += [oldest.eq(Mux(full, free, mark)), is_afresh.eq(full), is_fetched.eq(0)]

        m.d.sync += reader.start.eq(self.fetch)
        m.d.comb += [
            reader.header.oldest.eq(oldest),
            reader.header.mark.eq(mark),
            reader.header.full.eq(full & (mark == newest)),
            reader.may_read.eq(~ring.write),
            reader.entry.eq(ring.read_data),
        ]
        wiring.connect(m, reader.words, wiring.flipped(self.words))
        return m


class _Reader(wiring.Component):
    """From `start`, sends the header and the entries that it names. It reads when the ring is not written."""

    start: In(1)
    header: In(_HEADER)
    place: Out(_PLACE)
    may_read: In(1)
    entry: In(_ENTRY.size)
    words: Out(WORDS)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        words = self.words
        wants_entry, has_entry = Signal(), Signal()

        with m.If(words.valid & words.ready):
            m.d.sync += [words.valid.eq(0), wants_entry.eq(~words.payload.last)]

        m.d.sync += has_entry.eq(0)
        with m.If(wants_entry & self.may_read):
            m.d.sync += [wants_entry.eq(0), has_entry.eq(1)]

        with m.If(has_entry):
            m.d.sync += [
                words.payload.value.eq(self.entry),
                words.payload.last.eq(self.place == self.header.mark),
                words.valid.eq(1),
                self.place.eq(self.place + 1),
            ]

        with m.If(self.start):
            m.d.sync += [
                words.payload.value.eq(self.header),
                words.payload.last.eq(0),
                words.valid.eq(1),
                self.place.eq(self.header.oldest),
            ]
        return m
