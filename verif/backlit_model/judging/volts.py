"""Finds where the answer depends on the voltage at which a pin switches.

That is somewhere between V_IL and V_IH, and nobody knows where. So the answer is in doubt wherever the pin
turns back between them, or crosses so slowly that a width may lie on either side of a limit.
"""

from typing import NamedTuple

import numpy as np

from ..waveform import MS, Band, Line, Visits
from .bounce import IF_THE_PROBE_RINGS, RINGING, spans_of
from .builder import VerdictBuilder
from .cycles import before
from .findings import Case, Mask, Range, Times, Widths
from .runs import Runs, runs
from .step_pin import StepPin

__all__ = ["Doubt", "doubts_in", "find_doubts", "width_doubts"]

#: A rise that takes this long gives noise the time to switch the pin to and fro.
_LINGERING = MS // 2
#: Doubts that are closer than this have one cause, and share a finding.
_APART = MS


class Doubt(NamedTuple):
    """One way for a pin to leave the answer open, and each time that it did."""

    rule: str
    #: What the pin did, to follow its name.
    what: str
    spans: Widths
    #: A last sentence for its finding.
    advice: str = ""


def doubts_in(line: Line, bounces: Runs) -> list[Doubt]:
    """Runts, shallow lows and lingering rises. What belongs to a bounce is left to that finding."""
    band = line.band
    if band is None:
        return []
    turns, crossings = band.turns, band.crossings
    turns = turns.where(~spans_of(line, bounces).overlap(turns.begin - RINGING, turns.end + RINGING))
    is_brief = turns.end - turns.begin < RINGING
    lingers = crossings.rising & (crossings.end - crossings.begin >= _LINGERING) & band.is_noisy
    return [
        Doubt("V_IH", f"rose slowly and with noise {_through(band)}", _spans(crossings.where(lingers))),
        *_turn_doubts(band, turns.where(~is_brief)),
        *_turn_doubts(band, turns.where(is_brief), f"So brief a turn is ringing. {IF_THE_PROBE_RINGS}"),
    ]


def _turn_doubts(band: Band, turns: Visits, advice: str = "") -> tuple[Doubt, Doubt]:
    lows, highs = turns.where(~turns.rising), turns.where(turns.rising)
    shallow = f"got no lower than {_volts(lows)} (needed: at most {band.v_il:.3g} V)"
    runt = f"got no higher than {_volts(highs)} (needed: at least {band.v_ih:.3g} V)"
    return Doubt("V_IL", shallow, _spans(lows), advice), Doubt("V_IH", runt, _spans(highs), advice)


def width_doubts(pin: StepPin, line: Line, was_on: bool) -> list[Doubt]:
    """The widths that mean one thing to a pin that switches at V_IL, and another at V_IH."""
    band = line.band
    if band is None:
        return []
    begin, end, rising, _ = band.crossings
    shortest, longest = begin[1:] - end[:-1], end[1:] - begin[:-1]
    is_high = rising[:-1]
    wakes = is_high & before(longest >= pin.shutdown, not was_on)
    lows = ~is_high & _straddles((pin.low, *pin.other_lows, Range(pin.shutdown)), shortest, longest)
    highs = np.where(
        wakes,
        _straddles(pin.first_highs, shortest, longest),
        is_high & _straddles((pin.high, *pin.other_highs), shortest, longest),
    )
    # Each span is the part of its width that no neighbour can claim.
    widths, slowly = Widths(end[:-1], shortest), f"moved so slowly {_through(band)} that"
    return [
        Doubt("V_IL", f"{slowly} a low may lie on either side of a limit", widths.where(lows)),
        Doubt("V_IH", f"{slowly} a high may lie on either side of a limit", widths.where(highs)),
    ]


def find_doubts(pin: str, doubts: list[Doubt], verdict: VerdictBuilder, *, counts_pulses: bool) -> None:
    """Doubts that follow each other closely get one finding, in the words of the first."""
    if not doubts:
        return
    begin = np.concatenate([doubt.spans.time for doubt in doubts])
    end = np.concatenate([doubt.spans.time + doubt.spans.width for doubt in doubts])
    kind = np.repeat(np.arange(len(doubts)), [len(doubt.spans.time) for doubt in doubts])
    order = begin.argsort(kind="stable")
    begin, end, kind = begin[order], np.maximum.accumulate(end[order]), kind[order]
    first, last = runs(begin[1:] - end[:-1] < _APART, len(begin))
    stretches = Widths(begin[first], end[last] - begin[first])

    at_stake = "the level" if counts_pulses else "what the LEDs do"
    unknown = f"A real pin switches somewhere between V_IL and V_IH, and {at_stake} depends on where."
    for index, doubt in enumerate(doubts):
        what = f"In a stretch of {{}}, {pin.upper()} {doubt.what}"
        consequence = f"{unknown} {doubt.advice}".rstrip()
        case = Case(doubt.rule, "warning", what, (), consequence, leaves_level_unknown=counts_pulses)
        verdict.add(case, stretches.where(kind[first] == index))


def _straddles(windows: tuple[Range, ...], shortest: Times, longest: Times) -> Mask:
    """Which widths have a limit between the shortest and the longest that they may be."""
    straddles = np.zeros(len(shortest), np.bool_)
    for limits in windows:
        straddles |= limits.is_under(shortest) != limits.is_under(longest)
        straddles |= limits.is_over(shortest) != limits.is_over(longest)
    return straddles


def _spans(visits: Visits) -> Widths:
    return Widths(visits.begin, visits.end - visits.begin)


def _through(band: Band) -> str:
    return f"between {band.v_il:.3g} and {band.v_ih:.3g} V"


def _volts(turns: Visits) -> str:
    extremes = (turns.volts.min(initial=np.inf), turns.volts.max(initial=-np.inf))
    return " to ".join(dict.fromkeys(f"{volts:.2f}" for volts in extremes)) + " V"
