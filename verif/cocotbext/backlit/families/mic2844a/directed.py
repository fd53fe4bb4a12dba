"""The directed sequence for the MIC2844A."""

from collections.abc import Iterator, Sequence
from functools import partial

from backlit_model.mic2844a import MIC2844A
from backlit_model.mic2844a.datasheet import MIC_INPUTS
from backlit_model.waveform import MS, NS, US

from ...sequence import DesignUnderTest, Situation, Transaction, alternating
from .dimming import shows_duty, time_to_judge
from .expectations import BLACK_LEVEL, RESOLUTION, slack

__all__ = ["Plan", "shortest_time"]

_DC, _RST = MIC_INPUTS.mask("dc"), MIC_INPUTS.mask("rst")
_TOP = MIC2844A.DEFAULT_LEVEL
_STATE = "active", "count_up", "level", "peak_full"

# Widths well inside their windows.
_BRIEF = 10 * US
_SETUP = 20 * US
_UP, _DOWN = 130 * US, 460 * US
_SHUTDOWN = 1300 * US
#: The level from which the limits are tried. Its short pulses soon show a wrong step on `d`.
_BASE = 26
#: Most widths on a limit are sent this often, each time at another phase of the clock.
_PHASES = 3


def shortest_time() -> tuple[int, str]:
    return MIC2844A.T_PROG_LOW_US.min * US, "the shortest programming pulse (t_PROG_LOW)"


def _pulses(count: int, low: int = _BRIEF, high: int = _BRIEF) -> list[int]:
    """The widths of so many lows, and of the highs between them."""
    return [low, high] * (count - 1) + [low]


