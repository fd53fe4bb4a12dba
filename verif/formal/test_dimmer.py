"""The dimmer's proof, its covers, and the faults that it must refuse.

The properties speak of each channel's own periods, and would be false of just any 240 slots. At 100 % duty, a
pulse runs on through many periods. And at start-up a channel joins its period part-way, so its first two
pulses may start as little as 40 slots apart.

The covers and faults are found by random simulation of the harness, and are not played again on the core.
"""

from unittest.mock import patch

import pytest

from backlit.mic2844a import duty_table
from backlit.mic2844a.channels import ChannelRing
from backlit.mic2844a.dimmer import PwmDimmer
from formal import sby
from formal.designs import DIMMER
from formal.faults import edited
from formal.random_search import search

PROPERTIES = {label for label in DIMMER.labels("assert") if not label.startswith("lemma_")}


def one_more_slot_at(level):
    duties = list(duty_table.DUTY_SLOTS)
    duties[level] += 1
    return patch.object(duty_table, "DUTY_SLOTS", tuple(duties))


#: Each fault, and the property that it must break.
FAULTS = {
    "one_duty_a_slot_long": (one_more_slot_at(39), "held_level_gives_table_1"),
    "channels_in_reverse": (
        edited(PwmDimmer, "self.d.eq(ring.d)", "self.d.eq(ring.d[::-1])"),
        "held_level_gives_table_1",
    ),
    "slot_a_clock_long": (
        edited(PwmDimmer, "self._slot_clocks -", "self._slot_clocks + 1 -"),
        "held_level_gives_table_1",
    ),
    "ended_pulse_comes_back": (
        edited(ChannelRing, "self.d | may_start", "~self.d | self.d"),
        "one_pulse_in_a_period",
    ),
    "pulse_outlasts_its_duty": (
        edited(ChannelRing, "within_duty & (", "(within_duty | self.d & own_sector) & ("),
        "pulse_within_longest_duty",
    ),
}


def test_prove_dimmer(folder):
    result = sby.prove(DIMMER, folder)
    assert result.status == "PASS", result.log
    assert result.checked == DIMMER.labels("assert")


def test_cover_dimmer(folder):
    """The search breaks no property of the sound dimmer, so what it finds in a faulty one is the fault."""
    covers = DIMMER.labels("cover")
    assert search(DIMMER, folder, covers | PROPERTIES) == covers


@pytest.mark.parametrize("name", FAULTS)
def test_dimmer_fault(name, folder):
    fault, broken = FAULTS[name]
    with fault:
        assert search(DIMMER, folder, {broken}) == {broken}


@pytest.mark.parametrize("name", ["one_duty_a_slot_long", "ended_pulse_comes_back"])
def test_dimmer_fault_stops_the_induction(name, folder):
    fault, _ = FAULTS[name]
    with fault:
        result = sby.prove(DIMMER, folder)
    assert result.status in ("FAIL", "UNKNOWN"), result.log
