"""A MIC2844A inside an Amaranth design, and a simulation of it. Run: python backlight.py"""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

from backlit import MIC2844A

CLOCK_HZ = 12e6


class Backlight(wiring.Component):
    """Six active-low LEDs, dimmed over one wire."""

    dc: In(1)
    led_n: Out(6)

    def elaborate(self, platform):
        m = Module()
        m.submodules.core = core = MIC2844A(clock_hz=CLOCK_HZ)
        m.d.comb += [core.dc.eq(self.dc), self.led_n.eq(~core.d)]
        return m


async def bench(ctx):
    for value in [1, 0] * 9 + [1]:  # nine pulses switch the chip on at level 39
        ctx.set(dut.dc, value)
        await ctx.delay(10e-6)
    await ctx.delay(140e-6)  # t_START_UP

    period, lit = round(CLOCK_HZ / 700), 0
    for _ in range(period):
        await ctx.tick()
        lit += not ctx.get(dut.led_n[0])
    print(f"the first LED is lit {lit / period:.0%} of the time")
    assert abs(lit / period - 0.3292) < 0.01, "the datasheet gives 32.92 % for level 39"


if __name__ == "__main__":
    dut = Backlight()
    sim = Simulator(dut)
    sim.add_clock(1 / CLOCK_HZ)
    sim.add_testbench(bench)
    sim.run()
