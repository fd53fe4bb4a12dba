"""The example sketch on a simulated ATmega328P under a heavy interrupt load, through `check` and `run`."""

import os
import re
import shutil
import subprocess

import pytest
from vcdvcd import VCDVCD

from tests.firmware.chips import CHIPS, EXAMPLE, levels_at

pytestmark = [pytest.mark.firmware, pytest.mark.needs("simavr")]


#: Moves the backlight with interrupts masked, then enabled. Pins 3 and 4 show how each move left them.
RESTORING_SKETCH = """
#include "arduino_port.h"
#include "backlight.h"

static void writePin(bool high) { digitalWrite(2, high); }
static const backlight_port port = {writePin, delayUs, maskInterrupts, restoreInterrupts};
static backlight light;

static void moveAndReport(int level, uint8_t pin)
{
    backlight_set(&light, level);
    pinMode(pin, OUTPUT);
    digitalWrite(pin, bit_is_set(SREG, SREG_I) != 0);
}

void setup() { backlight_init(&light, &CHIP, &port); }

void loop()
{
    cli();
    moveAndReport(9, 3);
    sei();
    moveAndReport(5, 4);
}
"""


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    """Run the sketch, and give its trace. One folder serves all, so that the Arduino core is built once."""
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("sketch") / "a copy")
    example = (EXAMPLE / "firmware.ino").read_text()
    port = (EXAMPLE / "arduino_port.h").read_text()

    def run(chip, *, sketch=example, masked=True):
        (folder / "firmware.ino").write_text(sketch)
        (folder / "arduino_port.h").write_text(port if masked else port.replace("cli();", ""))
        flags = [f"-DCHIP=backlight_{chip}", "-DDWELL_MS=2", "-Wall", "-Wextra", "-Werror"]
        command = ["sh", "simavr/run.sh", "-DINTERRUPT_LOAD", *flags]
        subprocess.run(command, cwd=folder, check=True, timeout=300)
        return folder / "build/trace.vcd"

    return run


def tour(chip):
    """The levels at which the sketch rests."""
    levels = list(CHIPS[chip].levels)
    return [*levels, *reversed(levels[:-1]), levels[-1], levels[-1] // 2, None]


def judged(backlit, command, chip, path):
    """The command's status, its findings' rules, and the level each time that the sketch lights its LED."""
    expected = ",".join("off" if level is None else str(level) for level in tour(chip))
    options = ["--map", f"{CHIPS[chip].pin}=pin2", "--expect", expected, "--strict", "--json"]
    outcome = backlit(command, chip, path, *options)
    dump = VCDVCD(str(path), signals=["logic.pin13"])
    rests = [
        float(tick * dump.timescale["timescale"]) for tick, value in dump["logic.pin13"].tv if value == "1"
    ]
    events = [(event["t_s"], event["kind"], event.get("level")) for event in outcome.json["events"]]
    return outcome.status, {each["rule"] for each in outcome.json["findings"]}, levels_at(rests, events)


@pytest.mark.parametrize("chip", CHIPS)
def test_every_level_is_reached_with_no_finding(backlit, trace, chip):
    path = trace(chip)
    for command in "check", "run":
        assert judged(backlit, command, chip, path) == (0, set(), tour(chip))


@pytest.mark.parametrize("chip", CHIPS)
def test_without_the_masking_it_fails(backlit, trace, chip):
    status, rules, _ = judged(backlit, "check", chip, trace(chip, masked=False))
    assert status == 1 and rules & {"t_PROG_LOW", "t_LO"}


def test_a_miscount_fails_though_every_width_is_legal(backlit, trace):
    example = (EXAMPLE / "firmware.ino").read_text()
    one_too_low = example.replace("show(CHIP.highest / 2);", "show(CHIP.highest / 2 - 1);")
    status, rules, _ = judged(backlit, "check", "cat4004", trace("cat4004", sketch=one_too_low))
    assert (status, rules) == (1, {"expected"})


def test_the_manuals_check_passes(backlit, trace):
    manual = (EXAMPLE.parents[1] / "docs/firmware.md").read_text(encoding="utf-8")
    chip, options = re.search(
        r"^backlit check (\w+) build/trace.vcd (.*--expect.*)", manual, re.MULTILINE
    ).groups()
    assert backlit("check", chip, trace(chip), *options.split()).status == 0


def test_interrupts_are_left_as_they_were_found(trace):
    dump = VCDVCD(str(trace("aw9364", sketch=RESTORING_SKETCH)))
    assert [dump[f"logic.pin{pin}"].tv[-1][1] for pin in (3, 4)] == ["0", "1"]


@pytest.mark.parametrize(
    ("variable", "advice"),
    [
        ("ARDUINO_AVR", ["apt-get install arduino-core-avr", "set ARDUINO_AVR"]),
        ("SIMAVR_INCLUDE", ["apt-get install libsimavr-dev", "set SIMAVR_INCLUDE"]),
        ("PATH", ["apt-get install gcc-avr"]),
    ],
)
def test_the_script_says_what_to_install_before_it_builds_anything(tmp_path, variable, advice):
    command = [shutil.which("sh"), EXAMPLE / "simavr/run.sh"]
    env = os.environ | {variable: str(tmp_path)}
    ran = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert ran.returncode == 2 and all(words in ran.stderr for words in advice)
    assert not list(tmp_path.iterdir())
