# amaranth: UnusedElaboratable=no
"""Cores built with one datasheet figure slightly wrong."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

from backlit import host
from backlit.adm884x import datasheet as adm
from backlit.mic2844a import datasheet as mic
from backlit_sim.simulation.cores import Core

from .fault_simulation import outcomes
from .gates import UNCHANGED, Gates
from .stimuli import Replay

__all__ = ["MovedConstant", "is_caught", "moved_constants"]

_CLOCK_US = Fraction(1, 12)


class MovedConstant(NamedTuple):
    description: str
    #: A constant of the family's modules or of the core's class, or else a parameter of the core.
    name: str
    value: Any


def moved_constants(core: Core) -> list[MovedConstant]:
    return list(_BY_FAMILY[_family_of(core)](core))


def _family_of(core: Core) -> str:
    """The name of its folder or file in the package `backlit`."""
    return type(core.component()).__module__.split(".")[1]


def _either_way(module: Any, name: str, step: Fraction | int, unit: str) -> Iterator[MovedConstant]:
    value = getattr(module, name)
    for sign, word in (-1, "less"), (1, "more"):
        if isinstance(value, tuple):
            yield MovedConstant(f"{name}, lower: {unit} {word}", name, (value[0] + sign * step, value[1]))
            yield MovedConstant(f"{name}, upper: {unit} {word}", name, (value[0], value[1] + sign * step))
        else:
            yield MovedConstant(f"{name}: {unit} {word}", name, value + sign * step)


def _of_the_mic2844a(core: Core) -> Iterator[MovedConstant]:
    for name in "T_PROG", "T_PROG_SETUP", "T_MODE_UP", "T_MODE_DOWN", "T_DELAY", "T_START_UP", "T_SHUTDOWN":
        yield from _either_way(mic, name, _CLOCK_US, "one clock")
    yield from _either_way(mic, "DIMMING_HZ", 10, "10 Hz")
    yield from _either_way(mic, "LOWEST_FULL_PEAK_LEVEL", 1, "one level")
    for level, duty in enumerate(mic.DUTY_SLOTS):
        duties = _duties_wrong_at(level)
        yield MovedConstant(f"level {level}: {duties[level]} slots, not {duty}", "DUTY_SLOTS", duties)


def _duties_wrong_at(level: int) -> tuple[int, ...]:
    """Table 1 with a wrong duty at `level`, in a way that the RTL can hold.

    The RTL holds a duty once, however many levels use it. So a low level can only move to the row of another,
    and a row that moves takes its low twin with it.
    """
    duties = list(mic.DUTY_SLOTS)
    duty = duties[level]
    dark_level = duties.index(0)
    if level < dark_level:
        twin = duties.index(duty, mic.LOWEST_FULL_PEAK_LEVEL)
        neighbour = twin - 1 if twin == mic.TOP_LEVEL else twin + 1
        duties[level] = duties[neighbour]
    elif level == dark_level:
        duties[level], duties[level + 1] = duties[level + 1], duties[level]
    else:
        duties[level] = duty + 1 if level % 2 else duty - 1
        if level >= mic.LOWEST_FULL_PEAK_LEVEL and duty in duties[:dark_level]:
            duties[duties.index(duty)] = duties[level]
    return tuple(duties)


def _of_an_adm_part(core: Core) -> Iterator[MovedConstant]:
    yield from _either_way(adm, "T_CP", Fraction(2, 3), "one pump period")
    yield from _either_way(adm, "PUMP_HZ", 9000, "0.6 %")
    yield from _either_way(adm, "BETWEEN_2X_AND_1_5X", 1, "1 mV")
    yield from _either_way(adm, "BETWEEN_1_5X_AND_1X", 1, "1 mV")
    for periods in 127, 129:
        yield MovedConstant(f"soft start of {periods} periods", "soft_start_periods", periods)


def _of_a_pulse_counter(core: Core) -> Iterator[MovedConstant]:
    figures = core.component().FIGURES
    one_level, one_clock = (1, "one level"), (_CLOCK_US, "one clock")
    steps: dict[str, tuple[Fraction | int, str]]
    steps = {"top": one_level, "bottom": one_level, "t_lo": one_clock, "t_off": one_clock}
    for name, (step, unit) in steps.items():
        for constant in _either_way(figures, name, step, unit):
            moved = figures._replace(**{name: constant.value})
            # A level port of another width would be caught by the compiler, which shows nothing.
            if moved.bottom >= 0 and moved.top.bit_length() == figures.top.bit_length():
                yield MovedConstant(constant.description, "FIGURES", moved)


def _of_the_host(core: Core) -> Iterator[MovedConstant]:
    for state, (dc, microseconds) in host.PULSES.items():
        for sign, word in (-1, "less"), (1, "more"):
            pulses = host.PULSES | {state: (dc, microseconds + sign * _CLOCK_US)}
            yield MovedConstant(f"{host.HostState(state).name}: one clock {word}", "PULSES", pulses)


_BY_FAMILY = {
    "mic2844a": _of_the_mic2844a,
    "adm884x": _of_an_adm_part,
    "pulse_counter": _of_a_pulse_counter,
    "host": _of_the_host,
}


def is_caught(constant: MovedConstant, replay: Replay, folder: Path) -> bool:
    core = replay.core
    family = f"backlit.{_family_of(core)}"
    modules = [module for name, module in sys.modules.items() if name.startswith(family)]
    holders = [holder for holder in (*modules, type(core.component())) if hasattr(holder, constant.name)]
    with ExitStack() as patches:
        for holder in holders:  # `from .datasheet import X` made copies
            patches.enter_context(patch.object(holder, constant.name, constant.value))
        parameters = {} if holders else {constant.name: constant.value}
        verilog = Core(core.name, core.clock_hz, parameters).verilog()
    [outcome] = outcomes(Gates(verilog, folder), [UNCHANGED], replay)
    return outcome.is_caught
