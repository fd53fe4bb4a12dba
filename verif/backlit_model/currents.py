"""LED currents and power from the datasheets' equations, in amperes, volts, ohms and watts.

`chip` is `mic2844a`, `adm8843` or `adm8846`, in either letter case. The figures are typical ones.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .datasheet import ADM8846, ADM_PARTS, MIC2844A, Adm884x
from .dimming import DUTY_SLOTS, PERIOD_SLOTS

__all__ = [
    "LevelCurrent",
    "Power",
    "compliance",
    "led_current",
    "level_current",
    "matching_error",
    "pump_output",
    "pump_power",
    "rset_for",
    "vbright_current",
    "vpwm_current",
]

_ADM_VOLTS = ADM8846.led_to_iset_ratio * ADM8846.iset_v  # the same in both parts


class LevelCurrent(NamedTuple):
    """One row of the MIC2844A's Table 1."""

    duty: float
    peak: float
    average: float


class Power(NamedTuple):
    """What an ADM884x draws, and what reaches its LEDs."""

    input: float
    output: float

    @property
    def efficiency(self) -> float:
        return self.output / self.input if self.input else 0.0


def led_current(chip: str, rset: float) -> float:
    """The full current of one channel."""
    return _set_volts(chip) / _positive("R_SET", rset)


def rset_for(chip: str, current: float) -> float:
    """The R_SET that gives one channel this full current."""
    return _set_volts(chip) / _positive("the current", current)


def level_current(level: int, rset: float) -> LevelCurrent:
    """One channel of a MIC2844A at a brightness level."""
    if not 0 <= level < MIC2844A.LEVELS:
        raise ValueError(f"a level is from 0 to {MIC2844A.LEVELS - 1}, not {level}")
    duty = int(DUTY_SLOTS[level]) / PERIOD_SLOTS
    share = 1 if level >= MIC2844A.FIRST_FULL_PEAK_LEVEL else MIC2844A.REDUCED_PEAK_PERCENT / 100
    peak = led_current("mic2844a", rset) * share if duty else 0.0
    return LevelCurrent(duty, peak, peak * duty)


def vbright_current(vbright: float, rset: float, r: float = ADM8846.vbright_r_kohm * 1e3) -> float:
    """One channel of an ADM884x, dimmed by a voltage through `r` to its I_SET pin."""
    iset = ADM8846.iset_v / _positive("R_SET", rset) + (ADM8846.iset_v - vbright) / _positive("R", r)
    return max(ADM8846.led_to_iset_ratio * iset, 0.0)


def vpwm_current(duty: float, rset: float, r: float) -> float:
    """One channel of an ADM884x, dimmed by 0 to 2.5 V PWM through an R-C-R filter. `duty` is 0 to 1."""
    if not 0 <= duty <= 1:
        raise ValueError(f"a duty is from 0 to 1, not {duty}")
    return _ADM_VOLTS * (1 / _positive("R_SET", rset) + 1 / (2 * _positive("R", r))) * (1 - duty)


def matching_error(currents: Iterable[float]) -> float:
    """How far the extreme currents lie from their midpoint, as a fraction of it."""
    values = [_positive("a current", current) for current in currents]
    if not values:
        raise ValueError("matching needs at least one current")
    return (max(values) - min(values)) / (max(values) + min(values))


def compliance(chip: str, current: float) -> float:
    """The voltage that a sink needs across it. Past the datasheet's points, the nearest one holds."""
    if chip.lower() == "mic2844a":
        return MIC2844A.DROPOUT_TYP_MV / 1e3
    return float(np.interp(current * 1e3, *np.transpose(_pump(chip).compliance_typ_v)))


def pump_output(chip: str, *, vcc: float, gain: float, load: float) -> float:
    """The most that V_OUT reaches at a gain of 1, 1.5 or 2, with `load` drawn from it."""
    part = _pump(chip)
    return gain * vcc - load * part.output_resistance_typ_ohm[_gain_index(part, gain)]


def pump_power(
    chip: str,
    *,
    vcc: float,
    gain: float,
    vf: float,
    current: float,
    leds: int | None = None,
    shorted: int = 0,
) -> Power:
    """An ADM884x with `leds` channels (by default all) at `current` each.

    The sink of a shorted LED keeps its current, so it draws the same power and gives no light.
    """
    part = _pump(chip)
    _gain_index(part, gain)
    leds = part.channels if leds is None else leds
    if not 0 <= shorted <= leds <= part.channels:
        raise ValueError(f"the {part.name.upper()} cannot have {leds} LEDs with {shorted} shorted")
    return Power(vcc * (gain * leds * current + part.quiescent_typ_ma / 1e3), (leds - shorted) * vf * current)


def _set_volts(chip: str) -> float:
    """Current × R_SET."""
    if chip.lower() == "mic2844a":
        return MIC2844A.CURRENT_MA_KOHM
    part = _pump(chip)
    return part.led_to_iset_ratio * part.iset_v


def _pump(chip: str) -> Adm884x:
    if chip.lower() not in ADM_PARTS:
        raise ValueError(f"{chip!r} is not a charge-pump part: choose from {', '.join(ADM_PARTS)}")
    return ADM_PARTS[chip.lower()]


def _gain_index(part: Adm884x, gain: float) -> int:
    if gain not in part.gains:
        raise ValueError(f"the gain is 1, 1.5 or 2, not {gain}")
    return part.gains.index(gain)


def _positive(name: str, value: float) -> float:
    if not value > 0:
        raise ValueError(f"{name} must be above zero, not {value}")
    return value
