"""The findings as the page marks them. Every finding lies in a mark, however many there are."""

from typing import NamedTuple

import numpy as np

from backlit_model.timing import Findings

from ..chips.behaviour import Integers

__all__ = ["Mark", "kinds", "marks"]

#: About so many marks are shared out among the kinds that have more than a few findings.
_MOST_MARKS, _FEW = 10_000, 100


class Mark(NamedTuple):
    """One finding. In a crowd, it stands also for the next few of its kind."""

    #: Its place among all the findings, from 1.
    number: int
    #: An index into `kinds`.
    kind: int
    #: The width at fault.
    begin: int
    end: int
    #: How many findings it stands for, and when the last of them ends.
    findings: int
    until: int


def kinds(findings: Findings) -> list[Integers]:
    """The indices of each case's findings. The kinds are in the order of their first findings."""
    by_case = [np.flatnonzero(findings.case == case) for case in range(len(findings.cases))]
    return sorted(by_case, key=lambda alike: alike[0])


def marks(findings: Findings) -> list[Mark]:
    """In order of time. A rare kind keeps a mark for each finding."""
    by_kind = kinds(findings)
    share = _MOST_MARKS // max(sum(len(alike) > _FEW for alike in by_kind), 1)
    found: list[Mark] = []
    for kind, alike in enumerate(by_kind):
        time, width = findings.time[alike], findings.measured[alike]
        begin = time - width if findings.cases[findings.case[alike[0]]].looks_back else time
        end = begin + width
        first = _firsts(time, max(share, _FEW))
        count, until = np.diff(first, append=len(alike)), np.maximum.reduceat(end, first)
        columns = alike[first] + 1, np.full(len(first), kind), begin[first], end[first], count, until
        found += map(Mark._make, np.column_stack(columns).tolist())
    return sorted(found)


def _firsts(time: Integers, most: int) -> Integers:
    """Which findings begin a mark, if there may be about `most` marks."""
    if len(time) <= most:
        return np.arange(len(time))
    # Half are spread over time, so that no mark spans a clean stretch. Half go where the findings crowd.
    bucket = (time - time[0]) // (2 * int(time[-1] - time[0]) // most + 1)
    begins_mark = np.diff(bucket, prepend=-1) > 0
    begins_mark[:: 2 * len(time) // most] = True
    return np.flatnonzero(begins_mark)
