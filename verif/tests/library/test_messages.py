"""A failure names the rule first, and blames nothing that had no part in it."""

import subprocess
import sys

import pytest

from backlit_model.waveform import US
from cocotbext.backlit.history import X
from tests.library.records import Record, history, widths

PRESET_45 = (20, 10, 10, 10, 10, 10, 200)


def played(chip, *microseconds):
    return Record(chip, widths(chip, *microseconds))


def test_a_missing_roll_over_is_called_that():
    record = played("cat4004", 50, *(20, 20) * 6).force("level", 1, 270, 290)
    assert record.fault().splitlines() == [
        "Roll-over: a step from level 1 leads to 6.",
        "  At 272.2 µs, level is 1, but the datasheet has 6, since the rising edge at 270 µs (within=2 µs)",
    ]


def test_counting_on_the_wrong_edge_is_blamed_on_that_edge():
    message = played("cat4004", 50, 20, 50).force("level", 5, 50.3, 80).fault()
    assert message.startswith("Counting edge") and message.endswith("since the falling edge at 50 µs")


def test_a_chip_that_switches_off_too_soon_is_not_blamed_for_the_level_that_it_then_shows():
    record = played("cat4004", 50, 20, 50, 90, 50).force("level", 6, 200, 260).force("active", 0, 200.1, 210)
    assert record.fault().startswith("t_LO: the chip stays on")


@pytest.mark.parametrize("output", ["active", "d"])
def test_a_change_that_comes_too_soon_is_not_blamed_on_the_reset(output):
    message = played("mic2844a", *PRESET_45).force(output, 1, 100, 101).fault()
    assert "t_START_UP" in message and message.endswith(", as before")


def test_an_output_is_not_called_slow_if_it_took_another_input_to_get_there():
    traffic = [word for vcc_mv in (3600, 3320, 3000) for word in widths("adm8846", 20, vcc_mv=vcc_mv)]
    assert "gets there 10 µs after" in Record("adm8846", traffic).force("gain", 1, 20, 30).fault()
    message = Record("adm8846", traffic).force("gain", 1, 20, 41).fault()
    assert message.startswith("Gain thresholds") and "gets there" not in message


def test_with_no_level_a_wrong_duty_may_be_a_wrong_count():
    sent, taken = (widths("mic2844a", 20, *pulses, 6000) for pulses in ((10, 10, 10), (30,)))
    assert "may instead have miscounted" in Record("mic2844a", sent, fed=taken, leave_out=["level"]).fault()
    assert Record("mic2844a", sent, fed=taken).fault().startswith("Preset")


def test_an_edge_that_must_be_ignored_is_given_with_its_time():
    record = played("mic2844a", 20, 10, 10, 10, 10, 10, 60, 10, 200).force("level", 44, 131, 135)
    assert record.fault().endswith("the datasheet has 45 or 48, since the falling edge at 130 µs")


def test_overlapping_phases_are_called_that():
    record = Record("adm8846", widths("adm8846", 100, vcc_mv=3600)).force("pump_phase", 3, 50, 50.1)
    assert record.fault().startswith("Phase overlap")


@pytest.mark.parametrize("shown", [0, 13, X])
@pytest.mark.parametrize(("chip", "low"), [("mic2844a", 1400), ("cat4004", 1600)])
def test_the_level_is_the_designs_own_while_the_chip_is_off(chip, low, shown):
    record = played(chip, 0, 20, *PRESET_45, low, 200)
    level, active = record.signals["level"], record.signals["active"]
    times = sorted({*level.times, *active.times})
    record.signals["level"] = history(((t, level.at(t) if active.at(t) else shown) for t in times), shown)
    assert not record.fault()
    assert record.force("level", shown, record.end / US - 20, record.end / US).fault()


@pytest.mark.parametrize(
    ("cocotb", "message"),
    [
        ("__version__ = '2.0.1'", "ImportError: cocotbext.backlit needs cocotb 2.1 or later, but 2.0.1 is"),
        ("__version__ = '1.9.2'", "needs cocotb 2.1 or later, but 1.9.2 is installed"),
        ("raise ModuleNotFoundError(name='cocotb')", "needs cocotb 2.1 or later: install"),
    ],
)
def test_an_old_or_missing_cocotb_is_named(cocotb, message, tmp_path):
    (tmp_path / "cocotb.py").write_text(cocotb)
    command = [sys.executable, "-X", "utf8", "-c", "import cocotbext.backlit"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    assert result.returncode == 1 and message in result.stderr.splitlines()[-1]
