"""Which situations `conformance` plays, and what its coverage says of the others. No simulator is needed."""

from collections import Counter
from itertools import takewhile
from random import Random

import pytest

from backlit_model.waveform import MS, NS, SECOND, US
from cocotbext.backlit.families import family_of
from cocotbext.backlit.plan import Plan
from cocotbext.backlit.sequence import DesignUnderTest, Randomizer

CLOCK = 100 * NS


def plan(chip, leave_out=(), thorough=False):
    family = family_of(chip)
    ports = frozenset({*family.part.inputs.widths, *family.part.outputs.widths}) - set(leave_out)
    design = DesignUnderTest(CLOCK, CLOCK, 2 * US, family.options, ports, thorough)
    return Plan(chip, design, Randomizer(Random(1), CLOCK, 0))


def situations(*arguments, only=None, **keywords):
    return [step.situation for step in plan(*arguments, **keywords).steps(only)]


def judged(chip, leave_out=()):
    """Each output that is connected, in each situation, and for how long at most."""
    times = Counter()
    for situation in situations(chip, leave_out):
        for output in set(situation.outputs) - set(leave_out):
            times[situation.name, output] += situation.transaction[-1][0]
    return times


@pytest.mark.parametrize("chip", ["mic2844a", "adm8846", "aw9364"])
def test_connecting_an_output_never_weakens_the_test(chip):
    for port in family_of(chip).part.outputs.widths:
        assert judged(chip, [port]) <= judged(chip), port


def test_a_reset_takes_the_place_of_no_shutdown():
    with_a_reset = [situation.transaction for situation in situations("mic2844a")]
    assert all(situation.transaction in with_a_reset for situation in situations("mic2844a", ["rst"])[:-1])


@pytest.mark.parametrize(
    ("chip", "longest", "states"),
    [("mic2844a", SECOND / 700, 49 + 1), ("adm8846", 15 * MS, 3 * 3 + 1 + 2), ("aw9364", 2500 * US, 16 + 1)],
)
def test_each_steady_state_is_held_for_twice_the_longest_time(chip, longest, states):
    holds = [situation for situation in situations(chip) if situation.name.startswith("a hold")]
    assert len({hold.name for hold in holds}) == states
    for hold in holds:
        least = hold.early_check.least if hold.early_check else sum(width for width, _ in hold.transaction)
        assert least >= 2 * longest, hold.name


@pytest.mark.parametrize("chip", ["mic2844a", "adm8846", "aw9364"])
def test_no_situation_needs_a_long_replay(chip):
    whole = plan(chip)
    for name in whole.coverage(()).bins:
        steps = whole.steps(name)
        assert all(name.lower() in step.situation.name.lower() for step in steps if step.wanted)
        lead_in = takewhile(lambda step: not step.wanted, steps)
        assert sum(width for step in lead_in for width, _ in step.situation.transaction) < 65 * MS, name


def test_only_what_the_design_cannot_show_is_excluded():
    assert not plan("mic2844a").coverage(()).excluded
    coverage = plan("adm8846", ["rst", "vcc_mv", "gain"]).coverage({"the first start"})
    assert coverage.hit == {"the first start"} and "a high for longer than t_CP" in coverage.missed
    assert coverage.excluded["a reset while the pump runs"] == "it needs rst"
    assert coverage.excluded["the supply over its whole range"] == "it needs vcc_mv"
    assert coverage.bins | coverage.excluded.keys() == plan("adm8846").coverage(()).bins
    only_level = plan("mic2844a", ["active", "d"]).coverage(())
    assert only_level.excluded["a shutdown"] == "it needs active or d" and "Count Up" in only_level.bins


@pytest.mark.parametrize(
    ("only", "error", "message"),
    [
        ("rollover from 48 to 0", ValueError, "nearest are 'the roll-over from 48 to 0'"),
        (["Count Up", "overflows"], ValueError, "only='overflows' selects nothing: .* needs thorough=True"),
        ("a reset while on", ValueError, "cannot be played, as it needs rst"),
        ([], TypeError, "only takes a part of a situation's name"),
        (3, TypeError, "not 3"),
    ],
)
def test_a_choice_of_nothing_is_refused(only, error, message):
    with pytest.raises(error, match=message):
        plan("mic2844a", ["rst"]).steps(only)
