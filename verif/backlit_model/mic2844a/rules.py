"""The MIC2844A's timing rules. No width breaks more than one."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..judging.builder import VerdictBuilder
from ..judging.cycles import after, before
from ..judging.findings import Case, Mask, Pauses, Range, Verdict, Widths, format_width, halfway, undefined
from ..judging.runs import runs
from ..judging.step_pin import StepPin
from ..judging.steps import Outcome, judge_step_pin
from ..part import StartState
from ..waveform import US, Stimulus
from .datasheet import MIC2844A
from .protocol import (
    DELAY,
    MODE_DOWN,
    MODE_UP,
    PROG_HIGH,
    PROG_LOW,
    PROG_SETUP,
    SHUTDOWN,
    START_UP,
    DecodedDc,
)

__all__ = ["DC", "judge_dc"]

DC = StepPin(
    "dc",
    range(MIC2844A.LEVELS),
    PROG_LOW,
    PROG_HIGH,
    shutdown=MIC2844A.T_SHUTDOWN_US * US,
    idle=MIC2844A.T_DELAY_IN_TEXT_US * US,
    first_highs=(PROG_SETUP, START_UP),
    other_lows=(MODE_UP, MODE_DOWN),
    other_highs=(DELAY,),
)
_SAFE_DELAY = Range.in_us(MIC2844A.T_DELAY_IN_TEXT_US)
#: A legal rest that is too brief for its level to be seen, and so may not have been meant.
_PAUSE = Range.in_us(MIC2844A.T_DELAY_IN_TEXT_US, 1000)
_LOW, _HIGH = "DC was low for {}", "DC was high for {}"
_HIGH_BEFORE = "DC was high for {} before a mode pulse"
_NO_PULSE = "This is neither a programming pulse nor a mode pulse."
_MODE_KEPT = "The count mode does not change."
_FALL_COUNTED = "Its fall counted as a step, but a real part may not count a pulse with such a low."

_SHORT_LOW = Case("t_PROG_LOW", "error", _LOW, (PROG_LOW,), _NO_PULSE)
_LONG_LOW = Case("t_PROG_LOW", "error", _LOW, (PROG_LOW, MODE_UP), _NO_PULSE)
_BETWEEN_MODES = Case(
    "t_MODE",
    "error",
    _LOW,
    (MODE_UP, MODE_DOWN),
    undefined("the count mode does not change"),
    leaves_level_unknown=True,
)
_SHORT_SHUTDOWN = Case(
    "t_SHUTDOWN",
    "error",
    _LOW,
    (MODE_DOWN, SHUTDOWN),
    undefined("the chip neither selects Count Down nor shuts down"),
    leaves_level_unknown=True,
)
_EARLY_MODE = Case(
    "t_START_UP",
    "error",
    f"{_LOW} before the chip had started",
    (PROG_LOW,),
    undefined("a preset cannot change the count mode"),
    leaves_level_unknown=True,
)
_HASTY_MODE = Case("t_DELAY", "error", _HIGH_BEFORE, (DELAY,), _MODE_KEPT, looks_back=True)
_MODE_AS_STEP = replace(
    _HASTY_MODE,
    consequence="The chip takes a step instead of changing the count mode.",
    leaves_level_unknown=True,
)
_BRISK_MODE = Case(
    "t_DELAY",
    "warning",
    _HIGH_BEFORE,
    (_SAFE_DELAY,),
    f"It should work: the datasheet's table asks for {DELAY}, but its text for {_SAFE_DELAY}.",
    looks_back=True,
)
_MISSED_PRESET = Case(
    "t_PROG_SETUP",
    "error",
    "DC first fell after {}",
    (PROG_SETUP, START_UP),
    undefined(f"the preset is ignored, so that the chip starts at level {MIC2844A.DEFAULT_LEVEL}"),
    leaves_level_unknown=True,
)
_MISSED_START = replace(
    _MISSED_PRESET,
    consequence="The low after it shuts the chip down, so the LEDs never light.",
    leaves_level_unknown=False,
)
_SHORT_HIGH = Case("t_PROG_HIGH", "error", _HIGH, (PROG_HIGH,), "The next falling edge does not count.")
_LONG_HIGH = replace(_SHORT_HIGH, severity="warning", what=f"{_HIGH} between two pulses")
_LONE_PULSE = Case(
    "no_effect",
    "warning",
    "DC had a lone low of {}",
    (),
    "The first edge after idle does not count, so the level does not change: n steps take n + 1 pulses.",
)
_NEVER_STARTS = Case(
    "no_effect",
    "warning",
    "For {}, DC woke the chip and shut it down over and over",
    (),
    f"The LEDs stay dark: they light only after a high of {START_UP}. PWM at a low duty does this.",
)
_ONLY_MODES = Case(
    "no_effect",
    "warning",
    "For {}, DC sent one mode pulse after another, with no step between them",
    (),
    f"A mode pulse only selects the direction, so the level does not change. A step has a low of {PROG_LOW}.",
)
#: So many wakes or mode pulses in a row that achieve nothing are no accident.
_FEWEST_REPEATS = 8


def judge_dc(stimulus: Stimulus, start: StartState | None, vcc_mv: int) -> Verdict:
    """What a MIC2844A does with DC, and which rules that breaks. The supply makes no difference."""
    return judge_step_pin(DC, partial(_judge_widths, start), stimulus, was_on=start is not None)


def _judge_widths(start: StartState | None, stimulus: Stimulus, verdict: VerdictBuilder) -> Outcome:
    dc = DecodedDc(stimulus, start)
    outcome = dc.outcome()
    _judge_lone_pulses(dc, verdict)
    _judge_brief_wakes(dc, verdict)
    _judge_idle_mode_pulses(dc, verdict)
    _judge_lows(dc, verdict)
    _judge_highs(dc, verdict)
    _judge_mode_pulses(dc, verdict)
    _note_pauses(dc, verdict)
    return outcome


def _judge_lone_pulses(dc: DecodedDc, verdict: VerdictBuilder) -> None:
    rests = _SAFE_DELAY.holds(dc.high.width)
    verdict.find(_LONE_PULSE, dc.low, dc.whole_low & PROG_LOW.holds(dc.low.width) & rests & after(rests))


def _judge_brief_wakes(dc: DecodedDc, verdict: VerdictBuilder) -> None:
    """Wakes in a row that each end in a shutdown before the LEDs light."""
    ends = np.flatnonzero(dc.shuts_down)
    begins = np.append(0, ends[:-1] + 1)
    dark = ~dc.on[ends]
    found = runs(dark[:-1] & dark[1:], len(ends))
    begin, end = dc.high.time[begins[found.first]], dc.low.time[ends[found.last]]
    verdict.find(_NEVER_STARTS, Widths(begin, end - begin), found.lengths >= _FEWEST_REPEATS)


def _judge_idle_mode_pulses(dc: DecodedDc, verdict: VerdictBuilder) -> None:
    """Mode pulses in a row, with no step and no shutdown between them."""
    pulses = np.flatnonzero(dc.sets_mode)
    if len(pulses) < _FEWEST_REPEATS:
        return
    changes_so_far = (dc.steps | dc.wakes).cumsum()[pulses]
    found = runs(np.diff(changes_so_far) == 0, len(pulses))
    first, last = pulses[found.first], pulses[found.last]
    begin, end = dc.low.time[first], dc.low.time[last] + dc.low.width[last]
    verdict.find(_ONLY_MODES, Widths(begin, end - begin), found.lengths >= _FEWEST_REPEATS)


def _judge_lows(dc: DecodedDc, verdict: VerdictBuilder) -> None:
    width = dc.low.width
    _find_lows(verdict, _SHORT_LOW, dc, dc.whole_low & PROG_LOW.is_under(width))
    for case in _LONG_LOW, _BETWEEN_MODES, _SHORT_SHUTDOWN:
        shorter, longer = case.allowed
        between = shorter.is_over(width) & longer.is_under(width)
        _find_lows(verdict, case, dc, dc.whole_low & between)

    # A low between two mode windows, or past them, counts against the nearer limit.
    # One that is too short for any mode pulse always counts against t_PROG_LOW.
    pulse = MODE_UP.is_under(width)
    up = width <= halfway(MODE_UP, MODE_DOWN)
    off = width >= halfway(MODE_DOWN, SHUTDOWN)
    verdict.measure("t_PROG_LOW", PROG_LOW, dc.low, dc.whole_low & pulse)
    verdict.measure("t_MODE_UP", MODE_UP, dc.low, dc.whole_low & up & ~pulse)
    verdict.measure("t_MODE_DOWN", MODE_DOWN, dc.low, dc.whole_low & ~up & ~off)
    verdict.measure("t_SHUTDOWN", SHUTDOWN, dc.low, dc.whole_low & off)


def _judge_highs(dc: DecodedDc, verdict: VerdictBuilder) -> None:
    width = dc.high.width
    first = dc.whole_high & dc.wakes & ~dc.on
    missed = first & ~PROG_SETUP.holds(width)
    verdict.find(_MISSED_PRESET, dc.high, missed & ~dc.shuts_down)
    verdict.find(_MISSED_START, dc.high, missed & dc.shuts_down)

    later, costs_step = dc.whole_high & ~dc.wakes, dc.armed & dc.counting
    short = later & PROG_HIGH.is_under(width)
    pulse = dc.rises_again & MODE_UP.is_under(dc.low.width)
    between_pulses = later & pulse & before(pulse | dc.sets_mode, False) & _SAFE_DELAY.is_under(width)
    _find(verdict, _SHORT_HIGH, dc.high, short, costs_step)
    _find(verdict, _LONG_HIGH, dc.high, between_pulses & PROG_HIGH.is_over(width), costs_step)

    verdict.measure("t_PROG_HIGH", PROG_HIGH, dc.high, short | between_pulses | (later & dc.steps))
    verdict.measure("t_PROG_SETUP", PROG_SETUP, dc.high, first)
    verdict.measure("t_START_UP", START_UP, dc.high, dc.whole_high & dc.starts)


def _judge_mode_pulses(dc: DecodedDc, verdict: VerdictBuilder) -> None:
    meant, costs_step = dc.whole_low & dc.mode_length, after(dc.in_time)
    _find_lows(verdict, _EARLY_MODE, dc, meant & ~dc.on, verdict.nearly(START_UP, dc.high.width))

    delay = Widths(dc.low.time, dc.high.width)
    meant &= dc.on & dc.whole_high
    _find(verdict, _HASTY_MODE, delay, meant & ~dc.sets_mode & ~dc.steps, costs_step)
    _find(verdict, _MODE_AS_STEP, delay, meant & dc.steps, costs_step)
    verdict.find(_BRISK_MODE, delay, meant & dc.sets_mode & ~_SAFE_DELAY.holds(delay.width))
    verdict.measure("t_DELAY", _SAFE_DELAY, delay, meant)


def _note_pauses(dc: DecodedDc, verdict: VerdictBuilder) -> None:
    """A pause between two steps' pulses is legal, but makes two commands of one burst."""
    pauses = dc.whole_high & _PAUSE.holds(dc.high.width)
    if not pauses.any():
        return
    pulse = dc.rises_again & PROG_LOW.holds(dc.low.width)
    pauses &= pulse & before(pulse & dc.counting, False)
    verdict.pauses = Pauses(*dc.high.where(pauses), np.where(dc.count_up[pauses], 1, -1))

    splits = dc.high.where(pauses & (before(dc.steps, False) | after(dc.steps)))
    if len(splits.time):
        time, width = format_width(int(splits.time[0]), 7), format_width(int(splits.width[0]))
        more = f" There are {len(splits.time):,} such pauses." if len(splits.time) > 1 else ""
        verdict.note(
            f"At {time} DC paused for {width} between two pulses. That is legal, but the chip ignores the"
            f" first fall after a rest. If an interrupt split one burst in two, it cost a step.{more}"
        )


