"""Functional coverage: which of a chip's situations a test has reached."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Self

import numpy as np

from backlit_model.trace import Changes

from .families import NameOrRecord, family_of
from .monitors import Trace
from .sampled import SampledPorts

__all__ = ["Coverage"]

_MISSED_SHOWN = 5


class Coverage:
    """Which of a chip's situations a test has reached. `a | b` joins the coverage of two tests.

    Each situation is a bin. `bins` has the names of those that can happen, and `hit` of those that did.
    `excluded` has the situations that cannot happen, each with the reason.

    Parameters
    ----------
    chip : the chip's name, or the `PulseCounter` record of a part of your own.
    """

    def __init__(self, chip: NameOrRecord) -> None:
        self._chip, self._family = chip, family_of(chip)
        bins = self._family.bins()
        self.excluded = {name: reason for name, reason in bins.items() if reason}
        self.bins = set(bins) - set(self.excluded)
        self.hit: set[str] = set()

    @property
    def missed(self) -> list[str]:
        """The names of the bins that were not hit."""
        return sorted(self.bins - self.hit)

    def add(self, traces: Sequence[Trace]) -> Self:
        """Count the `traces` of one test, which follow one another."""
        if traces:
            inputs, outputs = _joined([t.inputs for t in traces]), _joined([t.outputs for t in traces])
            seen = SampledPorts(self._family.part, inputs, outputs, traces[0].period)
            self.hit |= (self.bins | self.excluded.keys()) & set(self._family.hits(seen))
        return self

    def __or__(self, other: "Coverage") -> "Coverage":
        if other._family.part is not self._family.part:
            raise ValueError(
                f"coverage of the {self._family.part.name} cannot join the {other._family.part.name}'s"
            )
        both = Coverage(self._chip)
        both.bins = self.bins | other.bins
        excluded = self.excluded | other.excluded
        both.excluded = {name: reason for name, reason in excluded.items() if name not in both.bins}
        both.hit = self.hit | other.hit
        return both

    def __str__(self) -> str:
        missed = self.missed
        text = f"{self._family.part.name} coverage: {len(self.bins) - len(missed)} of {len(self.bins)} bins"
        if missed:
            text += f"; missed: {'; '.join(missed[:_MISSED_SHOWN])}"
        if len(missed) > _MISSED_SHOWN:
            text += "; ..."
        return text


def _joined(blocks: Sequence[Changes]) -> Changes:
    *starts, cycles = accumulate((block.cycles for block in blocks), initial=0)
    at = np.concatenate([block.at + start for block, start in zip(blocks, starts, strict=True)])
    return Changes(at, np.concatenate([block.words for block in blocks]), cycles)
