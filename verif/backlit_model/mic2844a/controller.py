"""The clocked model of the host controller, from its page of the manual."""

from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..layout import Layout
from ..trace import Changes, Prediction
from .datasheet import MIC2844A

__all__ = ["DELAY_US", "MODE_DOWN_US", "OFF_BIT", "PROG_US", "SHUTDOWN_US", "ControllerModel"]

#: Of a command's payload. The bits below it are the level.
OFF_BIT = 1 << 6

# The widths that the controller sends.
PROG_US = 10
MODE_UP_US = 130
MODE_DOWN_US = 460
DELAY_US = 200
SHUTDOWN_US = 1500

_LEVELS = MIC2844A.LEVELS
_TOP = MIC2844A.DEFAULT_LEVEL


class _Chip(NamedTuple):
    """The MIC2844A, as the controller believes it to be. The defaults are those of one that is off."""

    level: int = _TOP
    count_up: bool = False
    active: bool = False


class _Pulse(NamedTuple):
    dc: bool
    microseconds: int
    #: The belief once the pulse is over.
    after: _Chip


def _pulses(chip: _Chip, payload: int) -> Iterator[_Pulse]:
    """What a command sends."""
    if payload & OFF_BIT:
        if chip.active:
            yield _Pulse(False, SHUTDOWN_US, _Chip())
        return
    level = min(payload, _TOP)
    if chip.active:
        if level == chip.level:
            return
        up = (level - chip.level) % _LEVELS <= _LEVELS // 2
        mode_pulse = MODE_UP_US if up else MODE_DOWN_US
        first_low = PROG_US if up == chip.count_up else mode_pulse
        chip = chip._replace(count_up=up)
        yield _Pulse(False, first_low, chip)
    while chip.level != level:
        chip = chip._replace(level=(chip.level + (1 if chip.count_up else -1)) % _LEVELS)
        yield _Pulse(True, PROG_US, chip)
        yield _Pulse(False, PROG_US, chip)
    yield _Pulse(True, DELAY_US, chip._replace(active=True))


class ControllerModel:
    """A `ClockedModel`. When it takes a command, it works out all that its outputs will do."""

    inputs = Layout(rst=1, command__valid=1, command__payload=7)
    outputs = Layout(command__ready=1, dc=1, level=6, count_up=1, active=1)

    def __init__(self, clock_hz: int) -> None:
        self._clocks_per_us = Fraction(clock_hz, 1_000_000)
        #: The first clock of the next block.
        self._now = 0
        #: The outputs, from this block on: the clocks at which they change, and their words.
        self._at: list[int] = []
        self._words: list[int] = []
        #: The belief when the last command is carried out, and the first clock that can then take another.
        self._chip, self._free_from = _Chip(), 0
        self._reset(first=-1, last=-1)  # power-on

    def predict(self, inputs: Changes) -> Prediction:
        """The outputs after each edge of the clock, given the `inputs` that the same edge samples."""
        starts = inputs.at + self._now
        stops = starts + inputs.lengths()
        for start, stop, word in zip(starts.tolist(), stops.tolist(), inputs.words.tolist(), strict=True):
            if self.inputs.field(word, "rst"):
                self._reset(start, stop - 1)
            elif self.inputs.field(word, "command__valid"):
                while (clock := max(start, self._free_from)) < stop:
                    self._take(clock, self.inputs.field(word, "command__payload"))

        at = [max(clock - self._now, 0) for clock in self._at]
        outputs = Changes.from_events(at, self._words, inputs.cycles)
        self._now += inputs.cycles
        outdated = slice(bisect_left(self._at, self._now) - 1)
        del self._at[outdated], self._words[outdated]
        return Prediction(outputs)

    def _reset(self, first: int, last: int) -> None:
        """`rst` is high from one clock to another. The shutdown is timed from the last."""
        cancelled = slice(bisect_left(self._at, first), None)
        del self._at[cancelled], self._words[cancelled]
        self._chip = _Chip()
        self._show(first, dc=False)
        self._rest(last + self._clocks(SHUTDOWN_US))

    def _take(self, clock: int, payload: int) -> None:
        self._show(clock, dc=self._chip.active)
        clock += 1
        for pulse in _pulses(self._chip, payload):
            self._show(clock, dc=pulse.dc)
            clock += self._clocks(pulse.microseconds)
            self._chip = pulse.after
        self._rest(clock)

    def _rest(self, clock: int) -> None:
        self._show(clock, dc=self._chip.active, ready=True)
        self._free_from = clock + 1

    def _show(self, clock: int, *, dc: bool, ready: bool = False) -> None:
        self._at.append(clock)
        self._words.append(self.outputs.pack(command__ready=ready, dc=dc, **self._chip._asdict()))

    def _clocks(self, microseconds: int) -> int:
        return round(microseconds * self._clocks_per_us)
