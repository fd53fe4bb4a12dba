"""When the dimmed channels are on, which the level alone does not tell."""

import numpy as np

from backlit_model.mic2844a.currents import level_current
from backlit_model.mic2844a.datasheet import MIC2844A
from backlit_model.mic2844a.dimming import DUTY_LATENCY, DUTY_SLOTS, PERIOD_SLOTS, SECTOR_SLOTS, DimmerModel
from backlit_model.waveform import SECOND

from ..behaviour import OFF, Behaviour
from ..loads import OnTime

__all__ = ["joint_peak", "on_time"]


def on_time(behaviour: Behaviour) -> OnTime:
    """In clocks, from the model's dimmer."""
    stays, stimulus, clock_hz = behaviour.stays, behaviour.stimulus, behaviour.clock_hz
    clocks = np.rint((stays.time - stimulus.start) * (clock_hz / SECOND)).astype(np.int64)
    on = stays.level != OFF
    switched = np.diff(on, prepend=False)
    switches = clocks[switched]
    # The dimmer takes its duty from a few clocks back, so each start's level must be there before it.
    clocks[on & switched] -= DUTY_LATENCY
    total = round((stimulus.end - stimulus.start) * clock_hz / SECOND)
    changes = np.column_stack((clocks[on], stays.level[on]))
    return OnTime(total, *DimmerModel(clock_hz).on_clocks(changes, switches, total))


def joint_peak(behaviour: Behaviour, channels: tuple[int, ...]) -> float:
    """The channels are 60° apart, so their pulses add up only where the duty makes them overlap."""
    stays = behaviour.stays
    sector = SECOND // MIC2844A.DIMMING_HZ // MIC2844A.CHANNELS
    levels = set(stays.level[(stays.duration >= sector) & (stays.level != OFF)].tolist())
    lags = np.array(channels) * SECTOR_SLOTS
    ages = (lags[:, None] - lags) % PERIOD_SLOTS  # of every pulse, as each one begins
    peak = 0.0
    for level in levels:
        most_at_once = int((ages < DUTY_SLOTS[level]).sum(axis=1).max())
        peak = max(peak, level_current(level, behaviour.rset).peak * most_at_once)
    return peak * 1e3
