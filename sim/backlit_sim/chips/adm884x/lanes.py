"""The page's plot: the pins, the supply, the pump and the LEDs' currents."""

from collections.abc import Iterator, Sequence

import numpy as np

from backlit_model.adm884x.rules import supply_steps

from ..behaviour import Behaviour
from ..lanes import MEAN_OF_PWM, Lane, Steps, names_by_wiring, pin_lane, steps_from
from .leds import pins_of
from .timeline import DISPLAYS, GAINS, T_CP
from .trains import FEWEST_PULSES, trains_on

__all__ = ["lanes"]

_PUMP_OFF = -1


def lanes(behaviour: Behaviour, led_names: Sequence[str]) -> Iterator[Lane]:
    stimulus = behaviour.stimulus
    ever_high = [pin for pin in DISPLAYS if stimulus.pins[pin].initial or len(stimulus.pins[pin].edges)]
    pins = ever_high or list(DISPLAYS)
    for pin in pins:
        yield pin_lane(pin, stimulus)
    begins, volts = behaviour.supply()
    if len(begins) > 1:
        yield Lane("Supply V", 2, [Steps("supply", begins, volts.astype(np.float32))])
    yield _pump_lane(behaviour)
    yield _current_lane(behaviour, led_names, pins)


def _pump_lane(behaviour: Behaviour) -> Lane:
    """The gain while the pump runs."""
    stimulus, events = behaviour.stimulus, behaviour.events
    running = events.are("pump_on").cumsum() > events.are("pump_off").cumsum()
    _, _, by_supply = supply_steps(stimulus, behaviour.vcc_mv)
    is_gain = events.are("gain")
    gain = np.append(by_supply[0], events.value[is_gain])[is_gain.cumsum()]
    trace = steps_from("pump", stimulus, _PUMP_OFF, events.time, np.where(running, gain, _PUMP_OFF))
    return Lane("Pump", 3, [trace], {_PUMP_OFF: "off"} | dict(enumerate(GAINS)))


def _current_lane(behaviour: Behaviour, led_names: Sequence[str], pins: Sequence[str]) -> Lane:
    duties = {pin: _duty(pin, behaviour) for pin in pins}
    wirings = [tuple(pins_of(behaviour, led)) for led in behaviour.leds]
    traces = []
    for wiring, name in names_by_wiring(led_names, wirings).items():
        driving = [duties[pin] for pin in pins if pin in wiring]
        if not driving:
            continue
        time = np.sort(np.concatenate([duty.time for duty in driving]), kind="stable")
        total = np.zeros(len(time), np.float32)
        for duty in driving:
            total += wiring.count(duty.name) * duty.value[duty.time.searchsorted(time, "right") - 1]
        traces.append(Steps(name, time, total * behaviour.full_ma))
    return Lane("LED mA", 3, traces, is_current=True, caption=MEAN_OF_PWM)


def _duty(pin: str, behaviour: Behaviour) -> Steps:
    """The mean over each PWM period. Any other high is drawn as it is, with zero after it."""
    stimulus = behaviour.stimulus
    rise, fall, trains = trains_on(pin, behaviour)
    width, until_next = fall - rise, np.diff(rise, append=stimulus.end)

    # The last pulse of a train is given the period of the one before, as far as there is room.
    period, last = until_next.copy(), trains.last
    period[last] = np.clip(until_next[last - 1], width[last], until_next[last])
    is_pwm = np.repeat(trains.lengths >= FEWEST_PULSES, trains.lengths)
    is_pwm &= period - width <= T_CP  # a mean would show a current while the pump is off
    period = np.where(is_pwm, period, width)
    duty = width / np.maximum(period, 1)

    # A period that the input's start or end cuts short is taken to be like its neighbour.
    if len(rise) and is_pwm[0] and stimulus.pins[pin].initial:
        duty[0] = duty[1]
    if len(rise) and is_pwm[-1] and until_next[-1] < until_next[-2]:
        duty[-1] = duty[-2]

    pauses = np.flatnonzero(period < until_next)
    duty = np.insert(duty, pauses + 1, 0)
    time = np.insert(rise, pauses + 1, rise[pauses] + period[pauses])
    inside = time < stimulus.end
    return steps_from(pin, stimulus, 0, time[inside], duty[inside])
