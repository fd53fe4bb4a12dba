"""Headroom, input power and efficiency over a stimulus, and the ratings that the circuit exceeds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from backlit_model.timing import Case

from ..chips.chip import Chip, Volts
from ..chips.figures import Trial

__all__ = ["PowerUse", "power_use"]

#: Just under its rated supply a chip may still work. Under this share of it, it is taken as dead.
_DEAD_BELOW = 0.9
_NO_FIGURES = "so no current or power is given."

Warnings = list[tuple[int, Case]]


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


def power_use(chip: Chip, trial: Trial) -> tuple[PowerUse, Warnings]:
    """The figures, and one warning for each rating that is exceeded, with its time."""
    (at, volts), drive, vf = trial.supply(), chip.drive(trial), trial.vf
    lit = drive.lit if drive.lit.any() else ~drive.lit
    least, most = chip.volts.supply or (0, np.inf)
    dead = lit & ((volts < _DEAD_BELOW * least) | (volts > chip.volts.pins[1]) | (volts == 0))
    warnings = [*_logic_levels(chip.volts, trial), *chip.ratings(trial)]
    for outside, worst in (volts < least, volts.min()), (volts > most, volts.max()):
        if outside.any():
            what = f"The supply reaches {worst:g} V (rated: {least:g} to {most:g} V)"
            result = "may not work there, though the timeline assumes that it does and keeps its state."
            if (dead & outside).any():
                result = f"cannot work there, whatever the timeline says, {_NO_FIGURES}"
            if worst > chip.volts.pins[1]:
                result += f" Past the absolute maximum of {chip.volts.pins[1]:g} V, it may be damaged."
            warnings.append(
                (int(at[outside.argmax()]), _warning(chip.volts.supply_name, what, f"The chip {result}"))
            )

    step = np.where(lit, drive.anode_v, np.inf).argmin()
    time, anode = int(at[step]), float(drive.anode_v[step])
    needed = chip.part.compliance(trial.full_ma / 1e3) if chip.part.compliance else None
    left, powered = anode - (vf or 0), not dead.any()
    works = powered and round(left, 6) > 0
    if powered and not works:
        what = (
            f"The LEDs need {vf:g} V, and can get {max(anode, 0):.3g} V"
            if vf
            else "The load leaves the LEDs no voltage"
        )
        warnings.append(
            (time, _warning("headroom", what, f"They cannot carry the set current, {_NO_FIGURES}"))
        )
    elif works and vf is not None and needed is not None:
        if round(left - needed, 6) < 0:
            what = f"The LEDs leave {left:.3g} V across each sink (needed: {needed:.3g} V)"
            warnings.append((time, _warning("headroom", what, "They get less current than reported.")))
        elif drive.sure_vf is not None and round((sure := drive.sure_vf[lit].min()) - vf, 6) < 0:
            what = f"V_F of {vf:g} V suits a typical part, but the datasheet's worst case allows {sure:.4g} V"
            warnings.append((time, _warning("headroom", what, "Some parts give less current than reported.")))
    known = powered and anode > 0
    return PowerUse(
        vcc_min_v=float(volts.min()),
        vcc_max_v=float(volts.max()),
        gain_factors=drive.gain_factors,
        anode_v=anode if known else None,
        anode_time=time,
        headroom_v=left if known and vf is not None else None,
        compliance_v=needed,
        input_w=drive.input_w if works else None,
        led_w=drive.led_w if works and vf is not None else None,
        works=works,
    ), warnings


def _logic_levels(rated: Volts, trial: Trial) -> Iterator[tuple[int, Case]]:
    """For pins that were captured in volts. A capture has one supply."""
    vcc, (floor, ceiling) = trial.vcc_mv / 1e3, rated.pins
    most_low, least_high = rated.logic(vcc) or (np.inf, -np.inf)
    at_supply = f", with a supply of {vcc:g} V" if rated.logic(0) != rated.logic(1) else ""
    for pin, line in trial.stimulus.pins.items():
        for rule, name, volts, sign, limit, rating in (
            ("V_IL", "low", line.volts[0], -1, most_low, floor),
            ("V_IH", "high", line.volts[1], 1, least_high, ceiling),
        ):
            if volts is None:
                continue
            what = f"{pin.upper()}'s usual {name} is {volts:.3g} V"
            if sign * round(volts - limit, 2) < 0:
                what += f" (needed: at {'least' if sign > 0 else 'most'} {limit:.3g} V{at_supply})"
                result = f"The chip may not take it for a {name}, though the timeline does."
                yield trial.stimulus.start, _warning(rule, what, result)
            elif sign * round(volts - rating, 2) > 0:
                what += f" (absolute maximum: {rating:g} V)"
                yield trial.stimulus.start, _warning(rule, what, "This may damage the chip.")


def _warning(rule: str, what: str, consequence: str) -> Case:
    return Case(rule, "warning", what, (), consequence)
