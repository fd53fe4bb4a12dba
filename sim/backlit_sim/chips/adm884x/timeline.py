"""What the pump and the two displays did, in words."""

import numpy as np

from backlit_model.adm884x.datasheet import ADM8846
from backlit_model.adm884x.rules import supply_steps
from backlit_model.judging.findings import format_rate
from backlit_model.timing import Events, format_width
from backlit_model.waveform import MS, SECOND

from ...wording import percent, spread
from ..behaviour import Behaviour
from ..timeline import Entry, LazyEntries, Timeline, key_of, rounded_log
from .trains import trains_on

__all__ = ["DISPLAYS", "GAINS", "T_CP", "timeline"]

DISPLAYS = {"ctrl2": "main", "ctrl1": "sub"}
GAINS = [f"{factor:g}×" for factor in ADM8846.gains]
T_CP = ADM8846.t_cp_ms * MS


def timeline(behaviour: Behaviour) -> Timeline:
    stimulus, events, final = behaviour.stimulus, behaviour.events, behaviour.final
    opening = None
    if events.are("gain").any():
        _, _, gains = supply_steps(stimulus, behaviour.vcc_mv)
        opening = Entry(stimulus.start, stimulus.start, f"gain {GAINS[gains[0]]}")
    sources = [_pump_entries(events), *(_pin_entries(behaviour, pin) for pin in DISPLAYS)]
    pump = "on" if final["pump_en"] else "off"
    return Timeline(opening, sources, f"pump {pump}, gain {GAINS[final['gain']]}")


def _pump_entries(events: Events) -> LazyEntries:
    def describe(index: int) -> Entry:
        time, kind, value = events[index]
        text = f"gain {GAINS[value]}" if kind == "gain" else kind.replace("_", " ")
        return Entry(time, time, text, since=time - T_CP if kind == "pump_off" else None)

    return LazyEntries(events.time, key_of(events.kind, events.value), describe)


def _pin_entries(behaviour: Behaviour, pin: str) -> LazyEntries:
    """One for each train of pulses, and for each lone high."""
    line = behaviour.stimulus.pins[pin]
    rise, fall, (firsts, lasts) = trains_on(pin, behaviour)
    begin, end = rise[firsts], fall[lasts]

    def describe(train: int) -> Entry:
        first, last = firsts[train], lasts[train]
        length = format_width(int(end[train] - begin[train]))
        if last == first:
            text = f"on for {length}"
        elif last == first + 1:
            text = f"on twice in {length}"
        else:
            if first == 0 and line.initial:  # the start cuts this period off
                first = 1
            periods = np.diff(rise[first : last + 1])
            rates, duties = SECOND / periods, (fall[first:last] - rise[first:last]) / periods
            text = f"PWM for {length} at {spread(rates, format_rate)}, duty {spread(duties, percent)}"
        return Entry(int(begin[train]), int(end[train]), f"{DISPLAYS[pin]} {text}")

    time_on = np.add.reduceat(fall - rise, firsts)
    key = key_of(lasts - firsts, rounded_log(end - begin, 16), rounded_log(time_on, 16))
    return LazyEntries(begin, key, describe)
