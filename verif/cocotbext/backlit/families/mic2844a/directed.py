"""The directed sequence for the MIC2844A."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from backlit_model.mic2844a import MIC2844A
from backlit_model.mic2844a.datasheet import MIC_INPUTS
from backlit_model.waveform import MS, NS, US

from ...sequence import DesignUnderTest, Situation, Transaction, alternating
from .dimming import EarlyDutyChecks, time_to_judge
from .expectations import BLACK_LEVEL, RESOLUTION, slack

__all__ = ["Mic2844aSequence", "shortest_time"]

_DC, _RST = MIC_INPUTS.mask("dc"), MIC_INPUTS.mask("rst")
_TOP = MIC2844A.DEFAULT_LEVEL
_STATE = "active", "count_up", "level", "peak_full"

# Widths well inside their windows.
_BRIEF = 10 * US
_SETUP = 20 * US
_UP, _DOWN = 130 * US, 460 * US
_SHUTDOWN = 1300 * US
_LONG_HOLD = 4 * MS
#: The level from which the limits are tried. Its short pulses soon show a wrong step on `d`.
_BASE = 26
#: It has the duty of the level above, so only a long hold can judge it.
_TWIN = MIC2844A.FIRST_FULL_PEAK_LEVEL - 1
#: Most widths on a limit are sent this often, each time at another phase of the clock.
_PHASES = 3


def shortest_time() -> tuple[int, str]:
    return MIC2844A.T_PROG_LOW_US.min * US, "the shortest programming pulse (t_PROG_LOW)"


def _pulses(count: int, low: int = _BRIEF, high: int = _BRIEF) -> list[int]:
    """The widths of so many lows, and of the highs between them."""
    return [low, high] * (count - 1) + [low]


def _quick_pulses(count: int) -> list[int]:
    return _pulses(count, _BRIEF // 2, _BRIEF // 2)


def _defined(outputs: Sequence[str], level: int) -> list[str]:
    """Those of the outputs to which Table 1 gives a value at a level."""
    return [name for name in outputs if (name, level) != ("peak_full", BLACK_LEVEL)]


class Mic2844aSequence:
    """A command is a list of widths that begins and ends with a low. DC is idle before and after it."""

    def __init__(self, design: DesignUnderTest) -> None:
        self._design = design
        self._idle = MIC2844A.T_START_UP_US * US + design.settling + design.phase_step
        self._longest_hold = self._idle + time_to_judge(design.options)
        self._duty_checks = EarlyDutyChecks(design.options)
        self._has_reset = "rst" in design.signals
        #: Only the dimming can show a wrong step.
        self._level_is_hidden = "d" in design.signals and "level" not in design.signals

    def situations(self) -> Iterator[Situation]:
        if self._has_reset:
            yield Situation("off after a reset", [(self._design.settling, 0)], ["active", "d"])
        else:
            yield self._shutdown("a shutdown")
        yield self._situation(f"a start at {_TOP}", [], _TOP)
        if self._level_is_hidden:  # the commands then judge `d`, and would take blanking for wrong dimming
            yield from self._long_low_at_full_duty()
        yield from self._commands()
        yield from self._shutdowns()
        if self._has_reset:  # before any situation relies on one
            yield from self._resets()
        yield from self._presets()
        yield from self._on_the_limits()
        yield from self._past_the_limits()
        yield from self._where_the_datasheet_is_silent()
        yield from self._levels()
        yield from self._long_holds()

    # The parts of a situation

    def _situation(
        self, name: str, lead: Transaction, level: int, outputs: Sequence[str] = _STATE
    ) -> Situation:
        """`lead`, and then DC idle. It leaves the chip at `level`."""
        return Situation(name, [*lead, (self._idle, _DC)], _defined(outputs, level))

    def _command(
        self, name: str, widths: list[int], level: int, outputs: Sequence[str] = _STATE
    ) -> Situation:
        return self._judged(name, alternating(0, _DC, widths), level, outputs)

    def _judged(self, name: str, lead: Transaction, level: int, outputs: Sequence[str] = _STATE) -> Situation:
        """Like `_situation`, but it waits for the duty if nothing else shows the level."""
        if self._level_is_hidden and "level" in outputs:
            return self._with_duty(name, lead, level, outputs)
        return self._situation(name, lead, level, outputs)

    def _with_duty(
        self,
        name: str,
        lead: Transaction,
        level: int,
        outputs: Sequence[str] = _STATE,
        *,
        whole: bool = False,
    ) -> Situation:
        """`lead`, and then DC idle until the duty has shown. With `whole`, for as long as that may take."""
        if "d" not in self._design.signals:
            return self._situation(name, lead, level, outputs)
        early_check = self._duty_checks.for_level(level)
        early_check = early_check._replace(least=max(early_check.least, self._idle))
        transaction = [*lead, (self._longest_hold, _DC)]
        return Situation(
            name, transaction, [*_defined(outputs, level), "d"], early_check=None if whole else early_check
        )

    def _shutdown(self, name: str) -> Situation:
        return Situation(name, [(_SHUTDOWN + self._design.settling, 0)], ["active", "d"])

    def _switch_off(self) -> Transaction:
        """By a reset if there is one, as that takes less time."""
        settling = self._design.settling
        return [(settling, _RST), (settling, 0)] if self._has_reset else [(_SHUTDOWN, 0)]

    def _from_off(self, *widths: int) -> Transaction:
        """From any state. The widths begin with the high that wakes the chip, and end with a low."""
        return [*self._switch_off(), *alternating(_DC, 0, widths)]

    def _afresh(self) -> Situation:
        """To `_BASE` in Count Down mode, from any state."""
        lead = self._from_off(_SETUP, *_quick_pulses(_TOP - _BASE))
        return self._situation(f"a preset to {_BASE}", lead, _BASE)

    def _miss(self, limit_us: int) -> int:
        """By how much a width must miss a limit for no design to accept it."""
        design = self._design
        return max(slack(limit_us, design.within, design.options["tolerance"]), 2 * design.clock + NS)

    def _below(self, limit_us: int) -> int:
        return limit_us * US - self._miss(limit_us)

    def _above(self, limit_us: int) -> int:
        return limit_us * US + self._miss(limit_us)

    # The situations

    def _long_low_at_full_duty(self) -> Iterator[Situation]:
        """From any state. All channels are on at the top level, so a low that blanks them shows as that."""
        yield self._with_duty(f"level {_TOP}", self._switch_off(), _TOP, whole=True)
        yield self._command(f"a long low at level {_TOP}", [_DOWN], _TOP)

    def _commands(self) -> Iterator[Situation]:
        """From the top level."""
        yield self._command("a lone pulse", _pulses(1), _TOP)
        yield self._command("n + 1 pulses for n steps down", _pulses(4), _TOP - 3)
        yield self._command("Count Up", [_UP], _TOP - 3)
        yield self._command("Count Up once more", [_UP], _TOP - 3)
        yield self._command("n + 1 pulses for n steps up", _pulses(4), _TOP)
        yield self._command(f"the roll-over from {_TOP} to 0", _pulses(2), 0)
        yield self._command("each step up", _pulses(_TOP + 1), _TOP)
        yield self._command("steps up through the roll-over", _pulses(4), 2)
        yield self._command("Count Down", [_DOWN], 2)
        yield self._command("Count Down once more", [_DOWN], 2)
        yield self._command("steps down to 0", _pulses(3), 0)
        yield self._command(f"the roll-over from 0 to {_TOP}", _pulses(2), _TOP)
        yield self._command("each step down, and through the roll-over", _pulses(_TOP + 4), _TOP - 2)
        yield self._command("a mode pulse with one step down", [_DOWN, _BRIEF, _BRIEF], _TOP - 3)
        yield self._command("a mode pulse with one step up", [_UP, _BRIEF, _BRIEF], _TOP - 2)

    def _shutdowns(self) -> Iterator[Situation]:
        """From Count Up mode below the top level, which a shutdown must both undo."""
        yield self._shutdown("a shutdown")
        yield Situation("a further low of t_SHUTDOWN", [(_SHUTDOWN, 0)], ["active", "d"])
        yield self._command(f"a start at {_TOP} after a shutdown", [], _TOP)
        yield self._command("a step down after a shutdown", _pulses(2), _TOP - 1)

    def _presets(self) -> Iterator[Situation]:
        for count in 1, 9, _TOP, _TOP + 3:
            level = (_TOP - count) % MIC2844A.LEVELS
            yield self._judged(f"a preset to {level}", self._from_off(_SETUP, *_quick_pulses(count)), level)
        broken_off = self._from_off(_SETUP, *_pulses(3), 6 * _BRIEF, _SHUTDOWN, _SETUP, _BRIEF)
        yield self._judged("a shutdown in the middle of a preset", broken_off, _TOP - 1)
        too_soon = self._from_off(_SETUP, _BRIEF, 6 * _BRIEF, _UP)
        yield self._judged("a mode pulse in the middle of a preset", too_soon, _TOP - 1)
        yield self._command("a step down after that mode pulse", _pulses(2), _TOP - 2)

    def _on_the_limits(self) -> Iterator[Situation]:
        inside = _BRIEF + self._design.phase_step
        for side, index in ("minimum", 0), ("maximum", 1):
            low, high = MIC2844A.T_PROG_LOW_US[index] * US, MIC2844A.T_PROG_HIGH_US[index] * US
            up, down = MIC2844A.T_MODE_UP_US[index] * US, MIC2844A.T_MODE_DOWN_US[index] * US
            setup = MIC2844A.T_PROG_SETUP_US[index] * US
            yield self._afresh()
            commands = [
                ("t_PROG_LOW", _pulses(_PHASES + 1, low, inside), -_PHASES),
                ("t_PROG_HIGH", _pulses(_PHASES + 1, inside, high), -_PHASES),
                ("t_MODE_UP", [up, high, _BRIEF], 1),
                ("t_PROG_LOW and t_PROG_HIGH", _pulses(_PHASES + 1, low, high), _PHASES),
                ("t_MODE_DOWN", [down, high, _BRIEF], -1),
            ]
            level = _BASE
            for name, widths, steps in commands:
                level += steps
                yield self._command(f"{name} on the {side}", widths, level)
            yield self._judged(f"t_PROG_SETUP on the {side}", self._from_off(setup, *_pulses(2)), _TOP - 2)
        delay, start_up = MIC2844A.T_DELAY_IN_TEXT_US * US, MIC2844A.T_START_UP_US * US
        yield self._command("t_DELAY of 140 µs", [_BRIEF, delay, _UP, _BRIEF, _BRIEF], _TOP - 1)
        yield self._command(f"a step up to {_TOP}", _pulses(2), _TOP)
        shutdown = MIC2844A.T_SHUTDOWN_US * US
        yield self._command("t_SHUTDOWN on the minimum", [shutdown, _SETUP, *_pulses(3)], _TOP - 3)
        yield self._judged("t_START_UP on the minimum", self._from_off(start_up, *_pulses(3)), _TOP - 2)

    def _past_the_limits(self) -> Iterator[Situation]:
        """Widths that the design must not take for a step, a mode pulse or a start."""
        least, most = MIC2844A.T_PROG_LOW_US
        short, long = self._below(least), self._above(most)
        level_only = "active", "level"  # a low that fits no window may pass for a mode pulse
        delay, start_up = self._below(MIC2844A.T_DELAY_US), self._below(MIC2844A.T_START_UP_US)
        commands: list[tuple[str, list[int], int, Sequence[str]]] = [
            ("t_PROG_LOW below its minimum", _pulses(4, low=short), _BASE, level_only),
            (
                "t_PROG_HIGH below its minimum",
                _pulses(2, high=short),
                _BASE,
                _STATE if short >= RESOLUTION else (),
            ),
            ("t_PROG_HIGH above its maximum", _pulses(4, high=long), _BASE, _STATE),
            # This has a long high too. A design that takes such a high must already have failed, above.
            ("t_PROG_LOW above its maximum", [_BRIEF, long, *_pulses(4, low=long)], _BASE, level_only),
            ("t_DELAY below its minimum", [_BRIEF, delay, _UP, self._idle, *_pulses(2)], _BASE - 1, _STATE),
            ("t_PROG_HIGH above its maximum after a mode pulse", [_UP, long, _BRIEF], _BASE, _STATE),
        ]
        for name, widths, level, outputs in commands:
            yield self._afresh()
            yield self._command(name, widths, level, outputs)
        lead = self._from_off(_SETUP, _BRIEF, start_up, _BRIEF)
        yield self._judged("t_START_UP below its minimum", lead, _TOP - 1)

    def _where_the_datasheet_is_silent(self) -> Iterator[Situation]:
        """A design may make what it likes of these widths, but a shutdown must undo it."""
        lows = {}
        for name, (least, most) in (
            ("t_MODE_UP", MIC2844A.T_MODE_UP_US),
            ("t_MODE_DOWN", MIC2844A.T_MODE_DOWN_US),
        ):
            lows[f"{name} below its minimum"] = self._below(least)
            lows[f"{name} above its maximum"] = self._above(most)
        lows["t_SHUTDOWN below its minimum"] = self._below(MIC2844A.T_SHUTDOWN_US)
        for name, low in lows.items():
            yield Situation(name, [(low, 0), (self._idle, _DC)])
        recovery = [_SHUTDOWN, _SETUP, _BRIEF]
        yield self._command("a shutdown after lows that fit no window", recovery, _TOP - 1)

        least, most = MIC2844A.T_PROG_SETUP_US
        firsts = {"below its minimum": self._below(least), "above its maximum": self._above(most)}
        for side, first in firsts.items():
            yield Situation(f"t_PROG_SETUP {side}", [*self._from_off(first, _BRIEF), (self._idle, _DC)])
        yield self._command("a shutdown after a preset was missed", recovery, _TOP - 1)

    def _levels(self) -> Iterator[Situation]:
        """From the top down, each level is held until its duty has shown."""
        duties = MIC2844A.DUTY_PERCENT
        least_change = 2 * 100 * self._design.options["duty_tolerance"]
        yield from self._long_low_at_full_duty()
        for last, level in pairwise(level for level in range(_TOP, -1, -1) if level != _TWIN):
            lead = alternating(0, _DC, _pulses(last - level + 1))
            # The last level's duty must not pass for this one's.
            alike = abs(duties[level] - duties[last]) <= least_change
            yield self._with_duty(f"level {level}", lead, level, whole=alike)

    def _long_holds(self) -> Iterator[Situation]:
        """From level 0."""
        yield self._command("Count Up", [_UP], 0)
        yield self._long_hold("a long hold at level 0", self._design.overflow(_LONG_HOLD, US))
        yield self._command("a step up after a long hold", _pulses(2), 1)
        yield self._command("a mode pulse with one step down", [_DOWN, _BRIEF, _BRIEF], 0)
        yield self._shutdown("a shutdown at level 0")
        preset = alternating(_DC, 0, [_SETUP, *_quick_pulses(_TOP - _TWIN)])
        yield self._situation(f"a preset to {_TWIN}", preset, _TWIN)
        mode_pulses = self._idle, _UP, self._idle, _DOWN
        yield self._long_hold(
            f"a long hold at level {_TWIN}", self._design.overflow(_LONG_HOLD), *mode_pulses
        )
        yield self._command("a step down after a long hold", _pulses(2), _TWIN - 1)
        yield self._shutdown(f"a shutdown at level {_TWIN - 1}")
        yield self._situation(f"a start at {_TOP} after a shutdown", [], _TOP)

    def _long_hold(self, name: str, overflow: int, *then: int) -> Situation:
        """A high that a timer which overflows takes for a brief one. No low after it may disturb the LEDs."""
        widths = [_BRIEF, overflow + _BRIEF, _BRIEF, *then]
        rest = max(self._longest_hold - sum(widths), self._idle)
        return Situation(name, alternating(0, _DC, [*widths, rest]), [*_STATE, "d"])

    def _resets(self) -> Iterator[Situation]:
        up, settling = [(_UP, 0), (self._idle, _DC)], self._design.settling
        yield Situation("a reset while on", [*up, *self._switch_off()], ["active", "d"])
        yield self._command("a step down after a reset", [_BRIEF, self._idle, *_pulses(2)], _TOP - 1)
        yield self._situation("DC high during a reset", [*up, (settling, _RST | _DC)], _TOP)
