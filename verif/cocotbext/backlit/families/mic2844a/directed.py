"""The directed sequence for the MIC2844A."""

from collections.abc import Iterator, Sequence

from backlit_model.mic2844a import MIC2844A
from backlit_model.mic2844a.datasheet import MIC_INPUTS
from backlit_model.waveform import MS, NS, SECOND, US

from ...sequence import DesignUnderTest, Situation, Timeout, Transaction, alternating
from .dimming import EarlyDutyChecks, time_to_judge
from .expectations import BLACK_LEVEL, RESOLUTION, latest_start, slack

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
#: Twice the longest time in the datasheet, which is the dimming period.
_STEADY = 2 * SECOND // MIC2844A.DIMMING_HZ // US * US + US
#: The level from which the limits are tried. Its short pulses soon show a wrong step on `d`.
_BASE = 26
#: The dimmest level that is not black. A flash shows best there.
_DIMMEST = BLACK_LEVEL + 1
#: Most widths on a limit are sent this often, each time at another phase of the clock.
_PHASES = 3
#: By default, the way up has its duty judged at levels that are this far apart.
_STRIDE_UP = 8
#: A thorough run moves an edge from so many clocks inside a limit to so many outside it.
_CLOCKS_INSIDE, _CLOCKS_OUTSIDE = 2, 10


def shortest_time() -> tuple[int, str]:
    return MIC2844A.T_PROG_LOW_US.min * US, "the shortest programming pulse (t_PROG_LOW)"


def _pulses(count: int, low: int = _BRIEF, high: int = _BRIEF) -> list[int]:
    """The widths of so many lows, and of the highs between them."""
    return [low, high] * (count - 1) + [low]


