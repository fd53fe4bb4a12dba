"""Finds the narrow widths that ringing adds to an edge, and takes narrow widths out of a line."""

from dataclasses import replace

import numpy as np

from ..waveform import NS, US, Line
from .builder import VerdictBuilder
from .findings import Case, Mask, Times, Widths
from .runs import Runs, runs

__all__ = [
    "IF_THE_PROBE_RINGS",
    "RINGING",
    "bounces_in",
    "find_bounces",
    "ignoring_under",
    "spans_of",
    "spikes_among",
    "without",
]

#: Each width of a bounce is shorter than this.
RINGING = 100 * NS
IF_THE_PROBE_RINGS = f"If it is only the probe, give --ignore-under {RINGING // NS}ns."
#: More in a row are a burst from firmware that has no delay.
_MOST_WIDTHS = 6
#: An edge has stopped ringing by this time.
_SETTLED = US


def bounces_in(line: Line, fewest: int) -> Runs:
    """The runs of at least so many narrow widths. Width i lasts from edge i to the next."""
    found = _runs_under(line.edges, RINGING)
    return found.where((found.lengths >= fewest) & (found.lengths <= _MOST_WIDTHS))


def spans_of(line: Line, found: Runs) -> Widths:
    """From the first edge of each run of widths to its last."""
    begin = line.edges[found.first]
    return Widths(begin, line.edges[found.last + 1] - begin)


def spikes_among(line: Line, found: Runs) -> Widths:
    """The bounces that are no edge, and follow none. The width round such a spike may be meant as two."""
    spans = spans_of(line, found)
    since_last_edge = spans.time - line.edges[found.first - 1]
    return spans.where((found.lengths % 2 == 1) & (found.first > 0) & (since_last_edge >= _SETTLED))


def find_bounces(pin: str, line: Line, found: Runs, verdict: VerdictBuilder, *, counts_pulses: bool) -> None:
    cause = "The wire or the probe rings"
    if counts_pulses:
        cause += ", unless the firmware writes the pin with no delay. The chip may gain or miss a step"
    case = Case(
        "bounce",
        "error" if counts_pulses else "warning",
        f"{pin.upper()} bounced for {{}}",
        (),
        f"{cause}. {IF_THE_PROBE_RINGS}",
        leaves_level_unknown=counts_pulses,
    )
    verdict.add(case, spans_of(line, found))


def without(line: Line, found: Runs) -> Line:
    """The line with these runs of widths taken out."""
    return replace(line, edges=line.edges[_kept(len(line.edges), found)]) if len(found.first) else line


def ignoring_under(line: Line, shortest: int) -> tuple[Line, int]:
    """The line with no width and no runt under `shortest`, and how many of those it had."""
    found = _runs_under(line.edges, shortest)
    line, count = without(line, found), int(found.lengths.sum())
    if band := line.band:
        crossings, turns = band.crossings, band.turns
        kept = _kept(len(crossings.end), _runs_under(crossings.end, shortest))
        is_brief = turns.end - turns.begin < shortest
        line = replace(
            line, band=band._replace(crossings=crossings.where(kept), turns=turns.where(~is_brief))
        )
        count = max(count, int(is_brief.sum()))  # a runt that crosses the threshold is a width too
    return line, count


def _runs_under(edges: Times, shortest: int) -> Runs:
    narrow = np.flatnonzero(np.diff(edges) < shortest)
    found = runs(np.diff(narrow) == 1, len(narrow))
    return Runs(narrow[found.first], narrow[found.last])


def _kept(edge_count: int, found: Runs) -> Mask:
    """Which edges remain. A run that leaves the pin at its other level keeps its first edge."""
    bounds = np.zeros(edge_count + 1, np.int8)
    bounds[found.first] += 1
    bounds[found.last + 2] -= 1
    kept: Mask = bounds.cumsum(dtype=np.int8)[:-1] == 0
    kept[found.first] = found.lengths % 2 == 0
    return kept
