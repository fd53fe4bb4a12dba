"""Whether a capture was sampled fast enough to show every pulse that the chip counts."""

import numpy as np

from ..waveform import SECOND
from .builder import VerdictBuilder
from .findings import Case, Widths, format_rate, format_width
from .periodic import PulseTrain
from .step_pin import StepPin

__all__ = ["judge_sampling"]


def judge_sampling(pin: StepPin, train: PulseTrain, verdict: VerdictBuilder) -> None:
    """Warn if pulses seem to be lost between samples, and leave a note if they only could be."""
    shortest = min(pin.low.min or 0, pin.high.min or 0)
    if train.sample_period <= shortest:
        return
    too_slow = (
        f"The samples are {format_width(train.sample_period)} apart, and the chip counts pulses as short as"
        f" {format_width(shortest)}"
    )
    advice = f"Sample at {format_rate(2 * SECOND / shortest)} or faster."
    # A width of two samples lasted more than one, so no pulse like it can fall between them.
    one_sample = np.flatnonzero(train.widths < 1.5 * train.sample_period)
    if not len(one_sample):
        verdict.note(f"{too_slow}: such pulses can hide between samples. {advice}")
        return
    case = Case(
        "sample_rate",
        "warning",
        f"{pin.name.upper()} had a pulse of {{}}, which is a single sample",
        (),
        f"{too_slow}: steps may be missing from the capture, and so from this report. A width that seems too"
        f" long may really be several pulses. {advice}",
        leaves_level_unknown=True,
    )
    first = one_sample[:1]
    verdict.add(case, Widths(train.edges[first], train.widths[first]))
