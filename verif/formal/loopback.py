"""The host controller wired to a MIC2844A, as `mic2844a_loopback.sv` has them, for replaying its traces."""

from amaranth import Module, ResetInserter
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from backlit import MIC2844A, MIC2844AHost

__all__ = ["Loopback"]


class Loopback(wiring.Component):  # type: ignore[misc]  # Amaranth ships no types
    def __init__(self, clock_hz: int) -> None:
        self._host, self._core = MIC2844AHost(clock_hz=clock_hz), MIC2844A(clock_hz=clock_hz)
        command = self._host.signature.members["command"]
        outputs = {"dc": Out(1), "level": Out(6), "count_up": Out(1), "active": Out(1)}
        super().__init__({"host_rst": In(1), "command": command, **outputs})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        host, core = self._host, self._core
        m.submodules.host = ResetInserter(self.host_rst)(host)
        m.submodules.core = core
        wiring.connect(m, wiring.flipped(self.command), host.command)
        m.d.comb += [
            core.dc.eq(host.dc),
            self.dc.eq(host.dc),
            self.level.eq(core.level),
            self.count_up.eq(core.count_up),
            self.active.eq(core.active),
        ]
        return m
