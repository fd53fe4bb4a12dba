# amaranth: UnusedElaboratable=no
"""What the components accept, and that each size of timer counts right."""

import warnings

import pytest
from amaranth import Fragment
from amaranth.lib import wiring
from amaranth_boards.arty_a7 import ArtyA7_35Platform
from amaranth_boards.icebreaker import ICEBreakerPlatform

import backlit
from backlit import stopwatch

COMPONENTS = [getattr(backlit, name) for name in backlit.__all__]


@pytest.mark.parametrize("component", COMPONENTS)
def test_the_clock_is_6_to_200_mhz(component):
    for clock_hz in 6e6, 200_000_000:
        core = component(clock_hz=clock_hz)
        assert isinstance(core, wiring.Component) and core.clock_hz == clock_hz
    assert component().clock_hz == 12e6
    for clock_hz in 5_999_999, 200_000_001, 0, float("nan"), float("inf"), "12MHz":
        with pytest.raises((ValueError, TypeError), match="6 to 200 MHz"):
            component(clock_hz=clock_hz)


@pytest.mark.parametrize("component", COMPONENTS)
def test_the_default_clock_on_a_platform_with_another_is_warned_of(component):
    with pytest.warns(UserWarning, match=f"{component.__name__} is built for .* 12 MHz, but .* 100 MHz"):
        Fragment.get(component(), ArtyA7_35Platform())

    unclocked = type("Unclocked", (ArtyA7_35Platform,), {"default_clk": None})
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        Fragment.get(component(clock_hz=12e6), ArtyA7_35Platform())
        for platform in ICEBreakerPlatform(), unclocked(), None:
            Fragment.get(component(), platform)


@pytest.mark.parametrize("tolerance", [-0.01, 0.303, 1])
def test_a_tolerance_at_which_windows_meet_is_refused(tolerance):
    with pytest.raises(ValueError, match=r"0 to 0\.3"):
        backlit.MIC2844A(tolerance=tolerance)


@pytest.mark.parametrize("width", range(3, 21))
def test_every_lfsr_is_of_full_length(width):
    assert len(set(stopwatch._lfsr_states(width, 2**width - 1))) == 2**width - 1


@pytest.mark.parametrize("count", [0, 2**20])
def test_a_mark_out_of_range_is_refused(count):
    with pytest.raises(ValueError, match="from 1 to 1048575"):
        stopwatch.Stopwatch({"mark": count})
