"""Headroom, input power and efficiency over a stimulus, and whether the circuit can work at all."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from backlit_model.timing import Case

from ..chips.behaviour import Behaviour
from ..chips.chip import Chip
from ..chips.loads import Drive, VoltageRatings

__all__ = ["PowerUse", "power_use"]

#: Just under its rated supply a chip may still work. Under this share of it, it is taken as dead.
_DEAD_BELOW = 0.9
_NO_FIGURES = "so no current or power is given."
#: Volts are compared to so many places, so that a circuit that is exactly on a limit passes.
_PLACES = 6

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class PowerUse:
    """None stands for what needs V_F, what the chip does not have, or what a circuit that fails has not."""

    vcc_min_v: float
    vcc_max_v: float
    #: Each gain that the supply selects, lowest first.
    gain_factors: tuple[float, ...]
    #: The least that the LEDs' anodes can be given while they are lit, and from when.
    anode_v: float | None
    anode_time: int
    #: What that leaves across a sink, and what the sink needs.
    headroom_v: float | None
    compliance_v: float | None
    #: Averages over the whole stimulus.
    input_w: float | None
    led_w: float | None
    #: False if the circuit cannot light the LEDs when it is asked to.
    works: bool = True

    @property
    def efficiency(self) -> float | None:
        return self.led_w / self.input_w if self.input_w and self.led_w is not None else None


def power_use(chip: Chip, behaviour: Behaviour) -> tuple[PowerUse, list[tuple[int, Case]]]:
    """The figures, and one warning for each rating that is exceeded, with its time."""
    drive = chip.drive(behaviour)
    dead = _judged_steps(drive) & _is_dead(chip.volts, behaviour.supply()[1])
    power = _figures(chip, behaviour, drive, powered=not dead.any())
    warnings = [
        *chip.exceeded_ratings(behaviour, drive),
        *_supply_warnings(chip.volts, behaviour, dead),
    ]
    if not dead.any() and (shortfall := _headroom_shortfall(power, drive, behaviour.vf)):
        what, consequence = shortfall
        warnings.append((power.anode_time, Case("headroom", "warning", what, (), consequence)))
    return power, warnings


def _judged_steps(drive: Drive) -> Mask:
    """The steps of the supply in which the LEDs are lit, or all of them if they never are."""
    return drive.lit if drive.lit.any() else np.ones_like(drive.lit)


def _is_dead(rated: VoltageRatings, volts: NDArray[np.float64]) -> Mask:
    least, _ = rated.supply or (0, inf)
    return np.asarray((volts < _DEAD_BELOW * least) | (volts > rated.pins[1]) | (volts == 0))


def _figures(chip: Chip, behaviour: Behaviour, drive: Drive, powered: bool) -> PowerUse:
    (begins, volts), vf = behaviour.supply(), behaviour.vf
    worst = np.where(_judged_steps(drive), drive.anode_v, inf).argmin()
    anode = float(drive.anode_v[worst])
    headroom = anode - (vf or 0)
    has_anode = powered and anode > 0
    works = powered and round(headroom, _PLACES) > 0
    return PowerUse(
        vcc_min_v=float(volts.min()),
        vcc_max_v=float(volts.max()),
        gain_factors=drive.gain_factors,
        anode_v=anode if has_anode else None,
        anode_time=int(begins[worst]),
        headroom_v=headroom if has_anode and vf is not None else None,
        compliance_v=chip.part.compliance(behaviour.full_ma / 1e3) if chip.part.compliance else None,
        input_w=drive.input_w if works else None,
        led_w=drive.led_w if works and vf is not None else None,
        works=works,
    )


def _supply_warnings(rated: VoltageRatings, behaviour: Behaviour, dead: Mask) -> Iterator[tuple[int, Case]]:
    """One for a supply that is too low, and one for a supply that is too high."""
    (begins, volts), (least, most) = behaviour.supply(), rated.supply or (0, inf)
    for outside, worst in (volts < least, volts.min()), (volts > most, volts.max()):
        if not outside.any():
            continue
        what = f"The supply reaches {worst:g} V (rated: {least:g} to {most:g} V)"
        if (dead & outside).any():
            result = f"The chip cannot work there, whatever the timeline says, {_NO_FIGURES}"
        else:
            result = (
                "The chip may not work there, though the timeline assumes that it does and keeps its state."
            )
        if worst > rated.pins[1]:
            result += f" Past the absolute maximum of {rated.pins[1]:g} V, it may be damaged."
        yield int(begins[outside.argmax()]), Case(rated.supply_name, "warning", what, (), result)


def _headroom_shortfall(power: PowerUse, drive: Drive, vf: float | None) -> tuple[str, str] | None:
    """For a chip that has its supply: what the sinks lack, if anything, and what comes of that."""
    if not power.works:
        what = "The load leaves the LEDs no voltage"
        if vf:
            what = f"The LEDs need {vf:g} V, and can get {power.anode_v or 0:.3g} V"
        return what, f"They cannot carry the set current, {_NO_FIGURES}"
    left, needed = power.headroom_v, power.compliance_v
    if vf is None or left is None or needed is None:
        return None
    if round(left - needed, _PLACES) < 0:
        what = f"The LEDs leave {left:.3g} V across each sink (needed: {needed:.3g} V)"
        return what, "They get less current than reported."
    sure = inf if drive.sure_vf is None else drive.sure_vf[_judged_steps(drive)].min()
    if round(sure - vf, _PLACES) < 0:
        what = f"V_F of {vf:g} V suits a typical part, but the datasheet's worst case allows {sure:.4g} V"
        return what, "Some parts give less current than reported."
    return None
