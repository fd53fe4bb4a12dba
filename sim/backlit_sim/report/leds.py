"""How long each channel was on, and the current in each LED."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.rules import either_high
from backlit_model.currents import led_current, level_current
from backlit_model.datasheet import ADM_PARTS, MIC2844A
from backlit_model.judging.highs import highs, time_high
from backlit_model.mic2844a.dimming import DUTY_LATENCY, DUTY_SLOTS, PERIOD_SLOTS, SECTOR_SLOTS, Dimmer
from backlit_model.timing import Events
from backlit_model.waveform import SECOND, Stimulus

from .flags import Options, channel_names

__all__ = [
    "OFF",
    "Channel",
    "Led",
    "OnTime",
    "channels",
    "leds",
    "level_history",
    "most_at_once",
    "on_time",
    "pin_of",
]

#: Stands for the level while the LEDs are off.
OFF = -1


class OnTime(NamedTuple):
    """For how much of `total` each channel sank its full current, and 60 % of it. Any one unit will do."""

    total: int
    full: Sequence[int]
    reduced: Sequence[int] = (0,) * MIC2844A.CHANNELS


class Channel(NamedTuple):
    name: str
    duty: float
    peak_ma: float
    avg_ma: float
    open: bool


class Led(NamedTuple):
    name: str
    peak_ma: float
    avg_ma: float


def pin_of(chip: str, channel: int) -> str:
    """The pin that switches a channel of an ADM884x."""
    return "ctrl2" if channel + 1 in ADM_PARTS[chip].main else "ctrl1"


def level_history(
    options: Options, stimulus: Stimulus, events: Events
) -> tuple[NDArray[np.int64], NDArray[np.int8]]:
    """Times from the start on, and the level or OFF from each."""
    start, chosen = options.start(stimulus), events.are("start", "level", "shutdown")
    levels = np.where(events.are("shutdown"), np.int8(OFF), events.value)[chosen]
    return np.insert(events.time[chosen], 0, stimulus.start), np.insert(
        levels, 0, start.level if start else OFF
    )


def on_time(options: Options, stimulus: Stimulus, events: Events) -> OnTime:
    """What the model expects."""
    if options.chip in ADM_PARTS:
        end = np.array([stimulus.end])
        high = {pin: int(time_high(*highs(line, stimulus), end)[0]) for pin, line in stimulus.pins.items()}
        pins = [pin_of(options.chip, channel) for channel in range(ADM_PARTS[options.chip].channels)]
        return OnTime(stimulus.end - stimulus.start, [high[pin] for pin in pins])

    total = round((stimulus.end - stimulus.start) * options.clock_hz / SECOND)
    return OnTime(total, *Dimmer(options.clock_hz).on_clocks(*_in_clocks(options, stimulus, events), total))


def _in_clocks(
    options: Options, stimulus: Stimulus, events: Events
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The changes of level and the switches on and off, as the dimmer takes them."""
    times, levels = level_history(options, stimulus, events)
    clocks = np.rint((times - stimulus.start) * (options.clock_hz / SECOND)).astype(np.int64)
    on = levels != OFF
    switched = np.diff(on, prepend=False)
    switches = clocks[switched]
    # The dimmer takes its duty from a few clocks back, so each start's level must be there before it.
    clocks[on & switched] -= DUTY_LATENCY
    return np.column_stack((clocks[on], levels[on])), switches


def channels(options: Options, time: OnTime) -> list[Channel]:
    full_ma, share = led_current(options.chip, options.rset) * 1e3, MIC2844A.REDUCED_PEAK_PERCENT / 100
    connected, total = {channel for led in options.leds for channel in led}, time.total or 1
    rows = []
    for channel, name in enumerate(channel_names(options.chip)):
        full, reduced = time.full[channel] / total, time.reduced[channel] / total
        current = full_ma if channel in connected else 0.0
        peak = current * (1 if full else share if reduced else 0)
        rows.append(Channel(name, full + reduced, peak, current * (full + share * reduced), not current))
    return rows


def leds(options: Options, stimulus: Stimulus, events: Events, rows: list[Channel]) -> list[Led]:
    found = []
    for led in options.leds:
        peak = max(rows[channel].peak_ma for channel in led)
        if len(led) > 1:
            joint = _pumped_peak if options.chip in ADM_PARTS else _dimmed_peak
            peak = max(peak, joint(options, stimulus, events, led) * 1e3)
        name = "+".join(rows[channel].name for channel in led)
        found.append(Led(name, peak, sum(rows[channel].avg_ma for channel in led)))
    return found


def _dimmed_peak(options: Options, stimulus: Stimulus, events: Events, led: tuple[int, ...]) -> float:
    """The channels are 60° apart, so their pulses add up only where the duty makes them overlap."""
    times, levels = level_history(options, stimulus, events)
    sector = SECOND // MIC2844A.DIMMING_HZ // MIC2844A.CHANNELS
    held = np.unique(levels[(np.diff(times, append=stimulus.end) >= sector) & (levels != OFF)])
    lags = np.array(led) * SECTOR_SLOTS
    ages = (lags[:, None] - lags) % PERIOD_SLOTS  # of every pulse, as each one begins
    peaks = (
        level_current(level, options.rset).peak * int((ages < DUTY_SLOTS[level]).sum(axis=1).max())
        for level in held.tolist()
    )
    return max(peaks, default=0.0)


def _pumped_peak(options: Options, stimulus: Stimulus, _: Events, led: tuple[int, ...]) -> float:
    pins = [pin_of(options.chip, channel) for channel in led]
    most = most_at_once(stimulus, pins, np.array([stimulus.start, stimulus.end]))
    return int(most[0]) * led_current(options.chip, options.rset)


def most_at_once(stimulus: Stimulus, pins: list[str], at: NDArray[np.int64]) -> NDArray[np.int64]:
    """Between each two times, the most channels that are on together. `pins` has the pin of each."""
    main, sub = (np.diff(time_high(*highs(stimulus.pins[pin], stimulus), at)) for pin in ("ctrl2", "ctrl1"))
    together = main + sub > np.diff(time_high(*either_high(stimulus), at))
    apart = np.maximum((main > 0) * pins.count("ctrl2"), (sub > 0) * pins.count("ctrl1"))
    return np.where(together, len(pins), apart)
