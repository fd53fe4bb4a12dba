"""The current in the dimmed channels."""

from collections.abc import Iterator

import numpy as np

from backlit_model.mic2844a.currents import level_current
from backlit_model.mic2844a.datasheet import MIC2844A
from backlit_model.mic2844a.dimming import DUTY_LATENCY, DUTY_SLOTS, PERIOD_SLOTS, SECTOR_SLOTS, Dimmer
from backlit_model.timing import Case
from backlit_model.waveform import SECOND

from ..figures import Drive, Load, OnTime, Trial
from ..levels import OFF, highest, history

_AMBIENT_C = 25


def averages(rset: float) -> dict[int, float]:
    return {level: level_current(level, rset).average * 1e3 for level in range(MIC2844A.LEVELS)}


def loads(trial: Trial, seen: OnTime | None) -> list[Load]:
    return (seen or _on_time(trial)).loads(trial.full_ma, MIC2844A.REDUCED_PEAK_PERCENT / 100)


def _on_time(trial: Trial) -> OnTime:
    (times, levels), stimulus = history(trial), trial.stimulus
    clocks = np.rint((times - stimulus.start) * (trial.clock_hz / SECOND)).astype(np.int64)
    on = levels != OFF
    switched = np.diff(on, prepend=False)
    switches = clocks[switched]
    # The dimmer takes its duty from a few clocks back, so each start's level must be there before it.
    clocks[on & switched] -= DUTY_LATENCY
    total = round((stimulus.end - stimulus.start) * trial.clock_hz / SECOND)
    changes = np.column_stack((clocks[on], levels[on]))
    return OnTime(total, *Dimmer(trial.clock_hz).on_clocks(changes, switches, total))


def joint_peak(trial: Trial, led: tuple[int, ...]) -> float:
    """The channels are 60° apart, so their pulses add up only where the duty makes them overlap."""
    times, levels = history(trial)
    sector = SECOND // MIC2844A.DIMMING_HZ // MIC2844A.CHANNELS
    held = np.unique(levels[(np.diff(times, append=trial.stimulus.end) >= sector) & (levels != OFF)])
    lags = np.array(led) * SECTOR_SLOTS
    ages = (lags[:, None] - lags) % PERIOD_SLOTS  # of every pulse, as each one begins
    peaks = (
        level_current(level, trial.rset).peak * int((ages < DUTY_SLOTS[level]).sum(axis=1).max())
        for level in held.tolist()
    )
    return max(peaks, default=0.0) * 1e3


def drive(trial: Trial) -> Drive:
    _, volts = trial.supply()
    return Drive(highest(trial, averages(trial.rset)) > 0, volts, volts - MIC2844A.DROPOUT_MAX_MV / 1e3)


def ratings(trial: Trial) -> Iterator[tuple[int, Case]]:
    if trial.vf is None:
        return
    at, volts = trial.supply()
    load = highest(trial, averages(trial.rset)) * len(sum(trial.leds, ()))
    watts = (np.maximum(volts - trial.vf, 0) * load + volts * MIC2844A.BIAS_TYP_MA) / 1e3
    if (celsius := _AMBIENT_C + watts.max() * MIC2844A.THETA_JA_C_PER_W) > MIC2844A.JUNCTION_MAX_C:
        what = (
            f"The chip turns {watts.max():.3g} W into heat, which takes its junction to {celsius:.0f} °C in"
            f" air at {_AMBIENT_C} °C (rated: at most {MIC2844A.JUNCTION_MAX_C} °C)"
        )
        yield int(at[watts.argmax()]), Case("T_J", "warning", what, (), "Lower the supply or the current.")


def notes(trial: Trial) -> Iterator[str]:
    if (milliamps := round(trial.full_ma, 2)) > MIC2844A.NOMINAL_LED_MA:
        yield (
            f"R_SET asks for {milliamps:g} mA in each channel. The datasheet sets no maximum, but specifies"
            f" the chip only at {MIC2844A.NOMINAL_LED_MA} mA."
        )
