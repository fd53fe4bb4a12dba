"""The proofs can fail: each of these broken designs breaks the property that it should."""

from fractions import Fraction
from unittest.mock import patch

import pytest

from backlit import host
from backlit.adm884x import ADM884x
from backlit.adm884x import core as adm884x_core
from backlit.adm884x import datasheet as adm884x_datasheet
from backlit.adm884x.pump import Pump
from backlit.mic2844a import datasheet as mic2844a_datasheet
from backlit.mic2844a.channels import ChannelRing
from backlit.mic2844a.counter import LevelCounter
from backlit.mic2844a.decoder import Decoder
from backlit.pulse_counter import AW9364, CAT4004, CAT4004A, PulseCounterCore
from formal import sby
from formal.designs import DESIGNS
from formal.faults import edited
from formal.limits import CLOCK_HZ
from formal.replay import replay

CLOCK_US = Fraction(1_000_000, CLOCK_HZ)
PUMP_PERIOD_US = Fraction(2, 3)


def mic2844a_limit(name, microseconds):
    return patch.object(mic2844a_datasheet, name, microseconds)


def host_pulse(state, microseconds):
    return patch.dict(host.PULSES, {state: (host.PULSES[state][0], microseconds)})


def figures(part, **changes):
    return patch.object(part, "FIGURES", part.FIGURES._replace(**changes))


FAULTS = {
    "mic2844a": {
        "level_in_range": edited(LevelCounter, "Mux(up, at_top,", "Mux(up, 0,"),
        "level_moves_by_one": edited(LevelCounter, "Mux(rolls_over, TOP_LEVEL,", "Mux(rolls_over, 32,"),
        "steps_by_the_rule": mic2844a_limit("T_PROG", (2 + CLOCK_US, 32)),
        "steps_only_by_the_rule": mic2844a_limit("T_PROG_SETUP", (5, 75 + CLOCK_US)),
        "mode_pulse_keeps_level": edited(
            Decoder, "m.d.sync += self.step.eq(", "m.d.sync += self.step.eq(after_mode_up | "
        ),
        "long_low_resets": mic2844a_limit("T_SHUTDOWN", 1260 + CLOCK_US),
        "dark_outside_on": edited(ChannelRing, "self.d.eq(0)", "self.d[:5].eq(0)"),
    },
    "adm8846": {
        "never_stops_early": patch.object(adm884x_core, "T_CP", 15_000 - PUMP_PERIOD_US),
        "always_stops": patch.object(adm884x_core, "T_CP", 15_002),
        "no_short_pulse": edited(Pump, "high & self.enable", "high & self.enable & ~last"),
        "phases_never_touch": edited(Pump, "conducting & high, conducting & ~high", "high, ~high"),
        "gain_obeys_thresholds": patch.object(adm884x_datasheet, "BETWEEN_1_5X_AND_1X", (4769, 4810)),
        "gain_holds_in_phase": edited(ADM884x, "pump.idle_next", "1"),
    },
    "adm8843": {
        "sinks_follow_pins": edited(ADM884x, "self.ctrl1, self.ctrl2", "self.ctrl2, self.ctrl1"),
    },
    "aw9364": {
        "steps_only_by_the_rule": figures(AW9364, t_lo=Fraction("0.5") - CLOCK_US),
        "long_low_resets": figures(AW9364, t_off=2500 + CLOCK_US),
    },
    "cat4004": {
        "level_in_range": figures(CAT4004, bottom=0),
        "lights_at_the_top": edited(PulseCounterCore, "high & self.active", "high"),
    },
    "cat4004a": {
        "steps_by_the_rule": figures(CAT4004A, t_lo=Fraction("0.2") + CLOCK_US),
        "on_until_t_off": figures(CAT4004A, t_off=3000 - CLOCK_US),
    },
    "mic2844a_host": {
        "lows_are_legal": host_pulse(host.HostState.MODE_UP, 160 + CLOCK_US),
        "highs_are_legal": host_pulse(host.HostState.PROG_HIGH, 32 + CLOCK_US),
        "first_high_is_legal": host_pulse(host.HostState.PROG_HIGH, 5 - CLOCK_US),
        "mode_pulse_follows_delay": host_pulse(host.HostState.DELAY, 100),
        "shutdown_follows_reset": host_pulse(host.HostState.SHUTDOWN, 1260 - 3 * CLOCK_US),
    },
    "mic2844a_loopback": {
        "reaches_the_level": edited(host.MIC2844AHost, "level[4:].all()", "level[5]"),
        "belief_is_true": host_pulse(host.HostState.DELAY, 130),
        "ready_in_time": host_pulse(host.HostState.SHUTDOWN, 1500 + 2 * CLOCK_US),
        "lights_at_the_level": host_pulse(host.HostState.PROG_HIGH, 150),
    },
}


@pytest.mark.parametrize(("name", "broken"), [(name, broken) for name in FAULTS for broken in FAULTS[name]])
def test_fault(name, broken, folder):
    is_deep = broken in ("never_stops_early", "always_stops")  # a free search would take minutes
    with FAULTS[name][broken]:
        result = sby.refute(DESIGNS[name], folder, broken, guided=is_deep)
    assert (result.status, result.failed) == ("FAIL", {broken}), result.log


@pytest.mark.parametrize(
    ("name", "broken"),
    [
        ("mic2844a", "long_low_resets"),
        ("adm8846", "never_stops_early"),
        ("aw9364", "long_low_resets"),
        ("mic2844a_host", "lows_are_legal"),
    ],
)
def test_fault_stops_the_induction(name, broken, folder):
    """The proof task itself, on a fault that lies thousands of clocks beyond its base case."""
    with FAULTS[name][broken]:
        result = sby.prove(DESIGNS[name], folder)
    assert result.status == "UNKNOWN", result.log


def test_replay_refuses_a_trace_of_a_broken_design(folder):
    """It goes wrong only at its last step."""
    with FAULTS["mic2844a"]["long_low_resets"]:
        (trace,) = sby.refute(DESIGNS["mic2844a"], folder, "long_low_resets").traces
    with pytest.raises(AssertionError, match="the core gives"):
        replay(DESIGNS["mic2844a"], trace)
