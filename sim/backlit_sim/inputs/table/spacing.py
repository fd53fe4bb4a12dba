"""How a table's rows are spaced in time: what that says of the sample period, and rows that share a time.

Such rows are spaced by the sample rate if that fits, or are read as pairs of a minimum and a maximum.
Failing that, the file is refused if most rows share a time, or if a pulse would vanish.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from backlit_model.timing import format_width
from backlit_model.waveform import SECOND

from .. import limits
from ..arrays import Integers, Values, changes, first, is_analog, scaled, scaled_once
from ..request import Request
from .cells import TableError
from .rows import Rows
from .timebase import Timebase

#: Fewer rows of logic levels may be evenly spaced by chance.
_LEAST_SAMPLES = 8


@dataclass
class Spacing:
    """What is known of one column's times, which are too many to keep. They are in picoseconds."""

    timebase: Timebase
    #: The sample rate that the user or the file states.
    rate: Fraction | None
    rows: int = 0
    start: int = 0
    end: int = 0
    #: From one time to the next that differs.
    shortest_step: int = 2 * limits.TIME
    longest_step: int = 0
    #: The rows that repeat the time of the row before, and the line of the first.
    repeats: list[Integers] = field(default_factory=list)
    line_of_repeat: int = 0

    def follow(self, rows: Rows, row_numbers: Integers, times: Integers) -> None:
        """Take in the next rows, and refuse time that runs backwards."""
        if not self.rows:
            self.start = self.end = int(times[0])
        steps = np.diff(times, prepend=self.end)
        self.rows += len(times)
        self.end = int(times[-1])
        if self.timebase.column is None:
            return
        backwards = first(steps < 0)
        if backwards is not None:
            cause = "makes time run backwards: it is earlier than the row before"
            if times[backwards] <= self.start:
                cause += ". If the file holds several runs, save one"
            raise rows.cell_error(backwards, self.timebase.column, cause)
        is_repeat = (steps == 0) & (row_numbers > 0)
        if is_repeat.any():
            self.repeats.append(row_numbers[is_repeat])
            self.line_of_repeat = self.line_of_repeat or int(rows.lines[is_repeat][0])
        self.shortest_step = int(steps[steps > 0].min(initial=self.shortest_step))
        self.longest_step = int(steps.max(initial=self.longest_step))

    def even_step(self) -> Fraction | None:
        """From one time to the next, if that is always the same but for rounding."""
        if not 0 < self.longest_step <= 1.25 * self.shortest_step:
            return None
        distinct_times = self.rows - sum(map(len, self.repeats))
        return Fraction(self.end - self.start, distinct_times - 1)


class Samples(NamedTuple):
    """The changes of one channel, with the rows and the times that the file gives them."""

    rows: Integers
    times: Integers
    values: Values
    spacing: Spacing

    def lengths(self) -> Integers:
        """For how many rows each value lasts."""
        return np.diff(self.rows, append=self.spacing.rows)


class SettledSamples(NamedTuple):
    """The changes of one channel, at the times that are finally taken for them."""

    times: Integers
    values: Values
    end: int
    #: The sample period, if the rows show one.
    period: Fraction | None = None
    note: str = ""


def settle_times(samples: Samples, all_changes: int, request: Request) -> SettledSamples:
    """`all_changes` is how many changes the chosen channels have together."""
    spacing = samples.spacing
    if spacing.timebase.column is None and spacing.rate:  # the last sample lasts as long as the others
        end = spacing.start + scaled_once(spacing.rows, SECOND / spacing.rate)
        return SettledSamples(samples.times, samples.values, end)
    if spacing.repeats:
        settled = _parted(samples, np.concatenate(spacing.repeats), request)
    else:
        # A list of changes shows no sample period. In it, every row but the last changes some channel.
        is_sampled = is_analog(samples.values) or spacing.rows >= max(all_changes + 2, _LEAST_SAMPLES)
        period = spacing.even_step() if is_sampled else None
        settled = SettledSamples(samples.times, samples.values, spacing.end, period)
    if settled.period and request.sample_rate and not request.time_unit:
        _check_rate(request.sample_rate, settled.period)
    return settled


