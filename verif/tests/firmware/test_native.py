"""The reference driver, compiled for this machine, against the model: every move between levels."""

import os
import subprocess
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from backlit_model.timing import judge
from backlit_model.waveform import US, Line, Stimulus
from tests.firmware.chips import CHIPS, EXAMPLE, levels_at

pytestmark = [pytest.mark.firmware, pytest.mark.needs("cc")]

SEED = int(os.environ.get("SEED") or 1)
STRICT = ["-std=c99", "-O1", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror"]


class Return(NamedTuple):
    time_us: int
    accepted: int
    level: int
    longest_mask_us: int


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    """Make the calls, and give the model's verdict on the pin, and each call's `Return`."""

    @cache
    def program(chip):
        path = tmp_path_factory.mktemp(chip) / "native"
        sources = [EXAMPLE / "backlight.c", Path(__file__).with_name("native.c")]
        subprocess.run(
            ["cc", *STRICT, f"-I{EXAMPLE}", f"-DCHIP=backlight_{chip}", *sources, "-o", path], check=True
        )
        return path

    def run(chip, calls, late_us=0, interrupt_us=0):
        print(f"SEED={SEED}")
        command = [program(chip), str(late_us), str(interrupt_us), str(SEED)]
        said = subprocess.check_output(command, input=" ".join(map(str, ["init", *calls])), text=True)
        rows = [line.split() for line in said.splitlines()]
        edges = np.array([int(row[1]) * US for row in rows if row[0] == "edge"], np.int64)
        returns = [Return(*map(int, row[1:])) for row in rows if row[0] == "return"]
        stimulus = Stimulus(0, returns[-1].time_us * US, {CHIPS[chip].pin: Line(False, edges)})
        return judge(stimulus, chip=chip), returns[1:]

    return run


def every_move(chip):
    """To each level from each, however that was reached, and from off. One call follows another at once."""
    levels = CHIPS[chip].levels
    for index, side, target in product(range(len(levels)), (-1, 1), levels):
        yield from (levels[(index + side) % len(levels)], levels[index], target, "rest")
    for level, restart in product(levels, ("off", "init")):
        yield from (restart, level, levels[len(levels) // 3])


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize(("late_us", "interrupt_us"), [(0, 0), (25, 4000)], ids=["fastest", "slowest"])
def test_every_move_ends_at_its_level_with_no_finding(drive, chip, late_us, interrupt_us):
    calls = list(every_move(chip))
    verdict, returns = drive(chip, calls, late_us, interrupt_us)
    assert list(verdict.findings) == []

    done = [(call, each) for call, each in zip(calls, returns, strict=True) if call != "rest"]
    wanted = [None if call in ("off", "init") else call for call, _ in done]
    assert levels_at([each.time_us * US - 1 for _, each in done], verdict.events) == wanted
    assert [None if each.level < 0 else each.level for _, each in done] == wanted
    assert all(each.accepted for each in returns)


@pytest.mark.parametrize("chip", CHIPS)
def test_a_level_that_does_not_exist_or_is_already_there_sends_nothing(drive, chip):
    levels = CHIPS[chip].levels
    _, (first, *others) = drive(chip, [3, levels[0] - 1, levels[-1] + 1, 256 + 4, 3])
    assert others == [Return(first.time_us, accepted, 3, 0) for accepted in (0, 0, 0, 1)]


@pytest.mark.parametrize(
    ("chip", "calls", "most_us"),
    [
        ("mic2844a", [48], 0),
        ("mic2844a", [40, "off"], 0),
        ("mic2844a", [48, 20], 9),
        ("mic2844a", [20, 48], 110),
        ("mic2844a", [20, 48, 20], 430),
        ("mic2844a", [0], 295),
        ("aw9364", [1], 2),
        ("cat4004a", [3, 4], 2),
    ],
)
def test_interrupts_are_masked_no_longer_than_the_manual_says(drive, chip, calls, most_us):
    assert drive(chip, calls)[1][-1].longest_mask_us == most_us


@pytest.mark.parametrize(("start", "end"), [(48, 17), (17, 48), (0, 16), (16, 0)])
def test_a_move_within_one_range_of_the_mic2844a_shows_no_level_outside_it(drive, start, end):
    verdict, (lit, _) = drive("mic2844a", [start, end])
    shown = {
        event.value for event in verdict.events if event.kind == "level" and event.time > lit.time_us * US
    }
    assert shown | {start} == set(range(min(start, end), max(start, end) + 1))
