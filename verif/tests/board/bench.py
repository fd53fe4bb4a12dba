"""cocotb tests of the unpacked bitstream, by package pin. They run in order, on one power-up."""

import os
from pathlib import Path

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.task import bridge
from cocotb.triggers import FallingEdge, RisingEdge, Timer
from pytest import approx

from backlit_model.datasheet import ADM_PARTS, MIC2844A
from backlit_model.sequences import Host
from backlit_sim import check
from backlit_sim.board.client import Client
from backlit_sim.board.play import play
from backlit_sim.board.record import record
from backlit_sim.chips import chip_named
from backlit_sim.inputs import read
from tests.board.inputs import edges_in, random_edges, widths, within_a_clock, write_capture
from tests.board.manual import manual_help
from tests.board.pins import CHANNEL_LEDS, CHANNELS, CLOCK_HZ
from tests.board.terminal import Terminal, drive

PART = ADM_PARTS[os.environ["PART"]]
IS_STAND_IN = os.environ["SOURCE"] == "dc"
PERIOD_CLOCKS = 240 * round(CLOCK_HZ / 168_000)
PERIOD_US = PERIOD_CLOCKS / CLOCK_HZ * 1e6

test = cocotb.test(timeout_time=100, timeout_unit="ms")


def values(dut, *names):
    return [int(dut[name].value) for name in names]


async def duties(dut, names):
    """The share of one dimming period for which each output is active, in percent."""
    counts = [f"{name}_clocks" for name in names]
    before = values(dut, *counts)
    await Timer(PERIOD_US, "us")
    return [
        100 * (end - start) / PERIOD_CLOCKS for start, end in zip(before, values(dut, *counts), strict=True)
    ]


async def time_of(trigger):
    await trigger
    return get_sim_time("us")


async def expect_level(dut, level):
    """The PMOD pins and the LEDs show `level`, which has had time to reach every channel."""
    full = level >= MIC2844A.FIRST_FULL_PEAK_LEVEL
    duty = MIC2844A.DUTY_PERCENT[level]
    brightness = duty if full else duty * MIC2844A.REDUCED_PEAK_PERCENT / 100
    assert values(dut, "active", "led_red", "peak_full") == [1, 1, full]
    assert await duties(dut, CHANNELS + CHANNEL_LEDS) == approx([duty] * 6 + [brightness] * 6, abs=0.02)


async def press(button):
    """Hold it long enough to count, and then until the host has sent the longest thing it can ask for."""
    button.value = 1
    await Timer(2100, "us")
    button.value = 0
    await Timer(1600, "us")


@cocotb.skipif(not IS_STAND_IN, reason="it was built with no --source")
@test
async def a_preset_at_boot_is_heard_and_recorded(dut):
    terminal = Terminal(dut)
    await Timer(16, "us")  # the manual gives 15 µs for the power-on reset
    await drive(dut.dc, Host().preset(40))
    await Timer(PERIOD_US * 2, "us")
    await expect_level(dut, 40)
    await bridge(record)(Client(terminal), Path("boot.vcd"))
    assert check("mic2844a", "boot.vcd", expect=40, strict=True).passed
    assert values(dut, "host_dc_clocks") == [0]

    dut.dc.value = 0
    await terminal.do("source internal")


@cocotb.skipif(IS_STAND_IN, reason="its host waits to be asked")
@test
async def power_on(dut):
    greeting = cocotb.start_soon(Terminal(dut).read())
    await Timer(1, "us")
    assert values(dut, "tx", "host_dc", "active", "led_red", *CHANNELS, *CHANNEL_LEDS) == [1] + [0] * 15

    assert await time_of(RisingEdge(dut.host_dc)) > MIC2844A.T_SHUTDOWN_US
    await RisingEdge(dut.active)
    await Timer(PERIOD_US - 10, "us")
    starts = [cocotb.start_soon(time_of(RisingEdge(dut[name]))) for name in CHANNELS + CHANNEL_LEDS]
    await expect_level(dut, 39)
    lags = [await start - await starts[0] for start in starts]
    sixty_degrees_apart = [PERIOD_US * channel / 6 for channel in range(6)]
    assert lags == approx(sixty_degrees_apart * 2, abs=0.2), "the channels are out of order"
    assert "backlit" in await greeting


