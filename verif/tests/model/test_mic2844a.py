"""The MIC2844A model's protocol, against the datasheet's times."""

from fractions import Fraction
from itertools import product

import pytest

from tests.model.bench import CLOCKS_HZ, PHASES, Bench, dc, pulses

MIN, MAX = -1, 1
UP, DOWN = 130, 460
SHUT_DOWN = {"d": 0, "peak_full": 1, "level": 48, "count_up": 0, "active": 0}


def run(*widths_us, **options):
    return Bench("mic2844a", dc(*widths_us), **options)


#: Each name has its window in µs, widths with None for the one on trial, and what shows that it passed.
WINDOWS = {
    "t_PROG_SETUP": ((5, 75), [None, 10, 200], "level", 47),
    "t_PROG_LOW": ((2, 32), [200, None, 10, 10, 10], "level", 47),
    "t_PROG_HIGH": ((2, 32), [200, 10, None, 10, 10], "level", 47),
    "t_PROG_LOW in a preset": ((2, 32), [10, None, 10, 10, 200], "level", 46),
    "t_PROG_HIGH in a preset": ((2, 32), [10, 10, None, 10, 200], "level", 46),
    "t_PROG_HIGH in a one-step change": ((2, 32), [200, DOWN, None, 10, 10], "level", 47),
    "t_MODE_UP": ((100, 160), [200, None, 10], "count_up", 1),
    "t_MODE_DOWN": ((420, 500), [200, UP, 200, None, 10], "count_up", 0),
    "t_DELAY": ((100, None), [200, 10, None, UP, 10], "count_up", 1),
    "t_START_UP": ((140, None), [None, 10], "active", 1),
    "t_SHUTDOWN": ((1260, None), [200, None, 10], "active", 0),
}


@pytest.mark.parametrize("tolerance", ["0", "0.3"])
@pytest.mark.parametrize("name", WINDOWS)
def test_limits_are_inclusive_at_every_phase_and_end_two_clocks_out(name, tolerance):
    limits, widths, output, passed = WINDOWS[name]
    sides = [(side, us) for side, us in zip((MIN, MAX), limits, strict=True) if us]
    for clock_hz, phase, (side, us) in product(CLOCKS_HZ, PHASES, sides):
        limit = us * (1 + side * Fraction(tolerance))
        outside = limit + side * Fraction(2_000_001, clock_hz)
        for trial in limit, outside:
            tried = [trial if width is None else width for width in widths]
            final = run(*tried, clock_hz=clock_hz, phase=phase, tolerance=float(tolerance)).final
            assert (final[output] == passed) == (trial == limit), (clock_hz, phase, float(trial))


@pytest.mark.parametrize(
    ("widths", "levels", "count_up"),
    [
        pytest.param([200], [], 0, id="start-up"),
        pytest.param([40, *pulses(8), 10, 200], list(range(47, 38, -1)), 0, id="nine pulses preset 39"),
        pytest.param([90, *pulses(5), 50, 200, *pulses(2)], [47], 0, id="missed preset, then a step"),
        pytest.param([3, *pulses(5), 50, 200], [], 0, id="early preset"),
        pytest.param([200, *pulses(1)], [], 0, id="the first edge is ignored"),
        pytest.param([200, *pulses(4)], [47, 46, 45], 0, id="n + 1 pulses"),
        pytest.param([200, *pulses(51)], [*range(47, -1, -1), 48, 47], 0, id="roll-over down"),
        pytest.param([200, UP, 200, *pulses(3)], [0, 1], 1, id="roll-over up"),
        pytest.param([200, UP, 10, 10, 200, DOWN, 10, 10, 10], [0, 48], 0, id="one-step changes"),
        pytest.param([200, UP, 200, UP, 200], [], 1, id="mode pulses do not step"),
        pytest.param([200, 10, 10, 300, 10, 10, 10], [47], 0, id="a step does not wait for its low"),
        pytest.param([200, 10, 50, UP, 10, 10, 10], [], 0, id="no step after a refused mode pulse"),
        pytest.param([10, 10, 120, UP, 10, 10, 200], [47], 0, id="no mode change in a preset"),
        pytest.param([200, UP, 200, 60, 200, 300, 200, 1000, 10], [], 1, id="lows that fit no window"),
        pytest.param([200, UP, 10, 1300, 40, 10, 200], [0, 48, 47], 0, id="shutdown forgets"),
        pytest.param([10, 1300, 50, 10, 200], [47, 48, 47], 0, id="shutdown in a preset"),
        pytest.param([90, 1300, 50, 10, 200], [47], 0, id="shutdown after a missed preset"),
    ],
)
def test_sequence(widths, levels, count_up):
    bench = run(*widths)
    assert bench.values("level") == levels
    assert (bench.final["count_up"], bench.final["active"]) == (count_up, 1)


@pytest.mark.parametrize("clock_hz", CLOCKS_HZ)
def test_outputs_settle_within_eight_clocks_of_their_cause(clock_hz):
    for phase in PHASES:
        bench = run(200, UP, 10, 1300, clock_hz=clock_hz, phase=phase)
        wake, _, mode, step, _ = bench.times
        start_up, shutdown = wake + 140 * bench.clocks_per_us, step + 1260 * bench.clocks_per_us
        for name, cause in {"active": start_up, "count_up": mode, "level": step, "peak_full": step}.items():
            (first, _), (second, _) = bench.changes(name)
            assert 0 <= first - cause <= 8
            assert 0 <= second - shutdown <= 8


def test_leds_are_lit_exactly_while_active_and_a_short_low_does_not_blank_them():
    bench = run(130, 10, 300, 1250, 50, 1400)
    (on, _), _ = bench.changes("active")
    assert bench.us(on) >= 280
    assert (bench.dense("d") == bench.dense("active") * 0b111111).all()
    assert bench.final == SHUT_DOWN


def test_reset_acts_at_once_and_a_high_pin_then_starts_the_chip():
    clock = Fraction(1, 12)
    bench = Bench("mic2844a", [*dc(200, UP, 10, 10, 50), (clock, {"rst": 1}), (200, {"rst": 0})])
    reset = int(bench.times[-3])
    before, after = map(bench.outputs.unpack, bench.prediction.dense()[reset - 1 : reset + 1])
    assert before == {"d": 0b111111, "peak_full": 0, "level": 0, "count_up": 1, "active": 1}
    assert after == SHUT_DOWN
    assert 140 <= bench.us(bench.changes("active")[-1][0] - reset) <= 141


def test_reset_drops_a_step_in_flight():
    clock = Fraction(1, 12)
    bench = Bench("mic2844a", [*dc(200, 10, 10, clock), (clock, {"rst": 1}), (10, {"rst": 0})])
    assert bench.values("level") == []
