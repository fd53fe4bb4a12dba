"""Finds lows that are legal steps, but look like attempts to switch the LEDs off."""

from collections.abc import Iterator

import numpy as np

from ..judging.events import Events
from ..judging.findings import format_width
from ..judging.instants import instant
from ..waveform import Stimulus
from .datasheet import PulseCounter

__all__ = ["short_off_notes"]


def short_off_notes(counter: PulseCounter, stimulus: Stimulus, events: Events) -> Iterator[str]:
    """Such a low is long for a step, and stands alone or among far shorter ones."""
    edges, t_off = stimulus.pins["en"].edges, counter.t_off
    if not len(edges):
        return
    steps = events.are("level") & (events.time > edges[0])  # the start cuts off any low before that edge
    rises, levels = events.time[steps], events.value[steps]
    lows = rises - edges[edges.searchsorted(rises) - 1]

    is_long = counter.t_lo.holds(lows) & (lows > (counter.t_lo.max or 0) // 5)
    gaps = np.diff(rises, prepend=rises[:1] - 2 * t_off, append=rises[-1:] + 2 * t_off)
    is_alone = np.minimum(gaps[:-1], gaps[1:]) > t_off
    stands_out = lows > 10 * lows.min(initial=t_off)
    suspects = np.flatnonzero(is_long & (is_alone | stands_out))
    if not len(suspects):
        return

    rise, low, level = (int(column[suspects[0]]) for column in (rises, lows, levels))
    before = counter.bottom if level == counter.top else level + 1
    note = (
        f"At {instant(rise - low, stimulus)} EN was low for {format_width(low)}. If that was meant to switch"
        f" the LEDs off, it was too short: that takes {format_width(t_off)}. The chip stayed on and counted"
        f" it as a step, from {before} to {level}, instead of starting again at {counter.top}."
    )
    if len(suspects) > 1:
        note += f" There are {len(suspects):,} such lows."
    yield note
