"""Short ways to write a waveform, and to read what is made of it."""

from argparse import ArgumentParser
from fractions import Fraction
from itertools import accumulate

import numpy as np

from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.parts import part_named
from backlit_model.waveform import US, Line, Stimulus
from backlit_sim import report

#: One picosecond, in microseconds.
PS = Fraction(1, US)


def ps(microseconds):
    return round(microseconds * US)


def line(*widths, initial=False, floating=()):
    """Alternate widths in µs. The last ends with the stimulus, so it makes no edge."""
    return Line(initial, np.array(list(accumulate(map(ps, widths[:-1]))), np.int64), floating)


def dc(*widths, initial=False, floating=(), **rest):
    return Stimulus(
        0, sum(map(ps, widths)), {"dc": line(*widths, initial=initial, floating=floating)}, **rest
    )


def judged(chip, *widths, initial=False, **rest):
    """The verdict on a chip with levels, by its name or as a `Part`. It is on if its pin starts high."""
    part = part_named(chip) if isinstance(chip, str) else chip
    pins = {part.pins[0]: line(*widths, initial=initial)}
    stimulus = Stimulus(0, sum(map(ps, widths)), pins, **rest)
    return part.judge(stimulus, part.start_in(stimulus), DEFAULT_VCC_MV)


def ctrl(*widths, initial=False, sub=(0,), **rest):
    """The widths are CTRL2's."""
    pins = {"ctrl1": line(*sub), "ctrl2": line(*widths, initial=initial)}
    return Stimulus(0, sum(map(ps, widths)), pins, **rest)


def parsed(*words):
    parser = ArgumentParser()
    report.add_arguments(parser)
    return parser.parse_args(words)


def built(chip, stimulus, observed=None):
    return report.build(report.options(chip, parsed()), stimulus, "input", observed)


def events(verdict):
    return [(Fraction(time, US), kind, value) for time, kind, value in verdict.events]


def rules(verdict):
    return [(finding.rule, finding.severity) for finding in verdict.findings]


def section(outcome, title):
    """The lines under a title, with single spaces and without their times."""
    (block,) = (block for block in outcome.out.split("\n\n") if block.startswith(title))
    return [" ".join(line.split()[2:]) for line in block.splitlines()[1:]]


def vcd(*widths, pin="dc", initial=False, start=0):
    """The text of a VCD file with these widths."""
    *edges, end = (ps(start) + time for time in accumulate(map(ps, widths)))
    changes = (f"#{time}\n{(index + initial) % 2}!\n" for index, time in enumerate((ps(start), *edges)))
    return f"$timescale 1ps $end\n$var wire 1 ! {pin} $end\n$enddefinitions $end\n{''.join(changes)}#{end}\n"


#: Thirteen pulses aim at level 36, but an interrupt stretches the fifth low, at 5.146 ms.
INTERRUPTED = (2040, 3026, *[10, 10] * 4, 59.69, *[10, 10] * 8, 5000)
