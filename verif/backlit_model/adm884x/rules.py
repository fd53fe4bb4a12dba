"""The ADM884x's CTRL pins and supply: the pump, its gain, and the timing rules."""

import numpy as np

from ..judging.bounce import bounces_in, find_bounces, without
from ..judging.builder import VerdictBuilder
from ..judging.cycles import after, before
from ..judging.events import Events
from ..judging.findings import Case, Range, Times, Verdict, Widths, format_width, halfway
from ..judging.highs import highs
from ..judging.volts import doubts_in, find_doubts
from ..part import StartState
from ..waveform import MS, SECOND, Line, Stimulus
from .datasheet import ADM8846

__all__ = ["debounced", "either_high", "judge_ctrl", "supply_steps"]

_PART = ADM8846  # both parts have the same timing and thresholds
_T_CP = _PART.t_cp_ms * MS
#: The upper bound in Figure 25 of the datasheet of a sibling part, the ADM8845 (Rev. C).
_T_CP_AT_MOST = 37 * MS
_PERIOD = Range(SECOND // _PART.pwm_hz.max, SECOND // _PART.pwm_hz.min)
#: Anything slower is blinking or a pause, not PWM.
_LONGEST_PERIOD = 50 * MS
#: One narrow width alone is PWM at the end of its range.
_FEWEST_IN_A_BOUNCE = 2

_UNSURE_STOP = Case(
    "t_CP",
    "warning",
    "Both CTRL pins were low for {}",
    (Range(None, _T_CP), Range(_T_CP_AT_MOST)),
    "The charge pump may or may not have stopped.",
    allowed_text=f"under {format_width(_T_CP)} or over {format_width(_T_CP_AT_MOST)}",
)


def judge_ctrl(stimulus: Stimulus, start: StartState | None, vcc_mv: int) -> Verdict:
    """What an ADM884x does with its CTRL pins and supply, and which rules that breaks."""
    verdict = VerdictBuilder(stimulus.sample_period)
    for pin, line in stimulus.pins.items():
        bounces = bounces_in(line, _FEWEST_IN_A_BOUNCE)
        _judge_periods(pin.upper(), without(line, bounces), verdict)
        find_bounces(pin, line, bounces, verdict, counts_pulses=False)
        find_doubts(pin, doubts_in(line, bounces), verdict, counts_pulses=False)
        verdict.find_floating(pin, line)

    rise, fall = either_high(stimulus)
    pauses = Widths(fall[:-1], rise[1:] - fall[:-1])
    _judge_pauses(pauses, verdict)

    # For each high: whether the pump stops after it, and whether it starts the pump.
    stops = np.append(pauses.width > _T_CP, stimulus.end - fall[-1:] >= _T_CP)
    starts = before(stops, True)
    at, _, gain = supply_steps(stimulus, vcc_mv)
    changes = np.flatnonzero(np.diff(gain)) + 1
    events = Events.by_kind(
        {
            "pump_on": (rise[starts], 0),
            "pump_off": (fall[stops] + _T_CP, 0),
            "gain": (at[changes], gain[changes]),
        }
    )
    return verdict.build(events, {"pump_en": bool(len(stops) and not stops[-1]), "gain": int(gain[-1])})


def debounced(line: Line) -> Line:
    """A CTRL pin as it was driven, without its ringing."""
    return without(line, bounces_in(line, _FEWEST_IN_A_BOUNCE))


def _judge_pauses(pauses: Widths, verdict: VerdictBuilder) -> None:
    """In a pause, both pins are low."""
    verdict.find(_UNSURE_STOP, pauses, Range(_T_CP, _T_CP_AT_MOST).holds(pauses.width))
    keeps_running, stops = _UNSURE_STOP.allowed
    brief = pauses.width < halfway(keeps_running, stops)
    verdict.measure("t_CP", keeps_running, pauses, brief)
    verdict.measure("t_CP", stops, pauses, ~brief)


def _judge_periods(pin: str, line: Line, verdict: VerdictBuilder) -> None:
    """A period runs from one rising edge to the next."""
    rises = line.edges[int(line.initial) :: 2]
    periods = Widths(rises[:-1], np.diff(rises))
    what = f"{pin} had a period of {{}}"
    fast = Case("f_PWM", "error", what, (_PERIOD,), "Above 200 kHz the LED current may not follow the duty.")
    too_fast = _PERIOD.is_under(periods.width)
    verdict.find(fast, periods, too_fast)

    # One finding for each run of slow periods, at its first.
    slow = _PERIOD.is_over(periods.width) & (periods.width <= _LONGEST_PERIOD)
    first_of_three = slow & after(slow) & after(after(slow))
    flicker = Case(
        "f_PWM", "warning", what, (_PERIOD,), "Three or more in a row below 100 Hz flicker visibly."
    )
    verdict.find(flicker, periods, first_of_three & ~before(slow, False))
    verdict.measure("f_PWM", _PERIOD, periods, ~_PERIOD.is_over(periods.width) | first_of_three)


def either_high(stimulus: Stimulus) -> tuple[Times, Times]:
    """When each stretch with any pin high begins and ends."""
    of_each_pin = [highs(line, stimulus) for line in stimulus.pins.values()]
    rise = np.sort(np.concatenate([rises for rises, _ in of_each_pin]), kind="stable")
    fall = np.sort(np.concatenate([falls for _, falls in of_each_pin]), kind="stable")
    # Every pin is low once as many highs have ended as have begun.
    gap = np.ones(len(rise) + 1, np.bool_)
    gap[1:-1] = fall[:-1] < rise[1:]
    return rise[gap[:-1]], fall[gap[1:]]


def supply_steps(stimulus: Stimulus, vcc_mv: int, scale: float = 1) -> tuple[Times, Times, Times]:
    """Times, from the start on, with the supply in millivolts and the `gain` port from each.

    `scale` moves the thresholds.
    """
    supply = stimulus.supply_from(vcc_mv)
    thresholds = _PART.lower_threshold, _PART.upper_threshold
    above, gains = [False, False], []
    for millivolts in supply.values():
        above = [
            millivolts >= scale * (threshold.falling_mv if was else threshold.rising_mv)
            for was, threshold in zip(above, thresholds, strict=True)
        ]
        gains.append(2 - sum(above))
    return np.array(list(supply)), np.array(list(supply.values())), np.array(gains)
