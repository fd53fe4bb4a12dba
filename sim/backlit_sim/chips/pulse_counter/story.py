"""What the report says of a pulse counter in its own words and figures."""

from collections.abc import Iterator, Mapping

import numpy as np

from backlit_model.pulse_counter import PulseCounter
from backlit_model.timing import format_width

from ...wording import instant
from ..figures import Load, Trial
from ..levels import currents, history


def state(outputs: Mapping[str, int]) -> str:
    return f"on at {outputs['level']}" if outputs["active"] else "off"


def load(trial: Trial, milliamps: Mapping[int, float]) -> Load:
    """Every channel carries the level's current, with no PWM."""
    time, levels = history(trial)
    held, current = np.diff(time, append=trial.stimulus.end), currents(trial, milliamps)[levels]
    total = float(held.sum() or 1)
    return Load(
        float(held[current > 0].sum()) / total,
        float(current[held > 0].max(initial=0)),
        float(current @ held) / total,
    )


def notes(counter: PulseCounter, trial: Trial) -> Iterator[str]:
    """On legal lows that look like attempts to switch off: long ones, alone or among far shorter pulses."""
    stimulus, edges = trial.stimulus, trial.stimulus.pins["en"].edges
    steps = trial.events.are("level") & (trial.events.time > edges[:1].sum())
    rises, levels = trial.events.time[steps], trial.events.value[steps]
    lows = rises - edges[edges.searchsorted(rises) - 1]
    gaps = np.diff(rises, prepend=rises[:1] - 2 * counter.t_off, append=rises[-1:] + 2 * counter.t_off)
    alone = np.minimum(gaps[:-1], gaps[1:]) > counter.t_off
    long = (lows > (counter.t_lo.max or 0) // 5) & counter.t_lo.holds(lows)
    if len(odd := np.flatnonzero(long & (alone | (lows > 10 * lows.min(initial=counter.t_off))))):
        low, level = int(lows[odd[0]]), int(levels[odd[0]])
        before = counter.levels[(level + 1 - counter.bottom) % len(counter.levels)]
        yield (
            f"At {instant(int(rises[odd[0]]) - low, stimulus)} EN was low for {format_width(low)}. If that"
            f" was meant to switch the LEDs off, it was too short: that takes {format_width(counter.t_off)}."
            f" The chip stayed on and counted it as a step, from {before} to {level}, instead of starting"
            f" again at {counter.top}." + f" There are {len(odd):,} such lows." * (len(odd) > 1)
        )
