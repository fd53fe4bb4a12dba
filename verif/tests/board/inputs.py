"""Inputs for `play` and `--inputs`, and the widths that a VCD holds."""

import random
from itertools import pairwise

from pytest import approx
from vcdvcd import VCDVCD

from backlit_model.waveform import SECOND
from tests.board.pins import CLOCK_HZ

CLOCK_PS = SECOND / CLOCK_HZ


def write_capture(path, end, high_at_first=(), **edges):
    """A VCD in which each named pin flips at its times, in picoseconds."""
    lines = [
        "$timescale 1ps $end",
        *(f"$var wire 1 {pin} {pin} $end" for pin in edges),
        "$enddefinitions $end",
    ]
    changes = [
        (time, f"{(count + (pin in high_at_first)) % 2}{pin}")
        for pin, times in edges.items()
        for count, time in enumerate([0, *times])
    ]
    lines += [f"#{round(time)}\n{change}" for time, change in sorted(changes, key=lambda each: each[0])]
    path.write_text("\n".join([*lines, f"#{round(end)}\n"]))
    return path


def random_edges(seed, count, most_clocks=10_000):
    """At any phase of the clock, with widths from one clock up, and as many short ones as long ones."""
    print(f"seed {seed}")
    generator, times = random.Random(seed), [10 * CLOCK_PS]
    while len(times) < count:
        times.append(times[-1] + 2 + CLOCK_PS * most_clocks ** generator.random())
    return [round(time) for time in times]


def changes_in(path, pin):
    """(picoseconds, value) for the pin's first value and each later one, by a reader that is not ours."""
    waves = VCDVCD(str(path))
    tick = waves.timescale["timescale"] * SECOND
    return [(int(time * tick), value) for time, value in waves[f"board.{pin}"].tv]


def edges_in(path, pin):
    return [time for time, value in changes_in(path, pin)[1:] if value != "x"]


def end_of(path):
    waves = VCDVCD(str(path))
    return int(waves.endtime * waves.timescale["timescale"] * SECOND)


def widths(edges):
    return [later - earlier for earlier, later in pairwise(edges)]


def within_a_clock(times):
    return approx(times, abs=CLOCK_PS, rel=0)