def too_coarse(spacing: Spacing, effect: str) -> TableError:
    misfit = "The sample rate does not fit the times. " if spacing.rate else ""
    return TableError(
        f"rows share a time, so {effect}. {misfit}Give --sample-rate if there is a row for each sample, "
        "or save the times with more digits",
        spacing.line_of_repeat,
    )


def _check_rate(rate: Fraction, period: Fraction) -> None:
    if abs(period * rate / SECOND - 1) > 0.02:
        raise TableError(
            f"--sample-rate does not fit the file's times: its rows are {format_width(round(period))} "
            "apart. Leave the flag out, or give --time-unit if the times are in another unit"
        )


def _parted(samples: Samples, repeats: Integers, request: Request) -> SettledSamples:
    """Gives the rows that share a time a time of their own, if the table shows how."""
    spacing = samples.spacing
    period = _fitting_period(spacing, repeats)
    pairs = _least_and_most(samples, repeats)
    if pairs and not (period and request.sample_rate):  # a flag that fits wins over pairs
        return pairs
    if period:
        times = spacing.start + scaled(samples.rows, period)
        end = spacing.start + scaled_once(spacing.rows - 1, period)
        note = "The times are printed too coarsely, so the rows are spaced by the sample rate."
        return SettledSamples(times, samples.values, end, period, note)
    if len(repeats) > spacing.rows / 2:
        raise too_coarse(spacing, "their order is all that is known")
    note = f"A time is repeated, first on line {spacing.line_of_repeat}. Its last row counts."
    return SettledSamples(samples.times, samples.values, spacing.end, None, note)


def _fitting_period(spacing: Spacing, repeats: Integers) -> Fraction | None:
    """The stated sample period, if a row for each sample would round to the times that are printed."""
    if spacing.rate is None or spacing.rows * SECOND / spacing.rate > limits.TIME:
        return None
    period = SECOND / spacing.rate
    if not spacing.longest_step:  # every row has the same time
        return period
    # The rows must fill the file's span, to within one step of its printed times.
    drift = abs(spacing.end - spacing.start - (spacing.rows - 1) * period)
    # And no step may be a gap: it stands for as many rows, though the first and the last run may be cut.
    most_in_a_step = 2 * _longest_run(repeats) * period
    return period if drift - period <= spacing.longest_step <= most_in_a_step else None


def _longest_run(rows: Integers) -> int:
    """The most of these row numbers that follow one another."""
    starts = np.flatnonzero(changes(rows - np.arange(len(rows))))  # the difference holds within a run
    return int(np.diff(starts, append=len(rows)).max())


def _least_and_most(samples: Samples, repeats: Integers) -> SettledSamples | None:
    """Rohde & Schwarz may save each time twice, with its least and its most value."""
    spacing, step = samples.spacing, samples.spacing.even_step()
    every_second_row = np.arange(1, spacing.rows + 1, 2)
    if not (step and is_analog(samples.values) and np.array_equal(repeats, every_second_row)):
        return None
    pairs = samples.values.repeat(samples.lengths()).reshape(-1, 2)
    if (pairs[:, 0] > pairs[:, 1]).any() and (pairs[:, 0] < pairs[:, 1]).any():
        return None
    # The least comes first, unless the trace falls from the pair before to the pair after.
    pairs.sort()
    heights = np.nan_to_num(pairs, posinf=limits.VOLTS, neginf=-limits.VOLTS).sum(axis=1)
    padded = np.pad(heights, 1, "edge")
    falls = padded[2:] < padded[:-2]
    pairs[falls] = pairs[falls, ::-1]
    times = spacing.start + scaled(np.arange(spacing.rows), step / 2)
    note = "Each time stands twice, so the rows are taken as its least and its most value."
    return SettledSamples(times, pairs.ravel(), int(times[-1]), step, note)
