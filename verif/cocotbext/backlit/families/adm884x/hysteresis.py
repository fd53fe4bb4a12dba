"""Checks that each pair of supply thresholds is apart, wherever a tolerance has moved it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from backlit_model.adm884x.datasheet import Adm884x, Threshold

from ...checker import Checker
from ...expectation import Span
from ...history import X
from . import rules

__all__ = ["check_hysteresis"]


class _Change(NamedTuple):
    """The gain went from `old` to `new`, once the supply had moved to `supply` at `time`."""

    time: int
    supply: int
    old: int
    new: int


def check_hysteresis(sheet: Adm884x, checker: Checker, running: Span, lag: int) -> None:
    """`lag` is what the gain may take to answer, besides `within`."""
    if "gain" in checker.signals:
        changes = list(_changes_of_gain(sheet, checker, running, lag + checker.within))
        _check_pair(sheet, checker, changes, sheet.upper_threshold, gain_above=0)
        _check_pair(sheet, checker, changes, sheet.lower_threshold, gain_above=1)


def _changes_of_gain(sheet: Adm884x, checker: Checker, running: Span, settling: int) -> Iterator[_Change]:
    """Those between two supplies that were both in range, and both held until the gain had settled."""
    gain, (lowest_v, highest_v) = checker.signals["gain"], sheet.supply_v
    for before, after in pairwise(checker.signals["vcc_mv"].runs(running.begin, running.end)):
        in_range = all(1000 * lowest_v <= run.value <= 1000 * highest_v for run in (before, after))
        old, new = gain.at(before.end - 1), gain.at(after.end - 1)
        if in_range and min(before.width, after.width) > settling and old != new and X not in (old, new):
            yield _Change(after.begin, after.value, old, new)


def _check_pair(
    sheet: Adm884x, checker: Checker, changes: list[_Change], pair: Threshold, gain_above: int
) -> None:
    """Half of the datasheet's distance is enough, as a design may know the supply only in coarse steps."""
    falls = [change for change in changes if change.old <= gain_above < change.new]
    rises = [change for change in changes if change.new <= gain_above < change.old]
    if not falls or not rises:
        return
    fall = max(falls, key=lambda change: change.supply)
    rise = min(rises, key=lambda change: change.supply)
    apart = pair.rising_mv - pair.falling_mv
    if rise.supply - fall.supply <= apart / 2:
        checker.fail(
            max(fall.time, rise.time),
            rules.HYSTERESIS,
            f"the gain has gone to {sheet.gains[gain_above + 1]:g}× at {fall.supply} mV"
            f" and to {sheet.gains[gain_above]:g}× at {rise.supply} mV,"
            f" but the datasheet has these thresholds {apart} mV apart",
        )
