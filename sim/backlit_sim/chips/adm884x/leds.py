"""The current in the channels, and the power that the pump needs for it."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.datasheet import pump_named
from backlit_model.adm884x.rules import either_high, supply_steps
from backlit_model.currents import compliance, rset_for
from backlit_model.judging.highs import highs, time_high
from backlit_model.timing import Case
from backlit_model.waveform import Line, Stimulus

from ..behaviour import Behaviour, Integers
from ..loads import Drive, OnTime

__all__ = ["derating", "drive", "exceeded_ratings", "joint_peak", "on_time", "pins_of"]

Floats = NDArray[np.float64]


def pins_of(behaviour: Behaviour, channels: Iterable[int]) -> list[str]:
    """The pin that switches each channel."""
    main = pump_named(behaviour.part).main
    return ["ctrl2" if channel + 1 in main else "ctrl1" for channel in channels]


def on_time(behaviour: Behaviour) -> OnTime:
    stimulus = behaviour.stimulus
    whole = np.array([stimulus.start, stimulus.end])
    high = {pin: int(_time_high_between(line, stimulus, whole)[0]) for pin, line in stimulus.pins.items()}
    pins = pins_of(behaviour, range(pump_named(behaviour.part).channels))
    return OnTime(stimulus.end - stimulus.start, [high[pin] for pin in pins])


def joint_peak(behaviour: Behaviour, channels: tuple[int, ...]) -> float:
    stimulus = behaviour.stimulus
    if len(pins := set(pins_of(behaviour, channels))) == 1:  # no need to add up a million highs
        rise, fall = highs(stimulus.pins[pins.pop()], stimulus)
        return len(channels) * behaviour.full_ma if (fall > rise).any() else 0.0
    whole = np.array([stimulus.start, stimulus.end])
    return int(_most_at_once(behaviour, channels, whole)[0]) * behaviour.full_ma


def _time_high_between(line: Line, stimulus: Stimulus, bounds: Integers) -> Integers:
    return np.diff(time_high(*highs(line, stimulus), bounds))


def _most_at_once(behaviour: Behaviour, channels: Iterable[int], bounds: Integers) -> Integers:
    """Between each two bounds, the most of these channels that are on together."""
    stimulus, pins = behaviour.stimulus, pins_of(behaviour, channels)
    main = _time_high_between(stimulus.pins["ctrl2"], stimulus, bounds)
    sub = _time_high_between(stimulus.pins["ctrl1"], stimulus, bounds)
    overlap = (main > 0) & (sub > 0)
    if overlap.any():  # the exact answer costs more
        overlap = main + sub > np.diff(time_high(*either_high(stimulus), bounds))
    apart = np.maximum(np.where(main > 0, pins.count("ctrl2"), 0), np.where(sub > 0, pins.count("ctrl1"), 0))
    return np.where(overlap, len(pins), apart)


def drive(behaviour: Behaviour) -> Drive:
    part = pump_named(behaviour.part)
    bounds = np.append(behaviour.supply()[0], behaviour.stimulus.end)
    load_ma = _most_at_once(behaviour, behaviour.connected, bounds).astype(np.float64) * behaviour.full_ma

    gains, anode_v = _pump_output(behaviour, load_ma, part.output_resistance_typ_ohm, threshold_scale=1)
    sure_vf = None
    if part.output_resistance_max_ohm:
        lowest = 1 - part.threshold_accuracy  # low thresholds give a lower gain
        _, least_v = _pump_output(behaviour, load_ma, part.output_resistance_max_ohm, threshold_scale=lowest)
        sure_vf = least_v - compliance(part, behaviour.full_ma / 1e3) - part.compliance_spread_v
    input_w, led_w = _average_watts(behaviour, bounds, gains)
    selected = tuple(gain for gain in part.gains if gain in gains)
    return Drive(load_ma > 0, load_ma, anode_v, sure_vf, selected, input_w, led_w)


def _pump_output(
    behaviour: Behaviour, load_ma: Floats, ohms_by_gain: tuple[float, ...], threshold_scale: float
) -> tuple[Floats, Floats]:
    """For each step of the supply, the gain and the most volts that the pump can give."""
    _, millivolts, codes = supply_steps(behaviour.stimulus, behaviour.vcc_mv, threshold_scale)
    gains = np.take(pump_named(behaviour.part).gains, codes)
    return gains, gains * (millivolts / 1e3) - load_ma / 1e3 * np.take(ohms_by_gain, codes)


def _average_watts(behaviour: Behaviour, bounds: Integers, gains: Floats) -> tuple[float, float]:
    """From the supply, and into the LEDs. Both come from the charge that flows in each step of the supply."""
    stimulus, events = behaviour.stimulus, behaviour.events
    pins = pins_of(behaviour, behaviour.connected)
    through_leds = np.zeros(len(gains))
    for pin, line in stimulus.pins.items():
        amperes = pins.count(pin) * (behaviour.full_ma / 1e3)
        through_leds += amperes * _time_high_between(line, stimulus, bounds)
    running = Line(False, events.time[events.are("pump_on", "pump_off")])
    quiescent_amperes = pump_named(behaviour.part).quiescent_typ_ma / 1e3
    quiescent = quiescent_amperes * _time_high_between(running, stimulus, bounds)

    (_, volts), length = behaviour.supply(), stimulus.end - stimulus.start or 1
    energy_in = float(volts @ (gains * through_leds + quiescent))
    energy_out = float((behaviour.vf or 0) * through_leds.sum())
    return energy_in / length, energy_out / length


def derating(behaviour: Behaviour) -> Iterator[str]:
    """A sentence if the rating falls with heat, and an LED is lit with more than the nominal current."""
    part, channel_ma = pump_named(behaviour.part), round(behaviour.full_ma, 2)
    if part.derated_above_c is None or channel_ma <= part.nominal_led_ma:
        return
    if joint_peak(behaviour, tuple(behaviour.connected)):
        yield (
            f"R_SET asks for {channel_ma:g} mA in each channel. The rating of {part.led_max_ma:g} mA holds"
            f" only up to an ambient temperature of {part.derated_above_c} °C. Above that, derate the"
            " current by the datasheet's Figure 22."
        )


def exceeded_ratings(behaviour: Behaviour, drive: Drive) -> Iterator[tuple[int, Case]]:
    part, (begins, _) = pump_named(behaviour.part), behaviour.supply()
    damage = "This may damage the chip."

    channel_ma = round(behaviour.full_ma, 2)
    if channel_ma > part.led_max_ma:
        what = f"R_SET asks for {channel_ma:g} mA in each channel (rated: at most {part.led_max_ma:g} mA)"
        remedy = f"Use at least {rset_for(part.name, part.led_max_ma / 1e3) / 1e3:.3g} kΩ."
        yield behaviour.stimulus.start, Case("I_LED", "warning", what, (), remedy)

    load_ma = round(drive.load_ma.max(), 1)
    if load_ma > part.load_max_ma:
        what = f"The LEDs draw {load_ma:g} mA from the pump (absolute maximum: {part.load_max_ma:g} mA)"
        yield int(begins[drive.load_ma.argmax()]), Case("I_OUT", "warning", what, (), damage)

    if behaviour.vf:
        volts, most = round(behaviour.vf + compliance(part, behaviour.full_ma / 1e3), 3), part.pin_v[1]
        if volts > most:
            what = f"The LEDs need {volts:g} V, which can reach an FB pin (absolute maximum: {most:g} V)"
            yield behaviour.stimulus.start, Case("V_FB", "warning", what, (), damage)
