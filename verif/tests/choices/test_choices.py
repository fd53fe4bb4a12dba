"""Each choice's scenario ends dark under our reading, and brightly lit under its other readings alone."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from backlit_model.mic2844a import MIC2844A, Mic2844aModel
from backlit_model.trace import Changes
from backlit_model.waveform import SECOND
from backlit_sim.inputs import read
from tests.choices import readings

ROOT = Path(__file__).parents[3]
CLOCK_HZ = 12e6
DARK = 16
#: The scenario is stretched by each of these, as a chip that is fast or slow would see it.
STRETCHES = 0.85, 1, 1.15

OTHER_READINGS = {
    "late_preset": [readings.TakesLateFirstFall, readings.StepsAfterLateFirstFall],
    "preset_widths": [readings.CountsEachFallInSetup],
    "step_edge": [readings.StepsAtTheRise],
    "delay": [readings.NeedsTheLongerDelay],
    "low_60us": [readings.StepReachesCountUp, readings.CountUpReachesStep],
    "low_260us": [readings.CountUpReachesCountDown, readings.CountDownReachesCountUp],
    "low_800us": [readings.CountDownReachesShutdown, readings.ShutdownReachesCountDown],
}
VARIANTS = [readings.TakesBriefPulses, *(each for others in OTHER_READINGS.values() for each in others)]


def example(choice):
    return f"example:mic2844a_choice_{choice}"


@cache
def stimulus_of(choice):
    return read("mic2844a", example(choice))


def final_levels(choice, model):
    """The levels at which `model` ends, at every stretch. It must end switched on."""
    stimulus = stimulus_of(choice)
    edges = stimulus.pins["dc"].edges
    words = [model.inputs.pack(dc=number % 2) for number in range(len(edges) + 1)]
    levels = set()
    for stretch in STRETCHES:
        *at, end = np.round(np.array([0, *edges, stimulus.end]) * (stretch * CLOCK_HZ / SECOND)).astype(int)
        prediction = model().predict(Changes.from_events(at, words, int(end)))
        final = model.outputs.unpack(int(prediction.steady.words[-1]))
        assert final["active"]
        levels.add(final["level"])
    return levels


def share_of_full_current(level):
    peak = 1 if level >= MIC2844A.FIRST_FULL_PEAK_LEVEL else MIC2844A.REDUCED_PEAK_PERCENT / 100
    return peak * MIC2844A.DUTY_PERCENT[level] / 100


@pytest.mark.parametrize("choice", OTHER_READINGS)
def test_our_reading_ends_dark(backlit, choice):
    assert final_levels(choice, Mic2844aModel) == {DARK}
    assert backlit("check", "mic2844a", example(choice), "--json").json["final"]["level"] == DARK


@pytest.mark.parametrize("choice", OTHER_READINGS)
def test_each_other_reading_ends_brightly_lit(choice):
    for variant in OTHER_READINGS[choice]:
        assert min(map(share_of_full_current, final_levels(choice, variant))) > 0.3, variant.__name__


@pytest.mark.parametrize("choice", OTHER_READINGS)
def test_no_other_choice_makes_a_difference(choice):
    others = [variant for variant in VARIANTS if variant not in OTHER_READINGS[choice]]
    assert [variant.__name__ for variant in others if final_levels(choice, variant) != {DARK}] == []


def test_the_manual_lists_the_scenarios_that_ship_and_all_are_tested():
    listed = re.findall(r"example:mic2844a_choice_\w+", (ROOT / "docs/mic2844a.md").read_text("utf-8"))
    shipped = {f"example:{path.stem}" for path in (ROOT / "sim/backlit_sim/examples").glob("*_choice_*")}
    assert set(listed) == shipped == set(map(example, OTHER_READINGS))
