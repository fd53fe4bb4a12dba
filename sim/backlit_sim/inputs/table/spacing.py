"""How a table's rows are spaced in time: what that says of the sample period, and rows that share a time."""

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
    """What is known of one column's times, which are not kept. They are in picoseconds."""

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
    #: The least and the most by which a time is later than the sample rate would have it.
    lateness: tuple[float, float] = (0, 0)

    def follow(self, rows: Rows, times: Integers) -> None:
        if not self.rows:
            self.start = self.end = int(times[0])
        numbers, steps = np.arange(len(times)) + self.rows, np.diff(times, prepend=self.end)
        self.rows, self.end = self.rows + len(times), int(times[-1])
        if self.timebase.column is None:
            return
        if (bad := first(steps < 0)) is not None:
            cause = "makes time run backwards: it is earlier than the row before"
            if times[bad] <= self.start:
                cause += ". If the file holds several runs, save one"
            rows.refuse(steps < 0, self.timebase.column, cause)
        if (repeated := (steps == 0) & (numbers > 0)).any():
            self.repeats.append(numbers[repeated])
            self.line_of_repeat = self.line_of_repeat or int(rows.lines[repeated][0])
        self.shortest_step = int(steps[steps > 0].min(initial=self.shortest_step))
        self.longest_step = int(steps.max(initial=self.longest_step))
        if self.rate:
            late = times - self.start - numbers * float(SECOND / self.rate)
            self.lateness = late.min(initial=self.lateness[0]), late.max(initial=self.lateness[1])

    def even_step(self) -> Fraction | None:
        """From one time to the next, if that is always the same but for rounding."""
        if 0 < self.longest_step <= 1.25 * self.shortest_step:
            return Fraction(self.end - self.start, self.rows - sum(map(len, self.repeats)) - 1)
        return None


class Samples(NamedTuple):
    """The changes of one channel."""

    rows: Integers
    times: Integers
    values: Values
    spacing: Spacing

    def lengths(self) -> Integers:
        """For how many rows each value lasts."""
        return np.diff(self.rows, append=self.spacing.rows)


class Trace(NamedTuple):
    times: Integers
    values: Values
    end: int
    #: The sample period, if the rows show one.
    period: Fraction | None = None
    note: str = ""


def trace_of(samples: Samples, all_changes: int, request: Request) -> Trace:
    """Settles a channel's times. `all_changes` is how many samples the chosen channels have together."""
    spacing = samples.spacing
    if spacing.timebase.column is None and spacing.rate:  # the last sample lasts as long as the others
        return Trace(
            samples.times, samples.values, spacing.start + scaled_once(spacing.rows, SECOND / spacing.rate)
        )
    if spacing.repeats:
        trace = _parted(samples, np.concatenate(spacing.repeats), request)
    else:
        # In a list of changes, every row but the last changes some channel.
        is_sampled = is_analog(samples.values) or spacing.rows >= max(all_changes + 2, _LEAST_SAMPLES)
        trace = Trace(samples.times, samples.values, spacing.end, spacing.even_step() if is_sampled else None)
    flag = None if request.time_unit else request.sample_rate
    if trace.period and flag and abs(trace.period * flag / SECOND - 1) > 0.02:
        raise TableError(
            f"--sample-rate does not fit the file's times: its rows are {format_width(round(trace.period))} "
            "apart. Leave the flag out, or give --time-unit if the times are in another unit"
        )
    return trace


def too_coarse(spacing: Spacing, effect: str) -> TableError:
    misfit = "The sample rate does not fit the times. " if spacing.rate else ""
    return TableError(
        f"rows share a time, so {effect}. {misfit}Give --sample-rate if there is a row for each sample, "
        "or save the times with more digits",
        spacing.line_of_repeat,
    )


def _parted(samples: Samples, repeats: Integers, request: Request) -> Trace:
    """Gives the rows that share a time a time of their own, if the table shows how."""
    spacing = samples.spacing
    period = _fitting_period(spacing, repeats)
    if not (period and request.sample_rate) and (pairs := _least_and_most(samples, repeats)):
        return pairs
    if period:
        times = scaled(np.append(samples.rows, spacing.rows - 1), period) + spacing.start
        note = "The times are printed too coarsely, so the rows are spaced by the sample rate."
        return Trace(times[:-1], samples.values, int(times[-1]), period, note)
    if 2 * len(repeats) > spacing.rows:
        raise too_coarse(spacing, "their order is all that is known")
    note = f"A time is repeated, first on line {spacing.line_of_repeat}. Its last row counts."
    return Trace(samples.times, samples.values, spacing.end, None, note)


def _fitting_period(spacing: Spacing, repeats: Integers) -> Fraction | None:
    """The stated sample period, if a row for each sample would round to the times that are printed."""
    if spacing.rate is None or spacing.rows * (period := SECOND / spacing.rate) > limits.TIME:
        return None
    # A step in the printed times stands for as many rows, though the first and the last may be cut.
    runs = np.flatnonzero(changes(repeats - np.arange(len(repeats))))
    most_repeats = int(np.diff(runs, append=len(repeats)).max())
    fits = np.ptp(spacing.lateness) - period <= spacing.longest_step <= 2 * most_repeats * period
    return period if fits or not spacing.longest_step else None


def _least_and_most(samples: Samples, repeats: Integers) -> Trace | None:
    """A scope may save each time twice, with the least and the most value. This puts each pair in order."""
    spacing, step = samples.spacing, samples.spacing.even_step()
    if not (
        step and is_analog(samples.values) and np.array_equal(repeats, np.arange(1, spacing.rows + 1, 2))
    ):
        return None
    pairs = samples.values.repeat(samples.lengths()).reshape(-1, 2)
    if (pairs[:, 0] > pairs[:, 1]).any() and (pairs[:, 0] < pairs[:, 1]).any():
        return None
    pairs.sort()
    level = np.pad(np.nan_to_num(pairs, posinf=limits.VOLTS, neginf=-limits.VOLTS).sum(axis=1), 1, "edge")
    falls = level[2:] < level[:-2]
    pairs[falls] = pairs[falls, ::-1]
    times = scaled(np.arange(spacing.rows), step / 2) + spacing.start
    note = "Each time stands twice, so the rows are taken as its least and its most value."
    return Trace(times, pairs.ravel(), int(times[-1]), step, note)
