"""Memory in the iCE40UP5K's four single-port RAMs, each of 16384 words of 16 bits."""

from amaranth import Module, ShapeLike
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

__all__ = ["WITHOUT_INITIAL_CONTENTS", "Spram"]

#: A Yosys command. Amaranth gives every memory initial contents, which these RAMs cannot have.
WITHOUT_INITIAL_CONTENTS = "delete a:ram_style=huge %m t:$meminit_v2 %i"


class Spram(wiring.Component):
    """On each clock it either writes or reads. A word that was never written may read as anything.

    Ports
    -----
    address, write, write_data : in
    read_data : out
        Valid on the clock after one on which `write` was low.
    """

    def __init__(self, shape: ShapeLike, *, depth: int) -> None:
        self._shape, self._depth = shape, depth
        super().__init__(
            {"address": In(range(depth)), "write": In(1), "write_data": In(shape), "read_data": Out(shape)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.words = words = Memory(
            shape=self._shape, depth=self._depth, init=[], attrs={"ram_style": "huge"}
        )
        write, read = words.write_port(), words.read_port()
        m.d.comb += [
            write.addr.eq(self.address),
            write.data.eq(self.write_data),
            write.en.eq(self.write),
            read.addr.eq(self.address),
            read.en.eq(~self.write),
            self.read_data.eq(read.data),
        ]
        return m
