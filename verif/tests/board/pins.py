"""What each package pin should carry, from amaranth-boards and the manual. Nothing here reads our PCF."""

from typing import NamedTuple

from amaranth_boards.icebreaker import ICEBreakerPlatform


class Pin(NamedTuple):
    number: int
    is_input: bool
    active_low: bool = False


_platform = ICEBreakerPlatform()
_platform.add_resources(_platform.break_off_pmod)

CLOCK_HZ = round(_platform.default_clk_frequency)


def _resource(name, index, subsignal=None):
    resource = _platform.lookup(name, index)
    if subsignal:
        resource = next(each for each in resource.ios if each.name == subsignal)
    (pins,) = resource.ios
    (number,) = pins.map_names(_platform._conn_pins, resource)
    return Pin(int(number), pins.dir == "i", pins.invert)


def _pmod(index, names, inputs=()):
    positions = _platform.connectors["pmod", index].mapping
    return {
        name: Pin(int(positions[str(position)]), name in inputs)
        for name, position in zip(names, (1, 2, 3, 4, 7, 8, 9, 10), strict=True)
    }


CHANNELS = [f"d{number}" for number in range(1, 7)]
#: The LEDs that show those channels.
CHANNEL_LEDS = ["led1", "led2", "led3", "led4", "led5", "led_green"]

PINS = {
    "clk": _resource("clk12", 0),
    "rx": _resource("uart", 0, "rx"),
    "tx": _resource("uart", 0, "tx"),
    "led_red": _resource("led_r", 0),
    "led_green": _resource("led_g", 0),
    **{f"led{number}": _resource("led", number + 1) for number in range(1, 6)},
    **{f"button_{name}": _resource("button", n) for n, name in enumerate(["view", "up", "down", "off"])},
    **_pmod(
        0,
        ["dc", "ctrl1", "ctrl2", "host_dc", "pump_clk", "pump_en", "main", "sub"],
        inputs=["dc", "ctrl1", "ctrl2"],
    ),
    **_pmod(1, [*CHANNELS, "peak_full", "active"]),
}
