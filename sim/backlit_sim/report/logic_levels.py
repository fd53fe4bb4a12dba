"""Holds pins that were captured in volts to the chip's logic levels and absolute maximum ratings."""

from collections.abc import Iterator
from math import inf

from backlit_model.timing import Case

from ..chips.behaviour import Behaviour
from ..chips.chip import Chip

__all__ = ["logic_level_warnings"]


def logic_level_warnings(chip: Chip, behaviour: Behaviour) -> Iterator[tuple[int, Case]]:
    """Each stands at the start of the input. A capture has one supply."""
    vcc, (floor, ceiling) = behaviour.vcc_mv / 1e3, chip.volts.pins
    most_low, least_high = chip.logic_levels(vcc) or (inf, -inf)
    follows_supply = chip.logic_levels(0) != chip.logic_levels(1)
    at_supply = f", with a supply of {vcc:g} V" if follows_supply else ""
    for pin, line in behaviour.stimulus.pins.items():
        low, high = line.volts
        cases = []
        if low is not None and _exceeds(low, most_low):
            cases.append(_misread("V_IL", pin, "low", low, f"at most {most_low:.3g} V{at_supply}"))
        elif low is not None and _exceeds(floor, low):
            cases.append(_damaging("V_IL", pin, "low", low, floor))
        if high is not None and _exceeds(least_high, high):
            cases.append(_misread("V_IH", pin, "high", high, f"at least {least_high:.3g} V{at_supply}"))
        elif high is not None and _exceeds(high, ceiling):
            cases.append(_damaging("V_IH", pin, "high", high, ceiling))
        yield from ((behaviour.stimulus.start, case) for case in cases)


def _exceeds(volts: float, other: float) -> bool:
    """By enough to show in the message."""
    return round(volts - other, 2) > 0


def _misread(rule: str, pin: str, state: str, volts: float, needed: str) -> Case:
    what = f"{pin.upper()}'s usual {state} is {volts:.3g} V (needed: {needed})"
    return Case(
        rule, "warning", what, (), f"The chip may not take it for a {state}, though the timeline does."
    )


def _damaging(rule: str, pin: str, state: str, volts: float, rating: float) -> Case:
    what = f"{pin.upper()}'s usual {state} is {volts:.3g} V (absolute maximum: {rating:g} V)"
    return Case(rule, "warning", what, (), "This may damage the chip.")
