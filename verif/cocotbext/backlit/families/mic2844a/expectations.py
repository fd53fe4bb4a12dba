"""What the MIC2844A's datasheet expects of each output, and where it is silent.

The predictor follows DC, and keeps every level and count mode that a chip true to the datasheet could be in.
A question about a width has three answers: True, False, and None where designs may differ.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

from backlit_model.mic2844a import MIC2844A
from backlit_model.timing import format_width
from backlit_model.waveform import US

from ...checker import Checker, RuleViolation, Stretch
from ...expectation import Expectation, Span
from ...history import History, Run
from . import rules
from .dimming import DARK, brightest_of, check_dimming

__all__ = ["BLACK_LEVEL", "OPTIONS", "RESOLUTION", "allowances", "check", "latest_start", "slack"]

OPTIONS = {
    "tolerance": 0,
    "start_up_tolerance": 0,
    "duty_tolerance": 0.002,
    "frequency_tolerance": 0.1,
    "spacing_degrees": 5,
}

#: Any design may miss a width under this, or be out by as much.
RESOLUTION = US // 2
#: Table 1 gives it no peak current.
BLACK_LEVEL = MIC2844A.DUTY_PERCENT.index(0)

_LEVELS, _TOP = frozenset(range(MIC2844A.LEVELS)), frozenset({MIC2844A.DEFAULT_LEVEL})
_DOWN, _EITHER = frozenset({0}), frozenset({0, 1})
_SHORTEST, _LONGEST = (limit * US for limit in MIC2844A.T_PROG_LOW_US)
_T_START_UP = MIC2844A.T_START_UP_US * US
_SHORTEST_MODE, _LONGEST_MODE = MIC2844A.T_MODE_UP_US.min * US, MIC2844A.T_MODE_DOWN_US.max * US


class _PredictedState(Enum):
    OFF = auto()
    STARTING = auto()
    ON = auto()
    #: Any of them.
    LOST = auto()


class _Change(NamedTuple):
    """A moment at which the outputs may change, give or take `early` and `late`."""

    time: int
    event: str
    #: The rule for each output that is meant to change.
    rules: Mapping[str, str] = {}
    early: int = 0
    late: int = 0
    #: The level may be the old one or the new one, but must keep to that.
    steady: bool = False


def slack(limit_us: int, within: int, tolerance: float) -> int:
    """A design that samples DC may accept a width that misses a limit by less than this."""
    limit = limit_us * US
    return min(max(within, RESOLUTION), limit // 2) + round(limit * tolerance)


def latest_start(options: Mapping[str, float]) -> int:
    """A high of this many picoseconds must light the LEDs."""
    return round(_T_START_UP * (1 + options["start_up_tolerance"]))


def allowances(checker: Checker, fault: RuleViolation, delay: int) -> dict[str, float]:
    """A later start would put off any wrong value there. So it moves by a hair, unless an output is late."""
    never_lit = fault.rule == rules.START_UP and 1 not in checker.signals["active"].values
    may_be_late = fault.is_late or never_lit
    return {"tolerance": 0.25, "start_up_tolerance": (delay if may_be_late else RESOLUTION) / _T_START_UP}


def check(checker: Checker, stretch: Stretch) -> list[Span]:
    predictor = _DcPredictor(checker, stretch)
    expected = predictor.expected
    on = checker.compare_on_off("active", expected["active"], stretch)
    for name in "count_up", "level", "peak_full":
        checker.compare(name, expected[name], stretch)
    if "d" in checker.signals:
        check_dimming(checker, expected["d"].spans(checker.within, stretch.end), predictor.brightest)
    return on


class _DcPredictor:
    """Follows DC through a stretch. `expected` then has each output's expectation; that of `d` has levels."""

    def __init__(self, checker: Checker, stretch: Stretch) -> None:
        self.expected = {
            "active": Expectation(rules.START_UP, holds={0: rules.STAYS_DARK, 1: rules.STAYS_ON}),
            "count_up": Expectation(rules.MODE_HOLDS),
            "level": Expectation(rules.LEVEL_HOLDS),
            "peak_full": Expectation(rules.PEAK),
            "d": Expectation(rules.DARK),
        }
        #: Of the levels that the chip may be at, the one with the longest duty. It is `DARK` while off.
        self.brightest = History(DARK)
        self._checker, self._stretch = checker, stretch
        self._state, self._levels, self._modes = _PredictedState.OFF, _TOP, _DOWN
        #: Why the level and the mode are in doubt, if they are.
        self._level_doubt = self._mode_doubt = ""
        #: Whether the last low lets the next fall step.
        self._armed: bool | None = False
        #: Whether the last high woke the chip, and when it last woke.
        self._woke, self._woke_at = False, stretch.begin
        #: Whether any step since DC was last idle is in doubt.
        self._command_in_doubt = False
        #: The last low, and when it began if the highs that are too short are left out.
        self._last_low: Run | None = None
        self._low_began = stretch.begin

        dc = checker.signals["dc"]
        if stretch.after_reset:
            self._expect(_Change(stretch.begin, "the reset", {"active": rules.RESET}))
        elif stretch.begin and dc.initial == 1:
            self._lose(stretch.begin, "DC was already high, and no reset or shutdown was seen")
        else:  # taken to be off, but the test before may have left it on
            for expectation in self.expected.values():
                expectation.set(stretch.begin, (), "no reset has been seen, and DC has not yet risen")
        last_high = None
        for run in dc.runs(stretch.begin, stretch.end):
            if run.value:
                self._high(run)
                last_high = run
            else:
                self._low(run, last_high)

    # Widths

    def _slack(self, limit_us: int) -> int:
        return slack(limit_us, self._checker.within, self._checker.options["tolerance"])

    def _fits(self, run: Run, least_us: int, most_us: int | None = None) -> bool | None:
        under = least_us * US - run.width
        over = run.width - most_us * US if most_us else -run.width
        # A high that began in reset is as long as the design's own reset makes it.
        from_reset = run.begin == self._stretch.begin and self._stretch.after_reset
        blur = self._slack(least_us) if from_reset else 0
        if max(under, over) + blur <= 0:
            return True
        if under >= self._slack(least_us) or (most_us and over >= self._slack(most_us)):
            return False
        return None

    def _rested(self, high: Run) -> bool | None:
        """Whether a mode pulse may follow. The table asks for a high of 100 µs, and the text for 140 µs."""
        if self._state is not _PredictedState.ON:
            return False
        if high.width >= MIC2844A.T_DELAY_IN_TEXT_US * US:
            return True
        joined = self._last_low is not None and self._last_low.width < _SHORTEST
        return None if joined or self._fits(high, MIC2844A.T_DELAY_US) is not False else False

    # The protocol

    def _high(self, high: Run) -> None:
        self._woke = self._state is _PredictedState.OFF
        if self._woke:
            self._state, self._woke_at = _PredictedState.STARTING, high.begin
            defaults = dict.fromkeys(("level", "count_up"), rules.DEFAULTS)
            self._expect(_Change(high.begin, "the rise that woke the chip", defaults))
        idle = self._fits(high, MIC2844A.T_START_UP_US)
        if idle:
            self._command_in_doubt = False
        if self._state is _PredictedState.ON or idle is False:
            return
        time, early = high.begin + _T_START_UP, self._slack(MIC2844A.T_START_UP_US)
        late = latest_start(self._checker.options) - _T_START_UP
        if self._fits(high._replace(end=high.end - late), MIC2844A.T_START_UP_US):
            starts = {"level": rules.DEFAULTS if self._woke else rules.PRESET, "count_up": rules.DEFAULTS}
            self._state, self._woke = _PredictedState.ON, False
            self._expect(_Change(time, "t_START_UP ran out", starts, early, late))
        else:
            self._lose(time - early, "a high ended too near t_START_UP to tell")

    def _low(self, low: Run, high: Run | None) -> None:
        ends = low.end < self._stretch.end
        brief = self._fits(low, *MIC2844A.T_PROG_LOW_US) if ends else None
        rested: bool | None = False
        if high is not None and self._state is not _PredictedState.LOST:
            self._glitches(high, low, ends)
        if high is not None and self._state is not _PredictedState.LOST:
            self._fall(low, high, brief)
            rested = self._rested(high)
        if low.width >= _SHORTEST_MODE:
            self._may_set_the_mode(low, rested)
        self._armed, self._last_low = brief, low

        if low.width > _LONGEST_MODE:
            self._long_low(low, ends)
        elif ends and not brief and self._state in (_PredictedState.STARTING, _PredictedState.ON):
            self._mode_low(low, rested)

    def _glitches(self, high: Run, low: Run, ends: bool) -> None:
        """A width that is too short may be missed or filtered out, which joins those on both sides of it."""
        if high.width >= _SHORTEST:
            self._low_began = low.begin
        elif high.width < RESOLUTION or low.end - self._low_began > _LONGEST:
            self._lose(high.begin, f"a high of {format_width(high.width)} may be missed")
        if ends and low.width < _SHORTEST:
            why = f"a low of {format_width(low.width)} may be missed"
            if self._state is _PredictedState.STARTING:
                self._lose(low.begin, why)
            elif self._armed is not False and high.width < _LONGEST + self._slack(_LONGEST // US):
                self._levels, self._level_doubt = _LEVELS, why

    def _may_set_the_mode(self, low: Run, rested: bool | None) -> None:
        count_up = self.expected["count_up"]
        if rested is False:
            rule = rules.TOO_SOON_FOR_MODE if self._state is _PredictedState.ON else rules.NO_MODE_IN_PRESET
            count_up.ignore(low.begin, low.end, "the low that began", rule)
        else:  # a design need not wait for the rise
            count_up.set(low.begin + _SHORTEST_MODE, (), "", early=self._slack(_SHORTEST_MODE // US))

    def _long_low(self, low: Run, ends: bool) -> None:
        shuts_down = low.width >= MIC2844A.T_SHUTDOWN_US * US
        if self._state is not _PredictedState.OFF:
            why = _odd(low) if ends and not shuts_down else "a chip may shut down before t_SHUTDOWN"
            self._lose(low.begin + _LONGEST_MODE, why)
        if shuts_down:
            self._state, self._levels, self._modes, self._command_in_doubt = (
                _PredictedState.OFF,
                _TOP,
                _DOWN,
                False,
            )
            time = low.begin + MIC2844A.T_SHUTDOWN_US * US
            self._expect(_Change(time, "t_SHUTDOWN ran out", dict.fromkeys(("active", "d"), rules.SHUTDOWN)))

    def _mode_low(self, low: Run, rested: bool | None) -> None:
        """A low that is no programming pulse, and too short to shut down."""
        up = bool(self._fits(low, *MIC2844A.T_MODE_UP_US))
        if up or self._fits(low, *MIC2844A.T_MODE_DOWN_US):
            self._armed = rested
            if rested:
                self._modes = frozenset({int(up)})
            elif rested is None:
                self._modes |= {int(up)}
                self._mode_doubt = "the high before a mode pulse may or may not have met t_DELAY"
            self._expect(_Change(low.end, "the mode pulse", {"count_up": rules.MODE[up]}))
        elif low.width >= _SHORTEST_MODE:
            self._lose(low.end, _odd(low))
        else:  # it is to be ignored as a programming pulse, but may pass for a mode pulse
            self._modes, self._mode_doubt = _EITHER, _odd(low)
            if rested is not False and low.width > _LONGEST:
                self._armed = None
            self._expect(_Change(low.begin, _odd(low)))

    def _fall(self, low: Run, high: Run, brief: bool | None) -> None:
        """`brief` is whether the low that it begins fits t_PROG_LOW."""
        in_time = self._fits(high, *(MIC2844A.T_PROG_SETUP_US if self._woke else MIC2844A.T_PROG_HIGH_US))
        armed = self._woke or self._armed
        if self._woke and not in_time:
            width = format_width(high.width, 4)
            self._lose(low.begin, f"the first fall came after {width}, outside t_PROG_SETUP")
        elif in_time is False:
            rule = rules.FIRST_EDGE if high.width >= MIC2844A.T_DELAY_US * US else rules.HIGH_OUTSIDE
            self.expected["level"].ignore(low.begin, low.end, "the falling edge", rule)
        elif armed is False and brief is False:
            self.expected["level"].ignore(low.begin, low.end, "the falling edge", rules.LOW_OUTSIDE)
        else:
            self._step(low, sure=bool(in_time and armed and brief) and not self._command_in_doubt)

    def _step(self, low: Run, *, sure: bool) -> None:
        stepped = frozenset(
            (level + (1 if up else -1)) % MIC2844A.LEVELS for level in self._levels for up in self._modes
        )
        rule = {"level": self._step_rule()}
        if len(self._levels) == 1:
            if low.end == self._stretch.end:
                self._level_doubt = "a step may wait for the end of its low"
            elif sure:
                self._level_doubt = self._mode_doubt
            else:
                self._level_doubt = "a step had a width beside it that is out of range"
        # A step may come at the fall, once the low is long enough to count, or at the rise.
        self._levels |= stepped
        steady = sure and len(self._levels) == 2
        self._expect(_Change(low.begin, "the falling edge", rule, late=_SHORTEST, steady=steady))
        if sure:
            self._levels = stepped
            self._expect(_Change(low.end, "the programming pulse that ended", rule))
        else:
            self._command_in_doubt = True

    def _step_rule(self) -> str:
        up = self._modes != _DOWN
        if self._levels == (_TOP if up else {0}):
            return rules.ROLL_OVER[up]
        if self._state is _PredictedState.STARTING:
            return rules.PRESET
        after_mode_pulse = self._last_low is not None and self._last_low.width >= _SHORTEST_MODE
        return rules.ONE_STEP if after_mode_pulse else rules.STEP[up]

    def _lose(self, time: int, why: str) -> None:
        self._state, self._levels, self._modes = _PredictedState.LOST, _LEVELS, _EITHER
        self._level_doubt = self._mode_doubt = why
        self._expect(_Change(time, why))

    # The outputs

    def _expect(self, change: _Change) -> None:
        """Tell each expectation what the present state means for its output."""
        is_dark = self._state in (_PredictedState.OFF, _PredictedState.STARTING)
        in_order = max([change.time, *self.brightest.times[-1:]])
        self.brightest.note(in_order, DARK if is_dark else brightest_of(self._levels))
        if self._state is _PredictedState.LOST:
            for expectation in self.expected.values():
                expectation.set(change.time, (), self._level_doubt, early=change.early)
            return
        self._allow("active", frozenset({self._state is _PredictedState.ON}), change)
        if self._state is _PredictedState.ON:
            self._expect_lit(change)
        else:
            self._expect_dark(change)

    def _expect_lit(self, change: _Change) -> None:
        levels = self._levels
        self._allow("count_up", self._modes, change, self._mode_doubt)
        self._allow("level", levels, change, self._level_doubt)
        if len(levels) > 1:
            doubt = "" if change.steady else self._level_doubt
            self.expected["d"].set(change.time, (), doubt, early=change.early)
            self.expected["peak_full"].set(change.time, (), doubt)
            return
        (level,) = levels
        self.expected["d"].set(change.time, levels, change.event, early=change.early, late=change.late)
        if level == BLACK_LEVEL:
            self.expected["peak_full"].set(change.time, (), "")
        else:
            full = level >= MIC2844A.FIRST_FULL_PEAK_LEVEL
            self.expected["peak_full"].set(
                change.time, {full}, change.event, early=change.early, late=change.late
            )

    def _expect_dark(self, change: _Change) -> None:
        """The level and the mode mean nothing yet. A design may show its own choice until the LEDs light."""
        self.expected["d"].set(change.time, {DARK}, change.event, change.rules.get("d", ""))
        self.expected["peak_full"].set(change.time, (), "")
        for name, values in ("level", self._levels | _TOP), ("count_up", self._modes):
            expectation = self.expected[name]
            if self._state is _PredictedState.OFF:
                expectation.set(change.time, (), "the chip is off")
            elif name in self._checker.signals:
                values |= {self._checker.signals[name].at(self._woke_at + self._checker.within)}
                event = change.event if len(values) == 1 else ""
                expectation.set(change.time, values, event, change.rules.get(name, ""), late=change.late)

    def _allow(self, name: str, values: frozenset[int], change: _Change, doubt: str = "") -> None:
        """`doubt` says why there are several values. If they are all that there are, anything passes."""
        settled = len(values) == 1 or change.steady
        if not settled and values == (_LEVELS if name == "level" else _EITHER):
            values = frozenset()
        self.expected[name].set(
            change.time,
            values,
            change.event if settled else doubt,
            change.rules.get(name, ""),
            early=change.early,
            late=change.late,
            steady=change.steady,
        )


def _odd(low: Run) -> str:
    return f"a low of {format_width(low.width, 4)} fits no window"
