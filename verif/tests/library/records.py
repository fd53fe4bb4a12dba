"""Records of a chip's ports, made without a simulator, for `DatasheetScoreboard`'s judgement alone."""

import random
from itertools import accumulate

import numpy as np

from backlit_model.trace import Changes
from backlit_model.waveform import MS, SECOND, US
from cocotbext.backlit import traffic_for
from cocotbext.backlit.checker import Checker, Stretch
from cocotbext.backlit.families import family_of
from cocotbext.backlit.history import History


def history(changes, initial=0):
    signal = History(initial)
    for time, value in changes:
        signal.note(round(time), int(value))
    return signal


def widths(chip, *microseconds, **others):
    """Traffic with the chip's last pin high for the first width, low for the next, and so on."""
    part = family_of(chip).part
    pin = part.pins[-1]
    return [
        (round(width * US), part.inputs.pack(**{pin: 1 - index % 2}, **others))
        for index, width in enumerate(microseconds)
    ]


def played(chip, kind, milliseconds, seed, clock_hz=12e6):
    print(f"seed {seed}")
    traffic, left = [], milliseconds * MS
    for duration, word in traffic_for(chip, random.Random(seed), clock_hz, kind=kind):
        traffic.append((duration, word))
        if (left := left - duration) <= 0:
            return traffic


class Record:
    """The traffic, and what our model makes of it. A test then alters `signals`, to be another design."""

    def __init__(self, chip, traffic, clock_hz=12e6, leave_out=(), fed=None, **parameters):
        """`fed` is the traffic as the design takes it, if that differs."""
        self.family, part = family_of(chip), family_of(chip).part
        *times, self.end = accumulate((duration for duration, _ in traffic), initial=0)
        self.signals = {
            name: history(
                (time, part.inputs.field(word, name)) for time, (_, word) in zip(times, traffic, strict=True)
            )
            for name in part.inputs.widths
        }
        durations, words = np.array(fed or traffic).T
        *at, cycles = np.ceil(np.append(0, durations.cumsum()) * (clock_hz / SECOND)).astype(int)
        self.inputs = Changes.from_events(at, words, cycles)
        self.prediction = part.model(clock_hz, **parameters).predict(self.inputs)
        names = part.outputs.widths.keys() - set(leave_out)
        outputs = Changes.from_dense(self.prediction.dense()) if names else None
        for name in names:
            port = outputs.only(part.outputs.mask(name))
            values = part.outputs.field(port.words, name).tolist()
            times = (port.at[1:] * (SECOND / clock_hz)).astype(int).tolist()
            self.signals[name] = History(values[0], times, values[1:])

    def changes(self, name):
        return [(run.begin, run.value) for run in self.signals[name].runs(0, self.end)]

    def alter(self, name, change):
        """`change` takes and returns a time and a value."""
        changes = sorted((change(*pair) for pair in self.changes(name)), key=lambda pair: pair[0])
        self.signals[name] = history(changes, changes[0][1])
        return self

    def delay(self, microseconds, *names):
        for name in names or self.signals.keys() & self.family.part.outputs.widths.keys():
            self.alter(name, lambda time, value: (time + microseconds * US, value))
        return self

    def force(self, name, value, begin_us, end_us):
        begin, end = round(begin_us * US), round(end_us * US)
        kept = [pair for pair in self.changes(name) if not begin <= pair[0] <= end]
        changes = sorted([*kept, (begin, value), (end, self.signals[name].at(end))])
        self.signals[name] = history(changes, changes[0][1])
        return self

    def checker(self, within=2, **tolerances):
        checker = Checker(
            self.signals,
            self.family.part.outputs,
            round(within * US),
            {**self.family.options, **tolerances},
            bitwise=self.family.bitwise_outputs,
        )
        for run in self.signals["rst"].runs(0, self.end):
            if not run.value:
                self.family.check(checker, Stretch(run.begin, run.end, True))
        return checker

    def fault(self, **settings):
        """The first fault's message, or an empty text."""
        return str(self.checker(**settings).first_fault or "")
