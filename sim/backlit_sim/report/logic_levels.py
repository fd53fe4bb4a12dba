"""Holds the usual low and high of a pin that was captured in volts to the chip's logic levels and ratings.

The model judges each pulse of a trace whose usual levels pass.
"""

from collections.abc import Iterator
from math import inf

from backlit_model.timing import Case
from backlit_model.waveform import Line, Stimulus

from ..options import Options

__all__ = ["logic_level_notes", "logic_level_warnings"]

#: A pin that is driven from the supply itself may read this much higher, by an oscilloscope's own error.
_SCOPE_ERROR = 0.03


def logic_level_warnings(options: Options, stimulus: Stimulus) -> Iterator[tuple[int, Case]]:
    """Each stands where its pin first has that level. A capture has one supply."""
    for pin, line in stimulus.pins.items():
        low, high = line.volts
        if low is not None and (case := _on_a_low(options, pin.upper(), low)):
            yield _first_time(line, False, stimulus), case
        if high is not None and (case := _on_a_high(options, pin.upper(), high)):
            yield _first_time(line, True, stimulus), case


def logic_level_notes(options: Options, stimulus: Stimulus) -> Iterator[str]:
    """What could not be checked."""
    chip, vcc = options.description, options.vcc_mv / 1e3
    in_volts = {pin: line.volts for pin, line in stimulus.pins.items() if line.volts != (None, None)}
    if not in_volts:
        return
    if chip.logic_levels(vcc) is None:
        yield f"The {chip.title}'s logic levels are not known, so the volts are not checked against them."
    if vcc > chip.volts.logic_up_to:
        yield (
            f"The {chip.title}'s logic levels are given only up to a {chip.volts.supply_name} of"
            f" {chip.volts.logic_up_to:g} V. They are used here, but may not hold at {vcc:g} V."
        )
    for pin, (_, high) in in_volts.items():
        if high is not None and not options.vcc_given and _is_over_the_supply(options, high):
            yield (
                f"{pin.upper()}'s usual high is {high:.3g} V, and must not exceed {chip.volts.supply_name}."
                " Give --vcc to have that checked."
            )


def _on_a_low(options: Options, pin: str, volts: float) -> Case | None:
    (most, _), (floor, _) = _logic_levels(options), options.description.volts.pins
    what = f"{pin}'s usual low is {volts:.3g} V"
    if _exceeds(volts, most):
        return _misread("V_IL", f"{what} (needed: at most {most:.3g} V{_at_supply(options)})", "low")
    return _damaging("V_IL", what, floor) if _exceeds(floor, volts) else None


def _on_a_high(options: Options, pin: str, volts: float) -> Case | None:
    (_, least), rated = _logic_levels(options), options.description.volts
    what = f"{pin}'s usual high is {volts:.3g} V"
    if _exceeds(least, volts):
        return _misread("V_IH", f"{what} (needed: at least {least:.3g} V{_at_supply(options)})", "high")
    if _exceeds(volts, rated.pins[1]):
        return _damaging("V_IH", what, rated.pins[1])
    if options.vcc_given and _is_over_the_supply(options, volts):
        what += f" (rated: at most {rated.supply_name}, which is {options.vcc_mv / 1e3:g} V)"
        return Case("V_IH", "warning", what, (), "The chip may not work as its datasheet says.")
    return None


def _logic_levels(options: Options) -> tuple[float, float]:
    return options.description.logic_levels(options.vcc_mv / 1e3) or (inf, -inf)


def _at_supply(options: Options) -> str:
    chip = options.description
    follows_supply = chip.logic_levels(0) != chip.logic_levels(1)
    return f", with a supply of {options.vcc_mv / 1e3:g} V" if follows_supply else ""


def _is_over_the_supply(options: Options, volts: float) -> bool:
    return options.description.volts.pins_under_supply and volts > options.vcc_mv / 1e3 * (1 + _SCOPE_ERROR)


def _first_time(line: Line, high: bool, stimulus: Stimulus) -> int:
    return stimulus.start if line.initial == high or not len(line.edges) else int(line.edges[0])


def _exceeds(volts: float, other: float) -> bool:
    """By enough to show in the message."""
    return round(volts - other, 2) > 0


def _misread(rule: str, what: str, state: str) -> Case:
    consequence = f"The chip may not take it for a {state}, though the timeline does."
    return Case(rule, "warning", what, (), consequence, leaves_level_unknown=True)


def _damaging(rule: str, what: str, rating: float) -> Case:
    return Case(rule, "warning", f"{what} (absolute maximum: {rating:g} V)", (), "This may damage the chip.")
