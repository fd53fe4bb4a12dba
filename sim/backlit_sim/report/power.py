"""Headroom, input power and efficiency over a stimulus, and the ratings that the circuit exceeds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.rules import supply_steps
from backlit_model.currents import compliance, led_current, pump_output, pump_power, rset_for
from backlit_model.datasheet import ADM_PARTS, MIC2844A
from backlit_model.judging.highs import highs, time_high
from backlit_model.timing import Case, Events
from backlit_model.waveform import Line, Stimulus

from .flags import Options
from .leds import most_at_once, pin_of

__all__ = ["PowerUse", "power_use", "rating_warnings"]


@dataclass(frozen=True)
class PowerUse:
    """None stands for what needs V_F, or for what a MIC2844A does not have."""

    vcc_min_v: float
    vcc_max_v: float
    #: Each gain that the supply selects, lowest first.
    gain_factors: tuple[float, ...]
    #: The least that the LEDs' anodes can be given while they are lit, and from when.
    anode_v: float
    anode_time: int
    #: What that leaves across a sink, and what the sink needs.
    headroom_v: float | None
    compliance_v: float
    #: Averages over the whole stimulus.
    input_w: float | None
    led_w: float | None

    @property
    def efficiency(self) -> float | None:
        return self.led_w / self.input_w if self.input_w and self.led_w is not None else None


def power_use(options: Options, stimulus: Stimulus, events: Events) -> PowerUse:
    at, millivolts, gains = supply_steps(stimulus, options.vcc_mv)
    anode, input_w, led_w = millivolts / 1e3, None, None
    if part := ADM_PARTS.get(options.chip):
        anode, input_w, led_w = _pumped(options, stimulus, events)
    worst = anode.argmin()
    return PowerUse(
        vcc_min_v=int(millivolts.min()) / 1e3,
        vcc_max_v=int(millivolts.max()) / 1e3,
        gain_factors=tuple(part.gains[code] for code in np.unique(gains)) if part else (),
        anode_v=float(anode[worst]),
        anode_time=int(at[worst]),
        headroom_v=None if options.vf is None else float(anode[worst]) - options.vf,
        compliance_v=compliance(options.chip, led_current(options.chip, options.rset)),
        input_w=input_w,
        led_w=None if options.vf is None else led_w,
    )


def _pumped(options: Options, stimulus: Stimulus, events: Events) -> tuple[NDArray[np.float64], float, float]:
    """V_OUT at each step of the supply, and the average power in and out."""
    chip, current = options.chip, led_current(options.chip, options.rset)
    at, millivolts, gains = supply_steps(stimulus, options.vcc_mv)
    at = np.append(at, stimulus.end)
    pins = [pin_of(chip, channel) for led in options.leds for channel in led]
    lit = np.zeros(len(millivolts))
    for pin, line in stimulus.pins.items():
        lit += float(pins.count(pin)) * np.diff(time_high(*highs(line, stimulus), at))
    pump = Line(False, events.time[events.are("pump_on", "pump_off")])
    running = np.diff(time_high(*highs(pump, stimulus), at))
    steps = np.column_stack((millivolts, gains, most_at_once(stimulus, pins, at)))
    points, point_of = np.unique(steps, axis=0, return_inverse=True)
    point_of = point_of.ravel()

    anode, energy = [], np.zeros(2)
    totals = np.bincount(point_of, running), np.bincount(point_of, lit)
    for (vcc_mv, code, most), run_time, lit_time in zip(points.tolist(), *totals, strict=True):
        vcc, gain = vcc_mv / 1e3, ADM_PARTS[chip].gains[code]
        matters = most or not points[:, 2].any()
        anode.append(pump_output(chip, vcc=vcc, gain=gain, load=most * current) if matters else np.inf)
        if run_time:  # the equations are linear, so one LED can stand for the mean load
            load = current * lit_time / run_time
            power = pump_power(chip, vcc=vcc, gain=gain, vf=options.vf or 0, current=load, leds=1)
            energy += np.multiply(power, run_time)
    input_w, led_w = (energy / (stimulus.end - stimulus.start or 1)).tolist()
    return np.array(anode)[point_of], input_w, led_w


def rating_warnings(options: Options, stimulus: Stimulus, power: PowerUse) -> Iterator[tuple[int, Case]]:
    """One warning for each rating that is exceeded, with its time."""
    part = ADM_PARTS.get(options.chip)
    rule, (least, most) = ("V_CC", part.supply_v) if part else ("V_IN", MIC2844A.SUPPLY_V)
    at, millivolts, _ = supply_steps(stimulus, options.vcc_mv)
    volts = millivolts / 1e3
    for outside, worst in (volts < least, power.vcc_min_v), (volts > most, power.vcc_max_v):
        if outside.any():
            what = f"The supply reaches {worst:g} V (rated: {least:g} to {most:g} V)"
            yield int(at[outside.argmax()]), _warning(rule, what, "The chip may not work there.")

    milliamps = round(led_current(options.chip, options.rset) * 1e3, 2)
    if part and milliamps > part.led_max_ma:
        what = f"R_SET asks for {milliamps:g} mA in each channel (rated: at most {part.led_max_ma:g} mA)"
        remedy = f"Use at least {rset_for(options.chip, part.led_max_ma / 1e3) / 1e3:.3g} kΩ."
        yield stimulus.start, _warning("I_LED", what, remedy)

    if power.headroom_v is not None and round(power.headroom_v - power.compliance_v, 6) < 0:
        what = (
            f"The LEDs leave {power.headroom_v:.3g} V across each sink (needed: {power.compliance_v:.3g} V)"
        )
        yield power.anode_time, _warning("headroom", what, "They get less current than reported.")


def _warning(rule: str, what: str, consequence: str) -> Case:
    return Case(rule, "warning", what, (), consequence)
