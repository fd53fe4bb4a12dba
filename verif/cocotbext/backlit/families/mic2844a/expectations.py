"""What the MIC2844A's datasheet promises of each output, and where it is silent.

The walk along DC keeps every level and count mode that a chip true to the datasheet could be in. A question
about a width has three answers: True, False, and None where designs may differ.
"""

from enum import Enum, auto

from backlit_model.mic2844a import MIC2844A
from backlit_model.timing import format_width
from backlit_model.waveform import US

from ...checker import Checker, Expectation, Span, Stretch
from ...history import Run
from .dimming import DARK, judge_dimming

__all__ = ["OPTIONS", "check"]

OPTIONS = {"tolerance": 0, "duty_tolerance": 0.002, "frequency_tolerance": 0.1, "spacing_degrees": 5}

_LEVELS, _TOP = frozenset(range(MIC2844A.LEVELS)), frozenset({MIC2844A.DEFAULT_LEVEL})
_DOWN, _EITHER = frozenset({0}), frozenset({0, 1})
_SHORTEST, _LONGEST = (limit * US for limit in MIC2844A.T_PROG_LOW_US)
_SHORTEST_MODE, _LONGEST_MODE = MIC2844A.T_MODE_UP_US.min * US, MIC2844A.T_MODE_DOWN_US.max * US
#: Any design may miss a width under this, or be out by as much.
_RESOLUTION = US // 2
#: Table 1 gives it no peak current.
_BLACK_LEVEL = MIC2844A.DUTY_PERCENT.index(0)
_UNTIL = {
    "active": {0: "DC has been high for t_START_UP", 1: "DC has been low for longer than t_MODE_DOWN"},
    "count_up": {0: "a low of t_MODE_UP follows t_DELAY", 1: "a low of t_MODE_DOWN follows t_DELAY"},
}


class _State(Enum):
    OFF = auto()
    STARTING = auto()
    ON = auto()
    #: Any of them.
    LOST = auto()


def check(checker: Checker, stretch: Stretch) -> list[Span]:
    walk = _Walk(checker, stretch)
    for name in "level", "count_up", "peak_full":
        checker.compare(name, walk.expected[name], stretch)
    if "d" in checker.signals:
        judge_dimming(checker, walk.expected["d"].spans(checker.within, stretch.end))
    return checker.compare("active", walk.expected["active"], stretch)


