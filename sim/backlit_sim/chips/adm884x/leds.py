"""The current in the channels, and the power that the pump needs for it."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.datasheet import ADM_PARTS
from backlit_model.adm884x.rules import either_high, supply_steps
from backlit_model.currents import pump_output, pump_power, rset_for
from backlit_model.judging.highs import highs, time_high
from backlit_model.timing import Case
from backlit_model.waveform import Line, Stimulus

from ..figures import Drive, Load, OnTime, Trial


def pins_of(trial: Trial, channels: Iterable[int]) -> list[str]:
    """The pin that switches each channel."""
    return ["ctrl2" if channel + 1 in ADM_PARTS[trial.part.name].main else "ctrl1" for channel in channels]


def loads(trial: Trial, seen: OnTime | None) -> list[Load]:
    stimulus, end = trial.stimulus, np.array([trial.stimulus.end])
    if seen is None:
        high = {pin: int(time_high(*highs(line, stimulus), end)[0]) for pin, line in stimulus.pins.items()}
        pins = pins_of(trial, range(ADM_PARTS[trial.part.name].channels))
        seen = OnTime(stimulus.end - stimulus.start, [high[pin] for pin in pins])
    return seen.loads(trial.full_ma)


def joint_peak(trial: Trial, led: tuple[int, ...]) -> float:
    whole = np.array([trial.stimulus.start, trial.stimulus.end])
    return int(_most_at_once(trial.stimulus, pins_of(trial, led), whole)[0]) * trial.full_ma


def _most_at_once(stimulus: Stimulus, pins: list[str], at: NDArray[np.int64]) -> NDArray[np.int64]:
    """Between each two times, the most channels that are on together. `pins` has the pin of each."""
    main, sub = (np.diff(time_high(*highs(stimulus.pins[pin], stimulus), at)) for pin in ("ctrl2", "ctrl1"))
    together = main + sub > np.diff(time_high(*either_high(stimulus), at))
    apart = np.maximum((main > 0) * pins.count("ctrl2"), (sub > 0) * pins.count("ctrl1"))
    return np.where(together, len(pins), apart)


def drive(trial: Trial) -> Drive:
    chip, current, stimulus, events = trial.part.name, trial.full_ma / 1e3, trial.stimulus, trial.events
    at, millivolts, gains = supply_steps(stimulus, trial.vcc_mv)
    at = np.append(at, stimulus.end)
    pins = pins_of(trial, sum(trial.leds, ()))
    lit = np.zeros(len(millivolts))
    for pin, line in stimulus.pins.items():
        lit += float(pins.count(pin)) * np.diff(time_high(*highs(line, stimulus), at))
    pump = Line(False, events.time[events.are("pump_on", "pump_off")])
    running = np.diff(time_high(*highs(pump, stimulus), at))
    steps = np.column_stack((millivolts, gains, _most_at_once(stimulus, pins, at)))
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
            power = pump_power(chip, vcc=vcc, gain=gain, vf=trial.vf or 0, current=load, leds=1)
            energy += np.multiply(power, run_time)
    input_w, led_w = (energy / (stimulus.end - stimulus.start or 1)).tolist()
    factors = tuple(ADM_PARTS[chip].gains[code] for code in np.unique(gains))
    return Drive(np.array(anode)[point_of], factors, input_w, led_w)


def ratings(trial: Trial) -> Iterator[tuple[int, Case]]:
    most = ADM_PARTS[trial.part.name].led_max_ma
    if (milliamps := round(trial.full_ma, 2)) > most:
        what = f"R_SET asks for {milliamps:g} mA in each channel (rated: at most {most:g} mA)"
        remedy = f"Use at least {rset_for(trial.part.name, most / 1e3) / 1e3:.3g} kΩ."
        yield trial.stimulus.start, Case("I_LED", "warning", what, (), remedy)
