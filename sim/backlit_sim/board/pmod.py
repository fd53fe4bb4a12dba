"""A capture as what drives the simulated board's PMOD1A."""

import sys
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_

import numpy as np

from backlit.board.protocol import CLOCK_HZ, PARTS, PINS
from backlit_model.trace import Changes
from backlit_model.waveform import Stimulus

from ..errors import InputError
from ..simulation.cores import Core
from ..simulation.schedule import Schedule
from .simulated import FOR_EVER, INPUTS

__all__ = ["on_pmod", "read_pins", "ties_for"]

#: A chip that has the pins which each word of `source` selects.
_CHIPS = {"dc": "mic2844a", "ctrl": PARTS[0]}


def ties_for(source: str, ties: Sequence[str]) -> list[str]:
    """The values of `--map`, without those that are for the other core."""
    others = {pin for other, pins in PINS.items() if other != source for pin in pins}
    return [tie for tie in ties if tie.partition("=")[0].strip().lower() not in others]


def read_pins(
    read: Callable[[str, list[str]], Stimulus], ties: Sequence[str], selected: str
) -> dict[str, Stimulus]:
    """What a capture holds for each core, by the word of `source`. `read` takes a chip's name and its ties.

    The capture need not hold both, but must hold any that `selected` or one of the `ties` names.
    """
    found: dict[str, Stimulus] = {}
    errors: dict[str, str] = {}
    for source in ("dc", "ctrl") if selected == "dc" else ("ctrl", "dc"):
        own = ties_for(source, ties)
        # A chip with one pin would take a capture's only wire, even if that is the other core's.
        by_name = ["dc=dc"] if source == "dc" and found and not own else []
        try:
            found[source] = read(_CHIPS[source], own or by_name)
        except InputError as error:
            if own or source == selected:
                raise
            errors[source] = str(error)
    if not found:
        raise InputError("\nOr, for the ADM part: ".join(dict.fromkeys([errors["dc"], errors["ctrl"]])))
    if selected == "external":
        for source, cause in errors.items():
            print(f"backlit: nothing drives {' or '.join(PINS[source])}: {cause}", file=sys.stderr)
    return found


def on_pmod(stimuli: dict[str, Stimulus]) -> Changes:
    """Words of `INPUTS` from power-up. The first clock sees the pins as they are before any edge."""
    pins = []
    for source, stimulus in stimuli.items():
        schedule = Schedule(Core(_CHIPS[source], CLOCK_HZ), stimulus)
        for pin, line in stimulus.pins.items():
            at = np.append(0, schedule.clock_at(line.edges) - schedule.lead + 1)
            is_high = (line.initial + np.arange(len(at))) & 1
            pins.append(Changes.from_events(at, is_high << INPUTS.offset(pin), FOR_EVER))
    return reduce(or_, pins)
