"""The current in the dimmed channels."""

from collections.abc import Iterator

import numpy as np

from backlit_model.mic2844a.currents import level_current
from backlit_model.mic2844a.datasheet import MIC2844A
from backlit_model.mic2844a.dimming import DUTY_LATENCY, DUTY_SLOTS, PERIOD_SLOTS, SECTOR_SLOTS, Dimmer
from backlit_model.waveform import SECOND

from ..figures import Load, OnTime, Trial
from ..levels import OFF, history


def averages(trial: Trial) -> dict[int, float]:
    return {level: level_current(level, trial.rset).average * 1e3 for level in trial.part.levels}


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


def notes(trial: Trial) -> Iterator[str]:
    if (milliamps := round(trial.full_ma, 2)) > MIC2844A.NOMINAL_LED_MA:
        yield (
            f"R_SET asks for {milliamps:g} mA in each channel. The datasheet sets no maximum, but specifies"
            f" the chip only at {MIC2844A.NOMINAL_LED_MA} mA."
        )
