"""What the clockless decoder says that a MIC2844A does."""

import random
from itertools import accumulate

import numpy as np
import pytest

from backlit_model.mic2844a import Mic2844aModel
from backlit_model.ports import MIC_INPUTS, MIC_OUTPUTS
from backlit_model.timing import StartState, judge
from backlit_model.trace import Changes
from backlit_model.waveform import US
from tests.check.waves import PS, built, dc, events

OFF = {"active": False, "level": 48, "count_up": False}


def test_nine_pulses_preset_39_as_one_event():
    assert events(judge(dc(100, 20, *[10, 10] * 8, 10, 1000))) == [(430, "start", 39)]


def test_steps_modes_roll_over_and_shutdown():
    verdict = judge(dc(100, 1000, 10, 10, 10, 200, 130, 10, 10, 10, 10, 200, 130, 200, 2000))
    assert events(verdict) == [
        (240, "start", 48),
        (1120, "level", 47),
        (1460, "mode", 1),
        (1470, "level", 48),
        (1490, "level", 0),
        (3290, "shutdown", 0),
    ]
    assert verdict.final == OFF


@pytest.mark.parametrize(
    ("widths", "final"),
    [
        ((100,), OFF),
        ((100, 140 - PS), OFF),
        ((100, 140), OFF | {"active": True}),
        ((100, 20, 10, 100), OFF | {"level": 47}),
        ((100, 1000, 1260 - PS), OFF | {"active": True}),
        ((100, 1000, 1260), OFF),
        ((100, 1000, 130), OFF | {"active": True}),
    ],
)
def test_the_end_of_the_capture(widths, final):
    assert judge(dc(*widths)).final == final


def test_a_chip_that_is_already_on():
    start = StartState(10, count_up=True)
    assert events(judge(dc(5, 10, 10, 10, 500, initial=True), start)) == [(25, "level", 11)]
    assert events(judge(dc(0, 5, 10, 10, 10, 500), start)) == [(25, "level", 11)]
    assert events(judge(dc(460, 10, 10, 500), start)) == [(460, "mode", 0), (470, "level", 9)]
    assert events(judge(dc(2000), start)) == [(1260, "shutdown", 0)]
    with pytest.raises(ValueError, match="0 to 48"):
        judge(dc(10), StartState(49))


def test_a_chip_that_is_off_wakes_on_a_line_that_starts_high():
    assert events(judge(dc(20, 10, 500, initial=True))) == [(170, "start", 47)]


@pytest.mark.parametrize("seed", range(12))
def test_random_traffic_agrees_with_the_clock_exact_model(seed):
    """Whole microseconds are whole clocks, and those outside a window miss it by more than two."""
    print(f"seed {seed}")
    choose = random.Random(seed).choice
    highs = [10] * 12 + [1, 2, 4, 5, 32, 33, 75, 76, 99, 100, 139, 140, 700, 2500]
    lows = [10] * 12 + [1, 2, 32, 33, 99, 100, 160, 161, 419, 420, 500, 501, 1259, 1260]
    widths = [50, *(choose(pool) for _ in range(400) for pool in (highs, lows)), 300]
    *edges, cycles = (12 * time for time in accumulate(widths, initial=0))
    words = [MIC_INPUTS.pack(dc=index % 2) for index in range(len(edges))]
    outputs = Mic2844aModel().predict(Changes.from_events(edges, words, cycles))

    expected, was = [], OFF
    for clock, word in zip(outputs.steady.at.tolist(), outputs.steady.words, strict=True):
        now, time = MIC_OUTPUTS.unpack(word), round((clock - 4) / 12)
        if now["active"] != was["active"]:
            expected.append((time, "start", now["level"]) if now["active"] else (time, "shutdown", 0))
        elif now["active"]:
            changed = [name for name in ("level", "count_up") if now[name] != was[name]]
            expected += [(time, name.replace("count_up", "mode"), now[name]) for name in changed]
        was = now

    result = built("mic2844a", dc(*widths))
    assert events(result) == expected
    assert {kind for _, kind, _ in expected} == {"start", "level", "mode", "shutdown"}
    assert result.final == {name: was[name] for name in OFF}
    duties = [outputs.high_clocks(bit) / cycles for bit in range(6)]
    assert [channel.duty for channel in result.channels] == pytest.approx(duties, abs=2e-4)

    # Each width has at most one finding, and no limit is broken without one.
    times = result.findings.time
    assert len(np.unique(times)) == len(times)
    assert set(times.tolist()) <= {clock // 12 * US for clock in edges}
    assert {margin.time for margin in result.margins if margin.margin < 0} <= set(times.tolist())
