"""The timeline's words and the page's plots."""

from collections.abc import Iterator, Sequence

import numpy as np

from backlit_model.adm884x.datasheet import ADM8846
from backlit_model.adm884x.rules import same_train, supply_steps
from backlit_model.judging.highs import highs
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, Stimulus

from ...wording import hertz, percent, spread
from ..figures import Entry, Groups, Lane, Steps, Story, Trial, alike_leds, pin_lane, runs, steps
from .leds import pins_of

_DISPLAYS = {"ctrl2": "main", "ctrl1": "sub"}
_GAINS = [f"{factor:g}×" for factor in ADM8846.gains]


def story(trial: Trial) -> Story:
    stimulus, events, final = trial.stimulus, trial.events, trial.final

    def describe(index: int) -> Entry:
        time, kind, value = events[index]
        return Entry(time, time, f"gain {_GAINS[value]}" if kind == "gain" else kind.replace("_", " "))

    first = Entry(
        stimulus.start, stimulus.start, f"gain {_GAINS[supply_steps(stimulus, trial.vcc_mv)[2][0]]}"
    )
    pump = Groups(events.time, events.time, events.value.astype(np.int64) * 8 + events.kind, describe)
    return Story(
        first if events.are("gain").any() else None,
        [pump, *(_pin_groups(stimulus, pin) for pin in _DISPLAYS)],
        f"pump {'on' if final['pump_en'] else 'off'}, gain {_GAINS[final['gain']]}",
    )


def _pin_groups(stimulus: Stimulus, pin: str) -> Groups:
    """Each stretch of PWM, and each lone high."""
    line = stimulus.pins[pin]
    rise, fall = highs(line, stimulus)
    first, last = runs(same_train(rise, fall), len(rise))
    time, end = rise[first], fall[last]

    def describe(group: int) -> Entry:
        a, b = first[group], last[group]
        length = format_width(int(end[group] - time[group]))
        if b - a < 2:
            text = f"on for {length}" if a == b else f"on twice in {length}"
        else:
            a += a == 0 and line.initial  # its period is cut off
            period = np.diff(rise[a : b + 1])
            rates, duties = SECOND / period, (fall[a:b] - rise[a:b]) / period
            text = f"PWM for {length} at {spread(rates, hertz)}, duty {spread(duties, percent)}"
        return Entry(int(time[group]), int(end[group]), f"{_DISPLAYS[pin]} {text}")

    lit = np.add.reduceat(fall - rise, first)
    length, lit = (np.rint(np.log1p(span) * 16).astype(np.int64) for span in (end - time, lit))
    return Groups(time, end, ((last - first) * 1024 + length) * 1024 + lit, describe)


def lanes(trial: Trial, names: Sequence[str]) -> Iterator[Lane]:
    stimulus, events = trial.stimulus, trial.events
    ever_high = [pin for pin in _DISPLAYS if stimulus.pins[pin].initial or len(stimulus.pins[pin].edges)]
    used = ever_high or [*_DISPLAYS]
    for pin in used:
        yield pin_lane(pin, stimulus)

    at, millivolts, gains = supply_steps(stimulus, trial.vcc_mv)
    if len(at) > 1:
        yield Lane("Supply V", 2, [Steps("supply", at, (millivolts / 1e3).astype(np.float32))])
    running = (events.are("pump_on").cumsum() - events.are("pump_off").cumsum()) > 0
    gain = np.append(gains[0], events.value[events.are("gain")])[events.are("gain").cumsum()]
    ticks = {-1: "off"} | dict(enumerate(_GAINS))
    yield Lane("Pump", 3, [steps("pump", stimulus, -1, events.time, np.where(running, gain, -1))], ticks)

    duties = {pin: _duty(pin, stimulus) for pin in used}
    wiring = [tuple(pins_of(trial, led)) for led in trial.leds]
    traces = []
    for pins, name in alike_leds(names, wiring).items():
        if driving := [duties[pin] for pin in used if pin in pins]:
            time = np.sort(np.concatenate([duty.time for duty in driving]), kind="stable")
            total = np.zeros(len(time), np.float32)
            for duty in driving:
                total += pins.count(duty.name) * duty.value[duty.time.searchsorted(time, "right") - 1]
            traces.append(Steps(name, time, total * trial.full_ma))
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
    return steps(pin, stimulus, 0, time[time < stimulus.end], duty[time < stimulus.end])
