"""Collects what a reader finds on each chosen channel, and makes a `Stimulus` of it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Generic

import numpy as np

from backlit_model.waveform import SECOND, Line, Stimulus

from . import limits
from .analog import Digitised, digitised
from .arrays import Integers, Values, changes
from .channels import Channel, Key, choose
from .request import Request
from .source import Source


class Recording(Generic[Key]):
    """`channels` are the ones that drive a pin. A reader calls `add` for each, in order of time."""

    def __init__(self, source: Source, request: Request, available: Sequence[Channel[Key]]) -> None:
        self._source = source
        self._request = request
        self._chosen = choose(source, request, available)
        self.channels = list(dict.fromkeys(self._chosen.values()))
        self._times = {channel: [np.empty(0, np.int64)] for channel in self.channels}
        self._values = {channel: [np.empty(0, np.float32)] for channel in self.channels}
        self._count = dict.fromkeys(self.channels, 0)
        #: The channels that have held anything but 0, 1 and unknown.
        self.analog: set[Channel[Key]] = set()
        self.notes: list[str] = []

    def add(self, channel: Channel[Key], times: Integers, values: Values) -> None:
        changed = changes(values.view(np.uint32))  # by their bits, so that NaN equals NaN
        values = values[changed]
        self._times[channel].append(times[changed])
        self._values[channel].append(values)
        if ((values != 0) & (values != 1) & ~np.isnan(values)).any():
            self.analog.add(channel)
        self._count[channel] += len(values)
        if self._count[channel] > limits.CHANGES:
            raise self._source.error(
                f"{channel.name} changes more than the limit of {limits.CHANGES:,} times"
            )

    def finish(self, start: int, end: int, sample_rate: Fraction | None = None) -> Stimulus:
        if start == end:
            raise self._source.error("the capture covers no time: it may have been cut short")
        request = self._request
        lines = {channel: self._line(channel, start, end) for channel in self.channels}
        if not self.analog and (request.threshold, request.hysteresis) != (None, None):
            self.notes.append("The channels are digital, so --threshold and --hysteresis have no effect.")
        pins = {}
        for pin in request.pins:
            pins[pin] = lines[self._chosen[pin]] if pin in self._chosen else Line()
            if pin not in self._chosen:
                self.notes.append(f"No channel is mapped to {pin}, so it is taken as low.")
        rate = request.sample_rate or sample_rate
        period = max(1, round(SECOND / rate)) if rate else None
        return Stimulus(start, end, pins, sample_period=period, notes=tuple(self.notes))

    def _line(self, channel: Channel[Key], start: int, end: int) -> Line:
        times, values = np.concatenate(self._times.pop(channel)), np.concatenate(self._values.pop(channel))
        settled = changes(times[::-1])[::-1]  # the last value at each instant: a glitch of no width vanishes
        if not settled.all():
            times, values = times[settled], values[settled]
        unknown = np.isnan(values)
        if unknown.all():
            self.notes.append(f"{channel.name} never has a known value, so it is taken as low.")
            return Line()
        floating: tuple[tuple[int, int], ...] = ()
        if unknown.any():
            since = unknown.argmin()
            bounds = [*times[since:][changes(unknown[since:])][1:].tolist(), end]
            floating = tuple((a, b) for a, b in zip(bounds[::2], bounds[1::2], strict=False) if a < b)
            times, values = times[~unknown], values[~unknown]
        high, volts, notes = Digitised(values == 1, (None, None), [])
        if channel in self.analog:
            durations = np.diff(times, append=end)
            high, volts, notes = digitised(self._source, self._request, channel.name, "", values, durations)
        self.notes += notes
        flips = changes(high)
        flips[0] = high[0] and times[0] > start  # low until it is first known
        return Line(bool(high[0] and not flips[0]), times[flips], floating, volts)