class _Walk:
    def __init__(self, checker: Checker, stretch: Stretch) -> None:
        self.expected = {name: Expectation(_UNTIL.get(name)) for name in checker.outputs.widths}
        self._checker, self._stretch = checker, stretch
        self._state, self._levels, self._modes = _State.OFF, _TOP, _DOWN
        #: Why the level and the mode are in doubt, if they are.
        self._level_doubt = self._mode_doubt = ""
        #: The last low lets the next fall step; the last high was the first; a step since idle was in doubt.
        self._armed: bool | None = False
        self._woke = self._shaken = False
        #: The last low, and when it began if the highs that are too short are left out.
        self._last_low: Run | None = None
        self._low_began = stretch.begin

        dc = checker.signals["dc"]
        if stretch.after_reset:
            self._show(stretch.begin, "the reset")
        elif stretch.begin and dc.initial == 1:
            self._lose(stretch.begin, "DC was already high, and no reset or shutdown was seen")
        else:  # taken to be off, but the test before may have left it on
            for expectation in self.expected.values():
                expectation.set(stretch.begin, (), "no reset has been seen, and DC has not yet risen")
        high = None
        for run in dc.runs(stretch.begin, stretch.end):
            if run.value:
                self._high(high := run)
            else:
                self._low(run, high)

    def _slack(self, limit_us: int) -> int:
        """A design that samples DC may accept a width that misses a limit by less than this."""
        limit = limit_us * US
        return min(max(self._checker.within, _RESOLUTION), limit // 2) + round(
            limit * self._checker.options["tolerance"]
        )

    def _fits(self, run: Run, least_us: int, most_us: int | None = None) -> bool | None:
        under, over = least_us * US - run.width, run.width - most_us * US if most_us else -run.width
        # A high that began in reset is as long as the design's own reset makes it.
        blur = self._slack(least_us) if run.begin == self._stretch.begin and self._stretch.after_reset else 0
        if max(under, over) + blur <= 0:
            return True
        return False if under >= self._slack(least_us) or (most_us and over >= self._slack(most_us)) else None

    def _high(self, high: Run) -> None:
        self._woke = self._state is _State.OFF
        if self._woke:
            self._state = _State.STARTING
            self._show(high.begin, "the rise that woke the chip")
        idle = self._fits(high, MIC2844A.T_START_UP_US)
        self._shaken &= not idle
        if self._state is not _State.ON and idle is not False:
            time, early = high.begin + MIC2844A.T_START_UP_US * US, self._slack(MIC2844A.T_START_UP_US)
            if idle:
                self._state, self._woke = _State.ON, False
                self._show(time, "t_START_UP ran out", early)
            else:
                self._lose(time - early, "a high ended too near t_START_UP to tell")

    def _low(self, low: Run, high: Run | None) -> None:
        ends = low.end < self._stretch.end
        brief = self._fits(low, *MIC2844A.T_PROG_LOW_US) if ends else None
        rested: bool | None = False
        if high is not None and self._state is not _State.LOST:
            self._glitches(high, low, ends)
        if high is not None and self._state is not _State.LOST:
            self._fall(low, high, brief)
            rested = self._rested(high)
        if rested is not False and low.width >= _SHORTEST_MODE:  # the mode may change before the rise
            self.expected["count_up"].set(
                low.begin + _SHORTEST_MODE, (), "", early=self._slack(_SHORTEST_MODE // US)
            )
        self._armed, self._last_low = brief, low

        if low.width > _LONGEST_MODE:
            self._long_low(low, ends)
        elif ends and not brief and self._state in (_State.STARTING, _State.ON):
            self._mode_low(low, rested)

    def _glitches(self, high: Run, low: Run, ends: bool) -> None:
        """A width that is too short may be missed or filtered out, which joins those on both sides of it."""
        if high.width >= _SHORTEST:
            self._low_began = low.begin
        elif high.width < _RESOLUTION or low.end - self._low_began > _LONGEST:
            self._lose(high.begin, f"a high of {format_width(high.width)} may be missed")
        if ends and low.width < _SHORTEST:
            why = f"a low of {format_width(low.width)} may be missed"
            if self._state is _State.STARTING:
                self._lose(low.begin, why)
            elif self._armed is not False and high.width < _LONGEST + self._slack(_LONGEST // US):
                self._levels, self._level_doubt = _LEVELS, why

    def _rested(self, high: Run) -> bool | None:
        """Whether a mode pulse may follow. The table asks for a high of 100 µs, and the text for 140 µs."""
        if self._state is not _State.ON:
            return False
        if high.width >= MIC2844A.T_DELAY_IN_TEXT_US * US:
            return True
        joined = self._last_low is not None and self._last_low.width < _SHORTEST
        return None if joined or self._fits(high, MIC2844A.T_DELAY_US) is not False else False

    def _long_low(self, low: Run, ends: bool) -> None:
        shuts_down = low.width >= MIC2844A.T_SHUTDOWN_US * US
        if self._state is not _State.OFF:
            why = _odd(low) if ends and not shuts_down else "a chip may shut down before t_SHUTDOWN"
            self._lose(low.begin + _LONGEST_MODE, why)
        if shuts_down:
            self._state, self._levels, self._modes, self._shaken = _State.OFF, _TOP, _DOWN, False
            self._show(low.begin + MIC2844A.T_SHUTDOWN_US * US, "t_SHUTDOWN ran out")

    def _mode_low(self, low: Run, rested: bool | None) -> None:
        """A low that is no programming pulse, and too short to shut down."""
        up, down = self._fits(low, *MIC2844A.T_MODE_UP_US), self._fits(low, *MIC2844A.T_MODE_DOWN_US)
        if up or down:
            self._armed = rested
            if rested:
                self._modes = frozenset({int(bool(up))})
            elif rested is None:
                self._modes |= {int(bool(up))}
                self._mode_doubt = "the high before a mode pulse may or may not have met t_DELAY"
            self._show(low.end, "the mode pulse")
        elif low.width >= _SHORTEST_MODE:
            self._lose(low.end, _odd(low))
        else:  # it is to be ignored as a programming pulse, but may pass for a mode pulse
            self._modes, self._mode_doubt = _EITHER, _odd(low)
            if rested is not False and low.width > _LONGEST:
                self._armed = None
            self._show(low.begin, _odd(low))

    def _fall(self, low: Run, high: Run, brief: bool | None) -> None:
        in_time = self._fits(high, *(MIC2844A.T_PROG_SETUP_US if self._woke else MIC2844A.T_PROG_HIGH_US))
        armed = self._woke or self._armed
        if self._woke and not in_time:
            return self._lose(
                low.begin, f"the first fall came after {format_width(high.width, 6)}, outside t_PROG_SETUP"
            )
        if in_time is False or (armed is False and brief is False):
            return
        stepped = frozenset(
            (level + 2 * up - 1) % MIC2844A.LEVELS for level in self._levels for up in self._modes
        )
        sure = bool(in_time and armed and brief) and not self._shaken
        if len(self._levels) == 1:
            self._level_doubt = (
                self._mode_doubt if sure else "a step had a width beside it that is out of range"
            )
            if low.end == self._stretch.end:
                self._level_doubt = "a step may wait for the end of its low"
        # A step may come at the fall, once the low is long enough to count, or at the rise.
        self._levels |= stepped
        steady = sure and len(self._levels) == 2
        self._show(low.begin, "the falling edge", late=_SHORTEST, steady=steady)
        if sure:
            self._levels = stepped
            self._show(low.end, "the programming pulse that ended")
        self._shaken |= not sure

    def _lose(self, time: int, why: str) -> None:
        self._state, self._levels, self._modes = _State.LOST, _LEVELS, _EITHER
        self._level_doubt = self._mode_doubt = why
        self._show(time, why)

    def _show(self, time: int, why: str, early: int = 0, *, late: int = 0, steady: bool = False) -> None:
        def expectation(name: str, values: frozenset[int], doubt: str) -> None:
            free = values == (_LEVELS if name in ("level", "d") else _EITHER) and not steady
            told = why if len(values) == 1 or steady else doubt
            self.expected[name].set(time, () if free else values, told, early=early, late=late, steady=steady)

        levels, doubt = self._levels, self._level_doubt
        on, lost = self._state is _State.ON, self._state is _State.LOST
        expectation("active", _EITHER if lost else frozenset({int(on)}), doubt)
        expectation("count_up", self._modes, self._mode_doubt)
        # While the LEDs are dark, nothing shows when a preset reaches the counter.
        starting = self._state is _State.STARTING and levels != _TOP
        if starting:
            self.expected["level"].set(time, levels | _TOP, "", late=late)
        else:
            expectation("level", levels, doubt)
        if not (on or lost):
            self.expected["d"].set(time, {DARK}, why, early=early)
            self.expected["peak_full"].set(time, (), "")
        elif len(levels) > 1:
            self.expected["d"].set(time, (), "" if steady else doubt, early=early)
            self.expected["peak_full"].set(time, (), "" if steady else doubt)
        else:
            self.expected["d"].set(time, levels, why, early=early)
            full = () if _BLACK_LEVEL in levels else {min(levels) >= MIC2844A.FIRST_FULL_PEAK_LEVEL}
            self.expected["peak_full"].set(time, full, why if full else "")


def _odd(low: Run) -> str:
    return f"a low of {format_width(low.width, 6)} fits no window"
