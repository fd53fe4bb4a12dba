"""Cores built with one datasheet figure slightly wrong."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from fractions import Fraction
from typing import Any, NamedTuple
from unittest.mock import patch

from backlit.adm884x import datasheet as adm
from backlit.mic2844a import datasheet as mic
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.cxxrtl import compiled
from tests.benches.regression import component_of, family_of

from .stimuli import Replay

__all__ = ["Slip", "is_caught", "slips"]

_CLOCK_US = Fraction(1, 12)


class Slip(NamedTuple):
    description: str
    #: A constant of the family's `datasheet` module or of the core's class, or else a parameter of the core.
    name: str
    value: Any


def slips(core: Core) -> list[Slip]:
    return list(_SLIPS[family_of(core)](core))


def _either_way(module: Any, name: str, step: Fraction | int, unit: str) -> Iterator[Slip]:
    value = getattr(module, name)
    for sign, word in (-1, "less"), (1, "more"):
        if isinstance(value, tuple):
            yield Slip(f"{name}, lower: {unit} {word}", name, (value[0] + sign * step, value[1]))
            yield Slip(f"{name}, upper: {unit} {word}", name, (value[0], value[1] + sign * step))
        else:
            yield Slip(f"{name}: {unit} {word}", name, value + sign * step)


def _mic_slips(core: Core) -> Iterator[Slip]:
    for name in "T_PROG", "T_PROG_SETUP", "T_MODE_UP", "T_MODE_DOWN", "T_DELAY", "T_START_UP", "T_SHUTDOWN":
        yield from _either_way(mic, name, _CLOCK_US, "one clock")
    yield from _either_way(mic, "DIMMING_HZ", 10, "10 Hz")
    yield from _either_way(mic, "LOWEST_FULL_PEAK_LEVEL", 1, "one level")

    # The RTL holds a duty once, however many levels use it. So a low level can only slip to the row of
    # another, and a row's slip takes its low twin with it.
    table = mic.DUTY_SLOTS
    for level, duty in enumerate(table):
        changes = {level: duty + (-1 if level % 2 == 0 else 1)}
        if level < 16:
            changes = {level: table[table.index(duty, 18) + (-1 if level == 0 else 1)]}
        elif level == 16:
            changes = {16: table[17], 17: 0}
        elif level >= 18:
            changes |= {twin: changes[level] for twin in range(16) if table[twin] == duty}
        slipped = tuple(changes.get(index, old) for index, old in enumerate(table))
        yield Slip(f"level {level}: {changes[level]} slots, not {duty}", "DUTY_SLOTS", slipped)


def _adm_slips(core: Core) -> Iterator[Slip]:
    yield from _either_way(adm, "T_CP", Fraction(2, 3), "one pump period")
    yield from _either_way(adm, "PUMP_HZ", 9000, "0.6 %")
    yield from _either_way(adm, "BETWEEN_2X_AND_1_5X", 1, "1 mV")
    yield from _either_way(adm, "BETWEEN_1_5X_AND_1X", 1, "1 mV")
    for periods in 127, 129:
        yield Slip(f"soft start of {periods} periods", "soft_start_periods", periods)


def _counter_slips(core: Core) -> Iterator[Slip]:
    figures = component_of(core).FIGURES
    steps: dict[str, Fraction | int] = {"top": 1, "bottom": 1, "t_lo": _CLOCK_US, "t_off": _CLOCK_US}
    for name, step in steps.items():
        for slip in _either_way(figures, name, step, "one level" if step == 1 else "one clock"):
            moved = figures._replace(**{name: slip.value})
            # A level port of another width would be caught by the compiler, which shows nothing.
            if moved.bottom >= 0 and moved.top.bit_length() == figures.top.bit_length():
                yield Slip(slip.description, "FIGURES", moved)


_SLIPS = {"mic2844a": _mic_slips, "adm884x": _adm_slips, "pulse_counter": _counter_slips}


def is_caught(core: Core, slip: Slip, replay: Replay) -> bool:
    family = f"backlit.{family_of(core)}"
    modules = [module for name, module in sys.modules.items() if name.startswith(family)]
    holders = [holder for holder in (*modules, component_of(core)) if hasattr(holder, slip.name)]
    with ExitStack() as patches:
        for holder in holders:  # `from .datasheet import X` made copies
            patches.enter_context(patch.object(holder, slip.name, slip.value))
        verilog = Core(core.name, core.clock_hz, {} if holders else {slip.name: slip.value}).verilog()
    simulator = compiled(f"{core.name} with {slip.description}", verilog, core.inputs, core.outputs)
    return replay.first_failure(simulator) is not None
