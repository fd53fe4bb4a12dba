"""The current in the channels, and the power that the pump needs for it."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.datasheet import ADM_PARTS
from backlit_model.adm884x.rules import either_high, supply_steps
from backlit_model.currents import compliance, rset_for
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
    together = (main > 0) & (sub > 0)
    if together.any():
        together = main + sub > np.diff(time_high(*either_high(stimulus), at))
    apart = np.maximum((main > 0) * pins.count("ctrl2"), (sub > 0) * pins.count("ctrl1"))
    return np.where(together, len(pins), apart)


def _load(trial: Trial) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """When each step of the supply begins and the last ends, and the most amperes on V_OUT in each."""
    at = np.append(trial.supply()[0], trial.stimulus.end)
    return at, _most_at_once(trial.stimulus, pins_of(trial, sum(trial.leds, ())), at) * trial.full_ma / 1e3


def drive(trial: Trial) -> Drive:
    part, stimulus, events = ADM_PARTS[trial.part.name], trial.stimulus, trial.events
    (at, load), (_, volts), current = _load(trial), trial.supply(), trial.full_ma / 1e3

    def most_out(ohms: tuple[float, ...], scale: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        _, _, codes = supply_steps(stimulus, trial.vcc_mv, scale)
        gains = np.take(part.gains, codes)
        return gains, gains * volts - load * np.take(ohms, codes)

    def time_in_each(line: Line) -> NDArray[np.int64]:
        return np.diff(time_high(*highs(line, stimulus), at))

    gains, anode = most_out(part.output_resistance_typ_ohm, 1)
    sure_vf = None
    if part.output_resistance_max_ohm:  # low thresholds give a lower gain
        _, least = most_out(part.output_resistance_max_ohm, 1 - part.threshold_accuracy)
        sure_vf = least - compliance(part.name, current) - part.compliance_spread_v
    pins, length = pins_of(trial, sum(trial.leds, ())), stimulus.end - stimulus.start or 1
    # Each step's share of the average currents over the whole input.
    leds = np.sum([pins.count(pin) * current * time_in_each(line) for pin, line in stimulus.pins.items()], 0)
    idle = (
        part.quiescent_typ_ma
        / 1e3
        * time_in_each(Line(False, events.time[events.are("pump_on", "pump_off")]))
    )
    power = float(volts @ (gains * leds + idle)) / length, float((trial.vf or 0) * leds.sum()) / length
    return Drive(load > 0, anode, sure_vf, tuple(gain for gain in part.gains if gain in gains), *power)


def ratings(trial: Trial) -> Iterator[tuple[int, Case]]:
    part, (at, load), began = ADM_PARTS[trial.part.name], _load(trial), trial.stimulus.start
    damage = "This may damage the chip."
    if (milliamps := round(trial.full_ma, 2)) > part.led_max_ma:
        what = f"R_SET asks for {milliamps:g} mA in each channel (rated: at most {part.led_max_ma:g} mA)"
        remedy = f"Use at least {rset_for(part.name, part.led_max_ma / 1e3) / 1e3:.3g} kΩ."
        yield began, Case("I_LED", "warning", what, (), remedy)
    if (milliamps := round(load.max() * 1e3, 1)) > part.load_max_ma:
        what = f"The LEDs draw {milliamps:g} mA from the pump (absolute maximum: {part.load_max_ma:g} mA)"
        yield int(at[load.argmax()]), Case("I_OUT", "warning", what, (), damage)
    if (
        trial.vf
        and (volts := round(trial.vf + compliance(part.name, trial.full_ma / 1e3), 3)) > part.pin_v[1]
    ):
        what = f"The LEDs need {volts:g} V, which can reach an FB pin (absolute maximum: {part.pin_v[1]:g} V)"
        yield began, Case("V_FB", "warning", what, (), damage)