@test
async def buttons_roll_over_both_ways_and_switch_off(dut):
    await Terminal(dut).do("level 48")
    await press(dut.button_up)
    await expect_level(dut, 0)
    await press(dut.button_down)
    await expect_level(dut, 48)
    await press(dut.button_off)
    assert values(dut, "active", "led_red", *CHANNELS, *CHANNEL_LEDS) == [0] * 14


@test
async def what_is_played_comes_out_and_is_recorded(dut):
    """Both memories are single-port RAMs, which only this test sees as the FPGA does."""
    client, path = Client(Terminal(dut)), Path("recorded.vcd")
    edges = random_edges(seed=1, count=21, most_clocks=20_000)
    stimulus = read("mic2844a", write_capture(Path("played.vcd"), edges[-1] + 1, dc=edges))
    seen = []

    async def watch():
        while True:
            await dut.host_dc.value_change
            seen.append(get_sim_time("ps"))

    cocotb.start_soon(watch())
    await bridge(play)(client, chip_named("mic2844a"), stimulus, None, "played.vcd")
    await bridge(record)(client, path)
    for came_back in seen, edges_in(path, "dc"):
        assert widths(came_back[-len(edges) :]) == within_a_clock(widths(edges))


@test
async def external_preset_and_roll_over(dut):
    await Terminal(dut).do("source dc")
    host = Host()
    for level in 2, 47, 1:  # a preset, then down and up through the roll-over
        await drive(dut.dc, host.set_level(level))
        await Timer(PERIOD_US * 2, "us")
        await expect_level(dut, level)


@test
async def console_knows_every_command_and_reply(dut):
    """Its grammar and its text are in block RAM, which only this test sees as the FPGA does."""
    terminal = Terminal(dut)
    await terminal.do("source ctrl", "source internal", "off", "level 7", "main 25", "sub 100", "vcc 4810")
    assert await duties(dut, ["sub"]) == approx([100], abs=0.02)
    assert await terminal.ask("nonsense") == "error: not a command, try help"
    assert await terminal.ask("level 49") == "error: out of range, try help"
    assert (await terminal.ask("help")).split("\r\n") == manual_help()
    assert await terminal.ask("state") == (
        f"level=7 active=1 mode=down main=25 sub=100 vcc=4810 gain=1 pump=1 source=internal part={PART.name}"
        f" view={PART.name}"
    )


@test
async def ctrl_pins_pump_clock_and_timeout(dut):
    await Terminal(dut).do("source dc", "source external")
    await press(dut.button_view)
    for ctrl1, ctrl2 in (1, 0), (0, 1):
        dut.ctrl1.value, dut.ctrl2.value = ctrl1, ctrl2
        await Timer(1, "us")
        assert values(dut, "sub", "main", "pump_en", "led_red") == [ctrl1, ctrl2, 1, 1]
        assert values(dut, *CHANNEL_LEDS) == [
            ctrl2 if fb in PART.main else ctrl1 if fb in PART.sub else 0 for fb in range(1, 7)
        ]

    rises = [await time_of(RisingEdge(dut.pump_clk)) for _ in range(11)]
    assert 10e6 / (rises[-1] - rises[0]) == approx(PART.pump_hz, rel=1e-4)

    dut.ctrl2.value = 0
    fell = get_sim_time("us")
    assert 0 <= await time_of(FallingEdge(dut.pump_en)) - fell - PART.t_cp_ms * 1000 <= 2
    assert await duties(dut, ["pump_clk", "led_red"]) == approx([0, 0], abs=0.02)
