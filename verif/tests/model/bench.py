"""Drives a model in microseconds, and reads its outputs back."""

from fractions import Fraction
from math import ceil

import numpy as np

from backlit_model.models import model_for
from backlit_model.trace import Changes

#: Both ends of the range, multiples of 3 MHz, crystals, and clocks on either side of three per pump half.
CLOCKS_HZ = [
    6_000_000,
    6_050_000,
    7_372_800,
    8_900_000,
    9_100_000,
    12_000_000,
    25_000_000,
    33_333_333,
    200_000_000,
]
PHASES = [Fraction(0), Fraction(1, 1000), Fraction(1, 3), Fraction(3, 4), Fraction(999, 1000)]


class Bench:
    """Runs `steps`, each a pair of microseconds and the inputs that change as they begin."""

    def __init__(self, chip, steps, clock_hz=12_000_000, phase=0, **parameters):
        model = model_for(chip, clock_hz, **parameters)
        self.outputs = model.outputs
        self.clocks_per_us = Fraction(clock_hz) / 1_000_000
        #: When each step begins and the last one ends, in clocks and their fractions.
        self.times = [Fraction(phase)]
        values, words = {}, [0]
        for us, changed in steps:
            values |= changed
            words.append(model.inputs.pack(**values))
            self.times.append(self.times[-1] + Fraction(us) * self.clocks_per_us)
        *at, cycles = map(ceil, self.times)
        self.prediction = model.predict(Changes.from_events([0, *at], words, cycles))

    @property
    def final(self):
        """The outputs that do not toggle by themselves, on the last clock."""
        return self.outputs.unpack(self.prediction.steady.words[-1])

    def changes(self, name):
        """(clock, new value) for each change of an output that does not toggle by itself."""
        only = self.prediction.steady.only(self.outputs.mask(name))
        return list(zip(only.at.tolist(), self.outputs.field(only.words, name).tolist(), strict=True))[1:]

    def values(self, name):
        return [value for _, value in self.changes(name)]

    def dense(self, name):
        return self.outputs.field(self.prediction.dense(), name)

    def us(self, clocks):
        return clocks / self.clocks_per_us


def dc(*widths_us):
    """Steps that take `dc` high, low, high and so on."""
    return [(us, {"dc": 1 - index % 2}) for index, us in enumerate(widths_us)]


def pulses(count):
    """The widths of so many low pulses, to follow a high."""
    return [10, 10] * count


def edges(bit):
    """The clocks at which a dense bit rises, and those at which it falls."""
    steps = np.diff(bit.astype(np.int8), prepend=0)
    return np.flatnonzero(steps > 0), np.flatnonzero(steps < 0)
