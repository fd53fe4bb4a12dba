"""Dimming through I_SET, compliance and the pump's power, in amperes, volts, ohms and watts."""

from typing import NamedTuple

import numpy as np

from ..arguments import number, positive
from .datasheet import ADM8846, Adm884x, pump_named

_ADM_VOLTS = ADM8846.led_to_iset_ratio * ADM8846.iset_v  # the same in both parts


class Power(NamedTuple):
    """The watts that an ADM884x draws (`input`), and those that reach its LEDs (`output`)."""

    input: float
    output: float

    @property
    def efficiency(self) -> float:
        """`output` as a share of `input`, or 0 if nothing is drawn."""
        return self.output / self.input if self.input else 0.0


def vbright_current(vbright: float, rset: float, r: float = ADM8846.vbright_r_kohm * 1e3) -> float:
    """One channel of an ADM884x with an R_SET of `rset`, dimmed by `vbright` volts through `r` to I_SET."""
    across_r = ADM8846.iset_v - number("V_BRIGHT", vbright)
    iset = ADM8846.iset_v / positive("R_SET", rset) + across_r / positive("R", r)
    return max(ADM8846.led_to_iset_ratio * iset, 0.0)


def vpwm_current(duty: float, rset: float, r: float) -> float:
    """One channel of an ADM884x with an R_SET of `rset`, dimmed by 0 to 2.5 V PWM through an R-C-R filter.

    `duty` is from 0 to 1, and `r` is each of the filter's two resistors.
    This is the ADM8846's formula, as the ADM8843's is misprinted.
    """
    if not 0 <= number("a duty", duty) <= 1:
        raise ValueError(f"a duty is from 0 to 1, not {duty}")
    return _ADM_VOLTS * (1 / positive("R_SET", rset) + 1 / (2 * positive("R", r))) * (1 - duty)


def compliance(part: Adm884x, current: float) -> float:
    """The typical volts that a sink of `part` needs across it to carry `current`."""
    milliamps, volts = zip(*part.compliance_typ_v, strict=True)
    return float(np.interp(current * 1e3, milliamps, volts))


def pump_output(chip: str | Adm884x, *, vcc: float, gain: float, load: float) -> float:
    """The most that V_OUT of `chip` reaches from a supply of `vcc`, with the current `load` drawn from it.

    `gain` is 1, 1.5 or 2.
    """
    part = pump_named(chip)
    _check_gain(part, gain)
    ohms = part.output_resistance_typ_ohm[part.gains.index(gain)]
    return gain * number("the supply", vcc) - number("the load", load) * ohms


def pump_power(
    chip: str | Adm884x,
    *,
    vcc: float,
    gain: float,
    vf: float,
    current: float,
    leds: int | None = None,
    shorted: int = 0,
) -> Power:
    """The power of an ADM884x `chip` on a supply of `vcc`, at a `gain` of 1, 1.5 or 2.

    It has `leds` LEDs (by default one on each channel), each with the forward voltage `vf` and carrying
    `current`. Of those, `shorted` are short circuits: their sinks draw the same power, and give no light.

    The datasheets round their efficiencies up: their 0.36 W / 0.41684 W is 87 % there, and 86.4 % here.
    """
    part = pump_named(chip)
    _check_gain(part, gain)
    vcc, vf, current = number("the supply", vcc), number("V_F", vf), number("the current", current)
    leds = part.channels if leds is None else number("leds", leds)
    if not 0 <= shorted <= leds <= part.channels:
        raise ValueError(f"the {part.name.upper()} cannot have {leds} LEDs with {shorted} shorted")
    drawn = gain * leds * current + part.quiescent_typ_ma / 1e3
    return Power(input=vcc * drawn, output=(leds - shorted) * vf * current)


def _check_gain(part: Adm884x, gain: float) -> None:
    if gain not in part.gains:
        raise ValueError(f"the gain is 1, 1.5 or 2, not {gain!r}")
