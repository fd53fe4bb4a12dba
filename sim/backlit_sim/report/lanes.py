"""The page's plots as step functions, and how a million steps are thinned to a few thousand."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.rules import same_train, supply_steps
from backlit_model.currents import led_current, level_current
from backlit_model.datasheet import ADM_PARTS, MIC2844A
from backlit_model.judging.highs import highs
from backlit_model.waveform import Line, Stimulus

from .contents import Report
from .leds import OFF, level_history, pin_of
from .wording import DISPLAYS

__all__ = ["Lane", "Steps", "Thinned", "lanes", "thinned"]

#: Up to this many steps of one trace are drawn exactly, and this many on each side of a time in focus.
_EXACT_STEPS, _STEPS_IN_FOCUS = 10_000, 24
_BUCKETS = 1000
_OFF_HEIGHT = -12

Times = NDArray[np.int64]
Values = NDArray[np.float32]
Wiring = TypeVar("Wiring", int, tuple[str, ...])


class Steps(NamedTuple):
    """`value[i]` from `time[i]` on."""

    name: str
    time: Times
    value: Values


class Lane(NamedTuple):
    title: str
    #: Its share of the plot's height.
    height: int
    traces: list[Steps]
    #: Labels for a scale that is not plain numbers from zero.
    ticks: Mapping[int, str] = {}


class Thinned(NamedTuple):
    #: Rows of (time, value), with NaN where a band takes over.
    line: NDArray[np.float64]
    #: Rows of (from, to, least, most), for the steps that are left out.
    bands: NDArray[np.float64]


def lanes(report: Report) -> Iterator[Lane]:
    """Top to bottom, the input first. One at a time, as each may be large."""
    return _pump_lanes(report) if report.options.chip in ADM_PARTS else _dimmer_lanes(report)


def thinned(steps: Steps, end: int, focus: Times) -> Thinned:
    """Exact where the steps are few, long or near a time in `focus`, and bands elsewhere."""
    changes = np.append(True, steps.value[1:] != steps.value[:-1])
    time, value = np.append(steps.time[changes], end), steps.value[changes]
    size = int(end - time[0]) // _BUCKETS + 1
    bucket = ((time[:-1] - time[0]) // size).astype(np.int16)
    counts = np.bincount(bucket)
    ordered = np.sort(counts)
    crowded = counts >= ordered[ordered.cumsum() > _EXACT_STEPS].min(initial=len(time))
    dropped = crowded[bucket] & (np.diff(time) <= size)
    for index in time.searchsorted(focus).tolist():
        dropped[max(index - _STEPS_IN_FOCUS, 0) : index + _STEPS_IN_FOCUS] = False

    first = np.append(True, (dropped[1:] != dropped[:-1]) | (bucket[1:] != bucket[:-1])).nonzero()[0]
    extremes = (extreme.reduceat(value, first) for extreme in (np.minimum, np.maximum))
    bands = np.column_stack((time[first], time[np.append(first[1:], len(value))], *extremes))[dropped[first]]

    # The line runs up to each band, and is broken there.
    meets_band = np.append(dropped, True) & np.append(False, ~dropped)
    drawn = (np.append(~dropped, False) | meets_band).nonzero()[0]
    line = np.column_stack((time[drawn], value[np.minimum(drawn, len(value) - 1)]))
    return Thinned(np.insert(line, meets_band[drawn].nonzero()[0] + 1, np.nan, axis=0), bands)


def _steps(name: str, stimulus: Stimulus, initial: float, time: Times, value: NDArray[np.number]) -> Steps:
    return Steps(name, np.append(stimulus.start, time), np.insert(value.astype(np.float32), 0, initial))


def _pin_lane(title: str, line: Line, stimulus: Stimulus) -> Lane:
    values = np.resize(np.array([not line.initial, line.initial], np.int8), len(line.edges))
    return Lane(title, 2, [_steps(title, stimulus, line.initial, line.edges, values)], {0: "low", 1: "high"})


def _dimmer_lanes(report: Report) -> Iterator[Lane]:
    options, stimulus, events = report.options, report.stimulus, report.events
    yield _pin_lane("DC", stimulus.pins["dc"], stimulus)

    start, turns = options.start(stimulus), events.are("mode", "shutdown")
    mode = _steps("mode", stimulus, bool(start and start.count_up), events.time[turns], events.value[turns])
    if mode.value.any():
        yield Lane("Count", 1, [mode], {0: "down", 1: "up"})

    time, levels = level_history(options, stimulus, events)
    ticks = {_OFF_HEIGHT: "off"} | {level: str(level) for level in range(0, MIC2844A.LEVELS, 12)}
    heights = np.where(levels == OFF, _OFF_HEIGHT, levels).astype(np.float32)
    yield Lane("Level", 4, [Steps("level", time, heights)], ticks)

    by_level = [level_current(level, options.rset).average * 1e3 for level in range(MIC2844A.LEVELS)]
    milliamps = np.array([*by_level, 0], np.float32)[levels]  # OFF picks the last
    alike = _alike_leds(report, [len(led) for led in options.leds])
    yield Lane("LED mA", 3, [Steps(name, time, milliamps * count) for count, name in alike.items()])


def _pump_lanes(report: Report) -> Iterator[Lane]:
    options, stimulus, events = report.options, report.stimulus, report.events
    ever_high = [pin for pin in DISPLAYS if stimulus.pins[pin].initial or len(stimulus.pins[pin].edges)]
    used = ever_high or [*DISPLAYS]
    for pin in used:
        yield _pin_lane(pin.upper(), stimulus.pins[pin], stimulus)

    at, millivolts, gains = supply_steps(stimulus, options.vcc_mv)
    if len(at) > 1:
        yield Lane("Supply V", 2, [Steps("supply", at, (millivolts / 1e3).astype(np.float32))])
    running = (events.are("pump_on").cumsum() - events.are("pump_off").cumsum()) > 0
    gain = np.append(gains[0], events.value[events.are("gain")])[events.are("gain").cumsum()]
    ticks = {-1: "off"} | {code: f"{factor:g}×" for code, factor in enumerate(ADM_PARTS[options.chip].gains)}
    yield Lane("Pump", 3, [_steps("pump", stimulus, -1, events.time, np.where(running, gain, -1))], ticks)

    duties = {pin: _duty(pin, stimulus) for pin in used}
    wiring = [tuple(pin_of(options.chip, channel) for channel in led) for led in options.leds]
    traces = []
    for pins, name in _alike_leds(report, wiring).items():
        if driving := [duties[pin] for pin in used if pin in pins]:
            time = np.sort(np.concatenate([duty.time for duty in driving]), kind="stable")
            total = np.zeros(len(time), np.float32)
            for duty in driving:
                total += pins.count(duty.name) * duty.value[duty.time.searchsorted(time, "right") - 1]
            traces.append(Steps(name, time, total * led_current(options.chip, options.rset) * 1e3))
    yield Lane("LED mA", 3, traces)


def _duty(pin: str, stimulus: Stimulus) -> Steps:
    """The mean over each PWM period. The last pulse of a train is given the period of the one before."""
    rise, fall = highs(stimulus.pins[pin], stimulus)
    width, period = fall - rise, np.diff(rise, append=stimulus.end)
    goes_on = np.append(same_train(rise, fall), False)[: len(rise)]
    last = (~goes_on).nonzero()[0]
    period[last] = np.clip(period[last - 1] * goes_on[last - 1], width[last], period[last])
    duty = width / np.maximum(period, 1)
    if len(rise) > 1 and goes_on[-2] and rise[-1] + period[-2] > stimulus.end:
        duty[-1] = duty[-2]  # the end cuts this period short
    duty, time = np.insert(duty, last + 1, 0), np.insert(rise, last + 1, rise[last] + period[last])
    return _steps(pin, stimulus, 0, time[time < stimulus.end], duty[time < stimulus.end])


def _alike_leds(report: Report, wiring: list[Wiring]) -> dict[Wiring, str]:
    """The names of the LEDs that are wired each way."""
    return {
        way: " ".join(led.name for led, its in zip(report.leds, wiring, strict=True) if its == way)
        for way in wiring
    }
