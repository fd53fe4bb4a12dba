"""The ADM884x's CTRL pins and supply: the pump, its gain, and the timing rules."""

import numpy as np

from ..judging.builder import VerdictBuilder
from ..judging.events import Events
from ..judging.findings import Case, Mask, Range, Times, Verdict, Widths, format_width
from ..judging.highs import highs
from ..part import StartState
from ..waveform import MS, SECOND, Line, Stimulus
from .datasheet import ADM8846

__all__ = ["either_high", "judge_ctrl", "same_train", "supply_steps"]

_PART = ADM8846  # both parts have the same timing and thresholds
_T_CP = _PART.t_cp_ms * MS
#: The upper bound in Figure 25 of the datasheet of a sibling part, the ADM8845 (Rev. C).
_T_CP_AT_MOST = 37 * MS
_PERIOD = Range(SECOND // _PART.pwm_hz.max, SECOND // _PART.pwm_hz.min)
#: Anything slower is blinking or a pause, not PWM.
_LONGEST_PERIOD = 50 * MS
#: So is a period this many times as long as those beside it.
_PAUSE_PERIODS = 4

_UNSURE_STOP = Case(
    "t_CP",
    "warning",
    "Both CTRL pins were low for {}",
    (Range(None, _T_CP), Range(_T_CP_AT_MOST)),
    "The charge pump may or may not have stopped.",
    allowed_text=f"under {format_width(_T_CP)} or over {format_width(_T_CP_AT_MOST)}",
)


def judge_ctrl(stimulus: Stimulus, start: StartState | None, vcc_mv: int) -> Verdict:
    verdict = VerdictBuilder(stimulus.sample_period)
    for pin, line in stimulus.pins.items():
        _judge_periods(pin.upper(), line, verdict)
        verdict.find_floating(pin, line)

    rise, fall = either_high(stimulus)
    pauses = Widths(fall[:-1], rise[1:] - fall[:-1])
    verdict.find(_UNSURE_STOP, pauses, Range(_T_CP, _T_CP_AT_MOST).holds(pauses.width))
    brief = pauses.width < (_T_CP + _T_CP_AT_MOST) // 2
    for limits, where in zip(_UNSURE_STOP.allowed, (brief, ~brief), strict=True):
        verdict.measure("t_CP", limits, pauses, where)

    stops = np.append(pauses.width > _T_CP, stimulus.end - fall[-1:] >= _T_CP)
    at, _, gain = supply_steps(stimulus, vcc_mv)
    changes = np.diff(gain).nonzero()[0] + 1
    events = Events.by_kind(
        {
            "pump_on": (rise[np.append(True, stops)[:-1]], 0),
            "pump_off": (fall[stops] + _T_CP, 0),
            "gain": (at[changes], gain[changes]),
        }
    )
    return verdict.build(events, {"pump_en": bool(len(stops) and not stops[-1]), "gain": int(gain[-1])})


def _judge_periods(pin: str, line: Line, verdict: VerdictBuilder) -> None:
    """A period runs from one rising edge to the next."""
    rises = line.edges[int(line.initial) :: 2]
    periods = Widths(rises[:-1], np.diff(rises))
    what = f"{pin} had a period of {{}}"
    fast = Case("f_PWM", "error", what, (_PERIOD,), "Above 200 kHz the LED current may not follow the duty.")
    legal = _PERIOD.holds(periods.width)
    too_fast = _PERIOD.is_under(periods.width)
    verdict.find(fast, periods, too_fast)

    # One finding for each run of slow periods, at its first.
    slow = np.pad(~legal & ~too_fast & (periods.width <= _LONGEST_PERIOD), (1, 2))
    flickers = slow[1:-2] & slow[2:-1] & slow[3:]
    flicker = Case(
        "f_PWM", "warning", what, (_PERIOD,), "Three or more in a row below 100 Hz flicker visibly."
    )
    verdict.find(flicker, periods, flickers & ~slow[:-3])
    verdict.measure("f_PWM", _PERIOD, periods, legal | too_fast | flickers)


def either_high(stimulus: Stimulus) -> tuple[Times, Times]:
    """When each stretch with any pin high begins and ends."""
    rise, fall = (
        np.sort(np.concatenate(column), kind="stable")
        for column in zip(*(highs(line, stimulus) for line in stimulus.pins.values()), strict=True)
    )
    # Every pin is low once as many highs have ended as have begun.
    gap = np.ones(len(rise) + 1, np.bool_)
    gap[1:-1] = fall[:-1] < rise[1:]
    return rise[gap[:-1]], fall[gap[1:]]


def same_train(rise: Times, fall: Times) -> Mask:
    """For each high but the last, whether the next is in the same stretch of PWM at about one rate."""
    periods = np.diff(rise)
    beside = np.pad(periods, 1)
    joins: Mask = periods <= np.minimum(_PAUSE_PERIODS * np.maximum(beside[:-2], beside[2:]), _LONGEST_PERIOD)
    joins &= (fall - rise)[1:] <= _LONGEST_PERIOD
    alike = np.abs(np.diff(periods)) <= np.minimum(periods[:-1], periods[1:]) // 2
    # A new, steady rate begins a new stretch. The first period may be cut off, and so says nothing.
    joins[1:-2] &= alike[1:-1] | ~alike[2:]
    return joins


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
