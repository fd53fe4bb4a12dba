"""constraints/icebreaker.pcf and the manual, against amaranth-boards."""

import re

from tests.board.manual import CHECKOUT, manual
from tests.board.pins import CLOCK_HZ, PINS

PCF = (CHECKOUT / "constraints/icebreaker.pcf").read_text()


def port_of(name):
    """Its name in the gateware, where LED1 and D1 are bit 0 of a bus."""
    if member := re.fullmatch(r"(led|d)(\d)", name):
        return f"{member[1]}[{int(member[2]) - 1}]"
    return f"{name}_n" if PINS[name].active_low else name


def test_the_pcf_has_the_pins_and_polarities_of_amaranth_boards():
    placed = re.findall(r"^set_io (?:-pullup yes )?(\S+) (\d+)$", PCF, re.MULTILINE)
    assert sorted(placed) == sorted((port_of(name), str(pin.number)) for name, pin in PINS.items())


def test_the_pcf_has_the_clock_of_amaranth_boards():
    assert re.findall(r"^set_frequency (.*)", PCF, re.MULTILINE) == [f"clk {CLOCK_HZ / 1e6:g}"]


def test_only_the_serial_input_is_pulled_up():
    assert re.findall(r"-pullup yes (\S+)", PCF) == ["rx"]


def test_the_manual_has_the_same_pmod_pins():
    rows = re.findall(r"^\| PMOD1[AB] \| \d+ \| (\d+) \| `(\w+)` \| (in|out) \|", manual(), re.MULTILINE)
    assert len(rows) == 16
    for number, name, direction in rows:
        assert PINS[name] == (int(number), direction == "in", False)