class Plan:
    """A command is a list of widths that begins and ends with a low. DC is idle before and after it."""

    def __init__(self, design: DesignUnderTest) -> None:
        self._design = design
        self._idle = MIC2844A.T_START_UP_US * US + design.settling + design.phase_step
        self._has_reset = "rst" in design.signals
        #: Only the dimming can show a wrong step.
        self._level_is_hidden = "d" in design.signals and "level" not in design.signals

    def situations(self) -> Iterator[Situation]:
        if self._has_reset:
            yield Situation("off after a reset", [(self._design.settling, 0)], ["active", "d"])
        else:
            yield self._shutdown("a shutdown")
        yield self._situation(f"a start at {_TOP}", [], _TOP)
        yield from self._commands()
        yield from self._starts()
        yield from self._on_the_limits()
        yield from self._past_the_limits()
        yield from self._where_the_datasheet_is_silent()
        yield from self._levels()
        if self._has_reset:
            yield from self._resets()

    # The parts of a situation

    def _situation(
        self, name: str, lead: Transaction, level: int, outputs: Sequence[str] = _STATE
    ) -> Situation:
        """`lead`, and then DC idle. It leaves the chip at `level`."""
        if level == BLACK_LEVEL:
            outputs = [output for output in outputs if output != "peak_full"]
        return Situation(name, [*lead, (self._idle, _DC)], outputs)

    def _command(
        self, name: str, widths: list[int], level: int, outputs: Sequence[str] = _STATE
    ) -> Iterator[Situation]:
        yield self._situation(name, alternating(0, _DC, widths), level, outputs)
        if self._level_is_hidden and "level" in outputs:
            yield self._duty(f"{name}: the duty of level {level}", level)

    def _duty(self, name: str, level: int, *, like_the_last: bool = False) -> Situation:
        """A hold that ends once the duty has shown, unless the last level's duty could pass for it."""
        options = self._design.options
        proved = None if like_the_last else partial(shows_duty, level, options)
        return Situation(name, [(time_to_judge(options), _DC)], ["d"], proved=proved)

    def _shutdown(self, name: str) -> Situation:
        return Situation(name, [(_SHUTDOWN + self._design.settling, 0)], ["active", "d"])

    def _switch_off(self) -> Transaction:
        """By a reset if there is one, as that takes less time."""
        settling = self._design.settling
        return [(settling, _RST), (settling, 0)] if self._has_reset else [(_SHUTDOWN, 0)]

    def _afresh(self) -> Situation:
        """To `_BASE` in Count Down mode, from any state."""
        preset = alternating(_DC, 0, [_SETUP, *_pulses(_TOP - _BASE, _BRIEF // 2, _BRIEF // 2)])
        return self._situation(f"a preset to {_BASE}", [*self._switch_off(), *preset], _BASE)

    def _miss(self, limit_us: int) -> int:
        """By how much a width must miss a limit for no design to accept it."""
        design = self._design
        return max(slack(limit_us, design.within, design.options["tolerance"]), 2 * design.clock + NS)

    # The situations

    def _commands(self) -> Iterator[Situation]:
        """From the top level."""
        yield from self._command("a lone pulse", _pulses(1), _TOP)
        yield from self._command("n + 1 pulses for n steps down", _pulses(4), _TOP - 3)
        yield from self._command("Count Up", [_UP], _TOP - 3)
        yield from self._command("Count Up once more", [_UP], _TOP - 3)
        yield from self._command("n + 1 pulses for n steps up", _pulses(4), _TOP)
        yield from self._command(f"the roll-over from {_TOP} to 0", _pulses(2), 0)
        yield from self._command("each step up", _pulses(_TOP + 1), _TOP)
        yield from self._command("steps up through the roll-over", _pulses(4), 2)
        yield from self._command("Count Down", [_DOWN], 2)
        yield from self._command("Count Down once more", [_DOWN], 2)
        yield from self._command("steps down to 0", _pulses(3), 0)
        yield from self._command(f"the roll-over from 0 to {_TOP}", _pulses(2), _TOP)
        yield from self._command("each step down, and through the roll-over", _pulses(_TOP + 4), _TOP - 2)
        yield from self._command("a mode pulse with one step down", [_DOWN, _BRIEF, _BRIEF], _TOP - 3)
        yield from self._command("a mode pulse with one step up", [_UP, _BRIEF, _BRIEF], _TOP - 2)

    def _starts(self) -> Iterator[Situation]:
        """From Count Up mode below the top level, which a shutdown must both undo."""
        yield self._shutdown("a shutdown")
        yield Situation("a further low of twice t_SHUTDOWN", [(2 * _SHUTDOWN, 0)], ["active", "d"])
        yield from self._command(f"a start at {_TOP} after a shutdown", [], _TOP)
        yield from self._command("a step down after a shutdown", _pulses(2), _TOP - 1)
        for count in 1, 9, _TOP:
            level = _TOP - count
            yield from self._command(f"a preset to {level}", [_SHUTDOWN, _SETUP, *_pulses(count)], level)
        broken_off = [_SHUTDOWN, _SETUP, *_pulses(3), 6 * _BRIEF, _SHUTDOWN, _SETUP, _BRIEF]
        yield from self._command("a shutdown in the middle of a preset", broken_off, _TOP - 1)
        too_soon = [_SHUTDOWN, _SETUP, _BRIEF, 6 * _BRIEF, _UP]
        yield from self._command("a mode pulse in the middle of a preset", too_soon, _TOP - 1)

    def _on_the_limits(self) -> Iterator[Situation]:
        inside = _BRIEF + self._design.phase_step
        for side, index in ("minimum", 0), ("maximum", 1):
            low, high = MIC2844A.T_PROG_LOW_US[index] * US, MIC2844A.T_PROG_HIGH_US[index] * US
            up, down = MIC2844A.T_MODE_UP_US[index] * US, MIC2844A.T_MODE_DOWN_US[index] * US
            setup = MIC2844A.T_PROG_SETUP_US[index] * US
            yield self._afresh()
            lows, highs = _pulses(_PHASES + 1, low, inside), _pulses(_PHASES + 1, inside, high)
            yield from self._command(f"t_PROG_LOW on its {side}", lows, _BASE - _PHASES)
            yield from self._command(f"t_MODE_UP on its {side}", [up, _BRIEF, _BRIEF], _BASE - _PHASES + 1)
            yield from self._command(f"t_PROG_HIGH on its {side}", highs, _BASE + 1)
            yield from self._command(f"t_MODE_DOWN on its {side}", [down, _BRIEF, _BRIEF], _BASE)
            both = _pulses(_PHASES + 1, low, high)
            yield from self._command(f"t_PROG_LOW and t_PROG_HIGH on their {side}", both, _BASE - _PHASES)
            yield from self._command(f"t_PROG_SETUP on its {side}", [_SHUTDOWN, setup, *_pulses(2)], _TOP - 2)
        delay, start_up = MIC2844A.T_DELAY_IN_TEXT_US * US, MIC2844A.T_START_UP_US * US
        yield from self._command("t_DELAY of 140 µs", [_BRIEF, delay, _UP, _BRIEF, _BRIEF], _TOP - 1)
        shutdown = MIC2844A.T_SHUTDOWN_US * US
        yield from self._command("t_SHUTDOWN on its minimum", [shutdown, _SETUP, *_pulses(3)], _TOP - 3)
        yield from self._command("t_START_UP on its minimum", [_SHUTDOWN, start_up, *_pulses(3)], _TOP - 2)

    def _past_the_limits(self) -> Iterator[Situation]:
        """Widths that the design must not take for a step, a mode pulse or a start."""
        least, most = MIC2844A.T_PROG_LOW_US
        short, long = least * US - self._miss(least), most * US + self._miss(most)
        level_only = "active", "level"  # a low that fits no window may pass for a mode pulse
        delay = MIC2844A.T_DELAY_US * US - self._miss(MIC2844A.T_DELAY_US)
        start_up = MIC2844A.T_START_UP_US * US - self._miss(MIC2844A.T_START_UP_US)
        commands: list[tuple[str, list[int], int, Sequence[str]]] = [
            ("t_PROG_LOW below its minimum", _pulses(4, low=short), _BASE, level_only),
            ("t_PROG_LOW above its maximum", [_BRIEF, long, *_pulses(4, low=long)], _BASE, level_only),
            (
                "t_PROG_HIGH below its minimum",
                _pulses(2, high=short),
                _BASE,
                _STATE if short >= RESOLUTION else (),
            ),
            ("t_PROG_HIGH above its maximum", _pulses(4, high=long), _BASE, _STATE),
            ("t_DELAY below its minimum", [_BRIEF, delay, _UP, self._idle, *_pulses(2)], _BASE - 1, _STATE),
            ("t_START_UP below its minimum", [_SHUTDOWN, _SETUP, _BRIEF, start_up, _BRIEF], _TOP - 1, _STATE),
        ]
        for name, widths, level, outputs in commands:
            yield self._afresh()
            yield from self._command(name, widths, level, outputs)

    def _where_the_datasheet_is_silent(self) -> Iterator[Situation]:
        """A design may make what it likes of these widths, but a shutdown must undo it."""
        windows = {"t_MODE_UP": MIC2844A.T_MODE_UP_US, "t_MODE_DOWN": MIC2844A.T_MODE_DOWN_US}
        commands = {}
        for name, (least, most) in windows.items():
            commands[f"{name} below its minimum"] = [least * US - self._miss(least)]
            commands[f"{name} above its maximum"] = [most * US + self._miss(most)]
        (least, most), shutdown = MIC2844A.T_PROG_SETUP_US, MIC2844A.T_SHUTDOWN_US
        commands["t_PROG_SETUP below its minimum"] = [_SHUTDOWN, least * US - self._miss(least), _BRIEF]
        commands["t_PROG_SETUP above its maximum"] = [_SHUTDOWN, most * US + self._miss(most), _BRIEF]
        commands["t_SHUTDOWN below its minimum"] = [shutdown * US - self._miss(shutdown)]
        for name, widths in commands.items():
            lead = alternating(0, _DC, [*widths, self._idle, _SHUTDOWN, _SETUP, _BRIEF])
            yield self._situation(f"{name}, then a shutdown", lead, _TOP - 1)

    def _levels(self) -> Iterator[Situation]:
        """Every level from the top down, each held until its duty has shown."""
        duties = MIC2844A.DUTY_PERCENT
        least_change = 2 * 100 * self._design.options["duty_tolerance"]
        lead = self._switch_off()
        for level in reversed(range(MIC2844A.LEVELS)):
            yield self._situation(f"level {level}", lead, level)
            if "d" in self._design.signals:
                alike = level == _TOP or abs(duties[level] - duties[level + 1]) <= least_change
                yield self._duty(f"the duty of level {level}", level, like_the_last=alike)
            lead = alternating(0, _DC, _pulses(2))
        yield self._afresh()
        yield Situation(
            "a level held for 8 ms", [(max(8 * MS, time_to_judge(self._design.options)), _DC)], [*_STATE, "d"]
        )
        yield from self._command("a step after a long idle", _pulses(2), _BASE - 1)

    def _resets(self) -> Iterator[Situation]:
        up, settling = [(_UP, 0), (self._idle, _DC)], self._design.settling
        yield Situation("a reset while on", [*up, *self._switch_off()], ["active", "d"])
        yield from self._command("a step down after a reset", [_BRIEF, self._idle, *_pulses(2)], _TOP - 1)
        yield self._situation("DC high during a reset", [*up, (settling, _RST | _DC)], _TOP)