def _quick_pulses(count: int) -> list[int]:
    return _pulses(count, _BRIEF // 2, _BRIEF // 2)


def _from_off(*widths: int) -> Transaction:
    """From any state. The widths begin with the high that wakes the chip, and end with a low."""
    return [(_SHUTDOWN, 0), *alternating(_DC, 0, widths)]


def _preset(level: int) -> list[int]:
    """The widths that wake the chip for a start at a level. A start at the top level needs none."""
    return [_SETUP, *_quick_pulses(_TOP - level)] if level < _TOP else []


def _defined(outputs: Sequence[str], level: int) -> list[str]:
    """Those of the outputs to which Table 1 gives a value at a level."""
    return [name for name in outputs if (name, level) != ("peak_full", BLACK_LEVEL)]


class Mic2844aSequence:
    """A command is a list of widths that begins and ends with a low. DC is idle before and after it."""

    def __init__(self, design: DesignUnderTest) -> None:
        self._design = design
        self._idle = latest_start(design.options) + design.settling + design.phase_step
        self._longest_hold = self._idle + time_to_judge(design.options)
        self._duty_checks = EarlyDutyChecks(design.options)
        self._has_reset = "rst" in design.signals
        self._reset = [(design.settling, _RST), (design.settling, 0)]
        #: The level at which the last situation that was made leaves the chip.
        self._level = _TOP

    def situations(self) -> Iterator[Situation]:
        if self._has_reset:
            yield Situation("off after a reset", [(self._design.settling, 0)], ["active", "d"])
        else:
            yield self._shutdown("a shutdown")
        # Both come first, or else the commands would take a late start or blanking for wrong dimming.
        yield self._with_duty(f"a start at {_TOP}", [], _TOP, least=self._longest_hold)
        yield self._command(f"a long low at level {_TOP}", [_DOWN], _TOP)
        yield from self._commands()
        yield from self._shutdowns()
        if self._has_reset:
            yield from self._resets()
        yield from self._presets()
        yield from self._on_the_limits()
        yield from self._past_the_limits()
        yield from self._where_the_datasheet_is_silent()
        yield from self._levels()
        yield from self._long_holds()
        if self._design.thorough:
            yield from self._timeouts_clock_by_clock()
            yield from self._limits_clock_by_clock()
            yield from self._overflows()

    # The parts of a situation

    def _with_duty(
        self, name: str, lead: Transaction, level: int, outputs: Sequence[str] = _STATE, *, least: int = 0
    ) -> Situation:
        """`lead` takes the chip to `level`. DC is then idle for `least`, and until the duty has shown."""
        last, self._level = self._level, level
        outputs, least = _defined(outputs, level), max(least, self._idle)
        if "d" not in self._design.signals:
            return Situation(name, [*lead, (least, _DC)], [*outputs, "d"])
        if level != last and self._look_alike(level, last):  # the last duty must not pass for this one
            least = self._longest_hold
        early_check = self._duty_checks.for_level(level)
        early_check = early_check._replace(least=max(early_check.least, least))
        return Situation(
            name,
            [*lead, (self._longest_hold, _DC)],
            [*outputs, "d"],
            early_check=early_check if least < self._longest_hold else None,
        )

    def _look_alike(self, level: int, other: int) -> bool:
        apart = abs(MIC2844A.DUTY_PERCENT[level] - MIC2844A.DUTY_PERCENT[other]) / 100
        return apart <= 2 * self._design.options["duty_tolerance"]

    def _command(
        self, name: str, widths: list[int], level: int, outputs: Sequence[str] = _STATE, *, least: int = 0
    ) -> Situation:
        return self._with_duty(name, alternating(0, _DC, widths), level, outputs, least=least)

    def _start(self, name: str, widths: Sequence[int], level: int, *, least: int = 0) -> Situation:
        """A shutdown, and then these widths."""
        return self._with_duty(name, _from_off(*widths), level, least=least).from_any_state()

    def _shutdown(self, name: str) -> Situation:
        return Situation(name, [(_SHUTDOWN + self._design.settling, 0)], ["active", "d"])

    def _setup(self, level: int, *, up: bool = False) -> Transaction:
        """From any state to a level and a mode, with DC idle."""
        mode_pulse = [(_UP, 0), (self._idle, _DC)] if up else []
        return [*_from_off(*_preset(level)), (self._idle, _DC), *mode_pulse]

    def _afresh(self) -> Situation:
        """To `_BASE` in Count Down mode. It does not wait for the duty, as the next situation will."""
        self._level = _BASE
        return Situation(f"a preset to {_BASE}", self._setup(_BASE), _STATE).from_any_state()

    def _miss(self, limit_us: int) -> int:
        """By how much a width must miss a limit for no design to accept it."""
        design = self._design
        return max(slack(limit_us, design.within, design.options["tolerance"]), 2 * design.clock + NS)

    def _below(self, limit_us: int) -> int:
        return limit_us * US - self._miss(limit_us)

    def _above(self, limit_us: int) -> int:
        return limit_us * US + self._miss(limit_us)

    # The situations

    def _commands(self) -> Iterator[Situation]:
        """From the top level."""
        yield self._command("a lone pulse", _pulses(1), _TOP)
        yield self._command("n + 1 pulses for n steps down", _pulses(4), _TOP - 3)
        yield self._command("Count Up", [_UP], _TOP - 3).after(self._setup(_TOP - 3))
        yield self._command("Count Up once more", [_UP], _TOP - 3)
        yield self._command("n + 1 pulses for n steps up", _pulses(4), _TOP)
        yield self._command(f"the roll-over from {_TOP} to 0", _pulses(2), 0)
        yield self._command("each step up", _pulses(_TOP + 1), _TOP)
        yield self._command("steps up through the roll-over", _pulses(4), 2)
        yield self._command("Count Down", [_DOWN], 2).after(self._setup(2, up=True))
        yield self._command("Count Down once more", [_DOWN], 2)
        yield self._command("steps down to 0", _pulses(3), 0)
        yield self._command(f"the roll-over from 0 to {_TOP}", _pulses(2), _TOP)
        yield self._command("each step down, and through the roll-over", _pulses(_TOP + 4), _TOP - 2)
        one_step = self._command("a mode pulse with one step down", [_DOWN, _BRIEF, _BRIEF], _TOP - 3)
        yield one_step.after(self._setup(_TOP - 2))
        yield self._command("a mode pulse with one step up", [_UP, _BRIEF, _BRIEF], _TOP - 2)

    def _shutdowns(self) -> Iterator[Situation]:
        """From Count Up mode below the top level, which a shutdown must both undo."""
        yield self._shutdown("a shutdown").after(self._setup(_TOP - 2, up=True))
        yield Situation("a hold while off", [(_STEADY, 0)], ["active", "d"])
        yield self._command(f"a start at {_TOP} after a shutdown", [], _TOP)
        yield self._command("a step down after a shutdown", _pulses(2), _TOP - 1)

    def _presets(self) -> Iterator[Situation]:
        """From a bright level, which must not show for a moment at the dim one that comes next."""
        for dim in _DIMMEST, BLACK_LEVEL:
            preset = self._start(f"a preset to {dim}", _preset(dim), dim, least=self._longest_hold)
            yield preset.after(self._setup(_TOP - 1))
            yield self._start(f"a preset to {_TOP - 1}", _preset(_TOP - 1), _TOP - 1)
        for count in 9, _TOP, _TOP + 3:
            level = (_TOP - count) % MIC2844A.LEVELS
            yield self._start(f"a preset to {level}", [_SETUP, *_quick_pulses(count)], level)
        broken_off = _SETUP, *_pulses(3), 6 * _BRIEF, _SHUTDOWN, _SETUP, _BRIEF
        yield self._start("a shutdown in the middle of a preset", broken_off, _TOP - 1)
        yield self._start(
            "a mode pulse in the middle of a preset", [_SETUP, _BRIEF, 6 * _BRIEF, _UP], _TOP - 1
        )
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
            yield self._start(f"t_PROG_SETUP on the {side}", [setup, *_pulses(2)], _TOP - 2)
        delay, start_up = MIC2844A.T_DELAY_IN_TEXT_US * US, latest_start(self._design.options)
        yield self._command("t_DELAY of 140 µs", [_BRIEF, delay, _UP, _BRIEF, _BRIEF], _TOP - 1)
        yield self._command(f"a step up to {_TOP}", _pulses(2), _TOP)
        shutdown = MIC2844A.T_SHUTDOWN_US * US
        yield self._command("t_SHUTDOWN on the minimum", [shutdown, _SETUP, *_pulses(3)], _TOP - 3)
        yield self._start("t_START_UP on the minimum", [start_up, *_pulses(3)], _TOP - 2)

    def _past_the_limits(self) -> Iterator[Situation]:
        """Widths that the design must not take for a step, a mode pulse or a start."""
        least, most = MIC2844A.T_PROG_LOW_US
        short, long = self._below(least), self._above(most)
        level_only = "active", "level"  # a low that fits no window may pass for a mode pulse
        delay, start_up = self._below(MIC2844A.T_DELAY_US), self._below(MIC2844A.T_START_UP_US)
        commands: list[tuple[str, list[int], int, Sequence[str]]] = [
            ("t_PROG_LOW below its minimum", _pulses(4, low=short), _BASE, level_only),
            ("t_PROG_HIGH below its minimum", _pulses(2, high=short), _BASE, _STATE),
            ("t_PROG_HIGH above its maximum", _pulses(4, high=long), _BASE, _STATE),
            # This has a long high too. A design that takes such a high must already have failed, above.
            ("t_PROG_LOW above its maximum", [_BRIEF, long, *_pulses(4, low=long)], _BASE, level_only),
            ("t_DELAY below its minimum", [_BRIEF, delay, _UP, self._idle, *_pulses(2)], _BASE - 1, _STATE),
            ("t_PROG_HIGH above its maximum after a mode pulse", [_UP, long, _BRIEF], _BASE, _STATE),
        ]
        for name, widths, level, outputs in commands:
            yield self._afresh()
            if min(widths[1::2]) < RESOLUTION:  # such a high may be missed, and then no level is sure
                yield Situation(name, alternating(0, _DC, [*widths, self._idle]))
            else:
                yield self._command(name, widths, level, outputs)
        yield self._start("t_START_UP below its minimum", [_SETUP, _BRIEF, start_up, _BRIEF], _TOP - 1)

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
            yield Situation(f"t_PROG_SETUP {side}", [*_from_off(first, _BRIEF), (self._idle, _DC)], setup=())
        yield self._command("a shutdown after a preset was missed", recovery, _TOP - 1)

    def _levels(self) -> Iterator[Situation]:
        """Each level from the top down, and then the way up again. A thorough run presets each one too."""
        thorough = self._design.thorough
        hold = self._longest_hold if thorough else _STEADY
        yield self._start(f"a hold at level {_TOP}", [], _TOP, least=hold)
        for level in reversed(range(_TOP)):
            step = self._command(f"a hold at level {level}", _pulses(2), level, least=hold)
            yield step.after(self._setup(level + 1))
        yield self._command("Count Up", [_UP], 0).after(self._setup(0))
        stride = 1 if thorough else _STRIDE_UP
        for level in range(stride, _TOP + 1, stride):
            steps = self._command(f"steps up to {level}", _pulses(stride + 1), level)
            yield steps.after(self._setup(level - stride, up=True))
        if thorough:
            for level in range(_TOP):
                yield self._start(f"a preset to {level}", _preset(level), level)

    def _long_holds(self) -> Iterator[Situation]:
        design = self._design
        yield self._start("a preset to 0", _preset(0), 0)
        yield self._command("Count Up", [_UP], 0)
        yield self._long_hold("a long hold at level 0", design.overflow(_LONG_HOLD, US))
        yield self._command("a step up after a long hold", _pulses(2), 1)
        yield self._command("a mode pulse with one step down", [_DOWN, _BRIEF, _BRIEF], 0)
        yield self._shutdown("a shutdown at level 0")
        yield self._after_a_long_low("a preset after a long low", design.overflow(_LONG_HOLD))
        mode_pulses = self._idle, _UP, self._idle, _DOWN
        hold = self._long_hold(f"a long hold at level {_DIMMEST}", design.overflow(_LONG_HOLD), *mode_pulses)
        yield hold.after(self._setup(_DIMMEST))
        yield self._command("a step down after a long hold", _pulses(2), BLACK_LEVEL)
        yield self._shutdown(f"a shutdown at level {BLACK_LEVEL}")
        yield self._with_duty(f"a start at {_TOP} after a shutdown", [], _TOP)

    def _long_hold(self, name: str, overflow: int, *then: int) -> Situation:
        """A high that a timer which overflows takes for a brief one. No low after it may disturb the LEDs."""
        widths = [_BRIEF, overflow + _BRIEF, _BRIEF, *then]
        # A wrong step takes this long to show on `d`.
        rest = self._longest_hold if "d" in self._design.signals else self._idle
        return Situation(name, alternating(0, _DC, [*widths, rest]), [*_STATE, "d"])

    def _after_a_long_low(self, name: str, overflow: int) -> Situation:
        """A preset after a low that a timer which overflows takes for a brief one."""
        lead = [(self._idle, _DC), *alternating(0, _DC, [overflow + _BRIEF, *_preset(_DIMMEST)])]
        return self._with_duty(name, lead, _DIMMEST).from_any_state()

    def _resets(self) -> Iterator[Situation]:
        """From below the top level."""
        up, settling = [(_UP, 0), (self._idle, _DC)], self._design.settling
        off = Situation("a reset while on", [*up, *self._reset, (_STEADY, 0)], ["active", "d"])
        yield off.after(self._setup(_TOP - 1))
        yield self._command("a step down after a reset", [_BRIEF, self._idle, *_pulses(2)], _TOP - 1)
        yield self._with_duty("DC high during a reset", [*up, (settling, _RST | _DC)], _TOP)
        preset = [*self._reset, *alternating(_DC, 0, _preset(_DIMMEST))]
        yield self._with_duty("a preset after a reset", preset, _DIMMEST, least=self._longest_hold)
        missed = [*self._reset, (8 * _BRIEF, _DC), (_BRIEF, 0), (_BRIEF, _DC)]
        preset = [*self._reset, *alternating(_DC, 0, _preset(_TOP - 1))]
        yield self._with_duty("a reset in the middle of a start", [*missed, *preset], _TOP - 1)

    # The situations that only a thorough run has

    def _timeouts_clock_by_clock(self) -> Iterator[Situation]:
        """Whichever of the edge and the timeout wins, the chip must light or shut down afterwards."""
        if "active" not in self._design.signals:  # the other outputs are free after such a width
            return
        # A reset puts a prescaler in step with each trial.
        off = self._reset if self._has_reset else [(_SHUTDOWN, 0)]
        high, low = (self._idle, _DC), (_SHUTDOWN + self._design.settling, 0)
        for name, wait, then in (
            ("a pulse on each clock near t_START_UP", [high], [(_BRIEF, 0), high]),
            ("a shutdown from each clock near t_START_UP", [high], [low]),
            ("a rise on each clock near t_SHUTDOWN", [high, low], [high]),
        ):
            timeout = Timeout("active", 0, then)
            yield Situation(name, [*off, *wait], ["active"], timeout=timeout).from_any_state()

    def _limits_clock_by_clock(self) -> Iterator[Situation]:
        """No output shows when these run out, so the edge moves across the datasheet's own time."""
        idle, clock = self._idle, self._design.clock
        up, down = MIC2844A.T_MODE_UP_US, MIC2844A.T_MODE_DOWN_US
        # Each has the limit, which way is outside it, and the widths before and after the one that moves.
        limits: dict[str, tuple[int, int, list[int], list[int]]] = {
            "the end of t_PROG_SETUP": (MIC2844A.T_PROG_SETUP_US.max, 1, [], [_BRIEF]),
            "the end of t_PROG_HIGH": (MIC2844A.T_PROG_HIGH_US.max, 1, [idle, _BRIEF], [_BRIEF]),
            "the end of t_PROG_LOW": (MIC2844A.T_PROG_LOW_US.max, 1, [idle], [_BRIEF, _BRIEF]),
            "the table's t_DELAY": (MIC2844A.T_DELAY_US, -1, [idle, _BRIEF], [_UP]),
            "the text's t_DELAY": (MIC2844A.T_DELAY_IN_TEXT_US, -1, [idle, _BRIEF], [_UP]),
            "the start of t_MODE_UP": (up.min, -1, [idle], []),
            "the end of t_MODE_UP": (up.max, 1, [idle], []),
            "the start of t_MODE_DOWN": (down.min, -1, [idle, _UP, idle], []),
            "the end of t_MODE_DOWN": (down.max, 1, [idle, _UP, idle], []),
        }
        for name, (limit_us, outwards, before, after) in limits.items():
            for clocks in range(-_CLOCKS_INSIDE, _CLOCKS_OUTSIDE + 1):
                width = limit_us * US + outwards * clocks * clock
                words = _from_off(*before, width, *after, idle, *_pulses(2), idle)
                yield Situation(f"an edge on each clock near {name}", words).from_any_state()

    def _overflows(self) -> Iterator[Situation]:
        overflow = self._design.longest_overflow
        yield self._after_a_long_low("a low that overflows 20 bits", overflow)
        hold = self._long_hold("a high that overflows 20 bits, and then a pulse", overflow)
        yield hold.after(self._setup(_DIMMEST))
        widths = [_BRIEF, overflow + _BRIEF, _UP, self._idle, *_pulses(3)]
        mode = self._command("a high that overflows 20 bits, and then a mode pulse", widths, _DIMMEST + 2)
        yield mode.after(self._setup(_DIMMEST))