def _find_lows(
    verdict: VerdictBuilder, case: Case, dc: DecodedDc, where: Mask, nearly: Mask | None = None
) -> None:
    """Report lows that fit no window. Beside a step, a real part may count one more or one fewer."""
    if not where.any():
        return
    costs_step = after(dc.in_time)
    beside_step = replace(case, leaves_level_unknown=True)
    verdict.find(_losing(beside_step), dc.low, where & costs_step, nearly)
    verdict.find(_saying(beside_step, _FALL_COUNTED), dc.low, where & ~costs_step & dc.steps, nearly)
    verdict.find(case, dc.low, where & ~costs_step & ~dc.steps, nearly)


def _find(verdict: VerdictBuilder, case: Case, widths: Widths, where: Mask, costs_step: Mask) -> None:
    """Report the case, and say so where it costs a step."""
    verdict.find(_losing(case), widths, where & costs_step)
    verdict.find(case, widths, where & ~costs_step)


def _losing(case: Case) -> Case:
    return replace(
        _saying(case, "The chip ignores the next falling edge, so one step is lost."), loses_step=True
    )


def _saying(case: Case, sentence: str) -> Case:
    """On a step's own widths, the sentence says it all. Otherwise it is added."""
    kept = "" if case.rule in ("t_PROG_LOW", "t_PROG_HIGH") else f"{case.consequence} "
    return replace(case, consequence=kept + sentence)
