"""One call that holds a design to its chip's datasheet."""

import os
from collections.abc import Iterable
from contextlib import nullcontext
from math import ceil, isclose
from typing import Any

from cocotb.handle import LogicObject

from backlit_model.timing import format_width
from backlit_model.waveform import NS, SECOND, US

from .block import log
from .clocks import running
from .coverage import Coverage
from .datasheet_scoreboard import ScoreboardSettings
from .families import NameOrRecord, family_of
from .family import Family
from .input_driver import InputDriver
from .plan import Plan
from .player import Player
from .probes import RESETS, require_signal
from .seeds import seeded
from .sequence import DesignUnderTest, Randomizer
from .simtime import in_ps, require_timescale, sleep, steps
from .waves import checked_vcd_path

__all__ = ["conformance"]

#: Unless told otherwise, an output may lag by the longer of these.
_WITHIN_US, _WITHIN_CLOCKS = 2, 8
#: A clock that is further than this from `clock_hz` may be why a width on a limit was refused.
_CLOCK_ERROR = 1e-4


async def conformance(
    chip: NameOrRecord,
    *,
    clock_hz: float,
    clk: LogicObject | None = None,
    thorough: bool = False,
    only: str | Iterable[str] | None = None,
    vcd: str | os.PathLike[str] | None = None,
    within: float | None = None,
    seed: int | None = None,
    **ports: Any,
) -> Coverage:
    """Reset a design, drive it through every situation that matters, and hold it to the datasheet.

    ```python
    await conformance(chip, clock_hz=10e6, clk=dut.clk, rst_n=dut.rst_n, en=dut.en, level=dut.level)
    ```

    It returns the coverage, with one bin for each situation. It raises `AssertionError` if an output breaks
    a rule, or is not judged in one of the situations, or if the clock is too slow for the datasheet.

    Parameters
    ----------
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    clock_hz : the frequency of the design's clock.
    clk : the design's clock input, which is then driven until the call ends. Without it, you run the clock.
    thorough : whether to skim nothing, outlast timers of 20 bits, and move an edge clock by clock across
        each timeout. That takes minutes.
    only : a text, or several. Only the situations whose names hold one are played, and what leads up to them.
    vcd : a file for the waves of the ports, which is written whether the design passes or fails.
    within : how many microseconds an output may take to answer. By default 2, or 8 clocks if that is longer.
    seed : the seed of the random traffic. By default cocotb's.
    ports : the design's signals by the chip's port names, and the chip's options, as for
        `DatasheetScoreboard`. Here `dead_time`, `steady_gain` and `soft_start_pulse` are True by default.
    """
    family = family_of(chip)
    randomizer = Randomizer.at(seeded(seed), clock_hz)
    if within is None:
        within = max(_WITHIN_US, _WITHIN_CLOCKS * randomizer.clock / US)
    keywords = {**family.conformance_options(randomizer.clock), **ports}
    settings = ScoreboardSettings.checked(family, within, keywords)
    require_timescale()
    period = randomizer.clock if clk is None else _period_to_run(clk, randomizer.clock)
    design = _describe(settings, period, thorough)
    _require_inputs(family, settings, design)
    _require_speed(family, design, clock_hz)
    plan = Plan(chip, design, randomizer)
    to_play = plan.steps(only)
    waves = None if vcd is None else checked_vcd_path(vcd)

    driver = InputDriver(family.part, settings.ports)
    driver.drive(driver.idle | family.part.inputs.mask("rst"))
    async with nullcontext() if clk is None else running(clk, period):
        await sleep(design.settling + design.clock // 4)  # so that edges begin between the clock's
        remarks = _remarks_on_the_clock(period, clock_hz)
        player = Player(chip, driver, design, remarks, within=within, seed=seed, **keywords)
        try:
            async with player:
                await player.play(to_play)
        finally:
            if waves:
                player.write_waves(waves)

    coverage = plan.coverage(player.played)
    _log_pass(family, design, coverage)
    for name in plan.too_fast:
        log.warning("a clock of %s is too slow to see %s, so that was not sent", _hertz(clock_hz), name)
    return coverage


def _period_to_run(clk: LogicObject, period: int) -> int:
    """The nearest that the simulator can make."""
    require_signal("clk", clk)
    require_timescale(period // 2)
    return in_ps(steps(period))


def _remarks_on_the_clock(period: int, clock_hz: float) -> list[str]:
    if isclose(SECOND / period, clock_hz, rel_tol=_CLOCK_ERROR):
        return []
    return [
        f"The simulator's time step makes clk run at {_hertz(SECOND / period)}, not {_hertz(clock_hz)}."
        " If a width on a limit was refused, simulate in picoseconds."
    ]


def _describe(settings: ScoreboardSettings, period: int, thorough: bool) -> DesignUnderTest:
    """The clock is rounded up, so that the simulator's step shortens no width that is counted in clocks."""
    grain = max(NS, in_ps(1))
    signals = [name for name, port in settings.ports.items() if not isinstance(port, int)]
    names = frozenset("rst" if name in RESETS else name for name in signals)
    clock = ceil(period / grain) * grain
    return DesignUnderTest(clock, period, settings.within, settings.options, names, thorough)


def _require_inputs(family: Family, settings: ScoreboardSettings, design: DesignUnderTest) -> None:
    """An input that cannot be driven hides situations. Only a pin that is said to be tied low is excused."""
    for pin in family.part.pins:
        if pin in design.signals:
            continue
        if settings.ports.get(pin) != 0:
            raise AssertionError(
                f"the outputs would never be judged as {pin} changes: give its signal, or 0 if it is tied low"
            )
        log.warning("%s is tied low, so no situation with it high is tried", pin)
    for output, needed in family.needs.items():
        if output in design.signals and needed not in design.signals:
            raise AssertionError(
                f"{output} would never be judged as {needed} changes, since {needed} is a number:"
                f" give its signal, or leave {output} out"
            )


def _require_speed(family: Family, design: DesignUnderTest, clock_hz: float) -> None:
    shortest, what = family.shortest_time(design)
    if round(SECOND / clock_hz) > shortest:
        raise AssertionError(
            f"a clock of {_hertz(clock_hz)} is too slow for the {family.part.name}'s datasheet:"
            f" {what} is {format_width(shortest)}, which takes at least {_hertz(SECOND / shortest)}"
        )


def _hertz(frequency: float) -> str:
    return f"{frequency / 1e6:.5g} MHz"


def _log_pass(family: Family, design: DesignUnderTest, coverage: Coverage) -> None:
    outputs = ", ".join(name for name in family.part.outputs.widths if name in design.signals)
    text = f"{outputs} judged in {len(coverage.hit)} situations"
    if coverage.missed:
        text += f"; {len(coverage.missed)} more were not played"
    if coverage.excluded:
        text += f"; this design cannot show {len(coverage.excluded)} more"
    log.info("the design keeps to the %s's datasheet: %s", family.part.name, text)
