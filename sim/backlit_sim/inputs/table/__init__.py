"""Tables of samples from logic analysers, oscilloscopes and circuit simulators: CSV and its like.

A table is read in five steps. Each has a module, and gives a record to the next:

1. `cells` splits the lines near the top into cells.
2. `block` finds the block of samples among titles, headings and settings.
3. `columns` names the columns.
4. `times` chooses the times that each channel goes by.
5. `values` parses the samples, which `rows` splits in bulk.

The first four look only at the top of the file. Last, `counts` settles what each channel's numbers are, and
`spacing` what its times say of the sample period.

The steps are helped by `words` (what one cell means), `settings` (an instrument's keys and values),
`timebase` (the unit of a time column) and `ports` (a column of bits). Where one maker's layout needs a rule,
the comment beside it names that maker.
"""

from functools import partial

from backlit_model.waveform import SECOND, Stimulus

from ..recording import Recording
from ..request import Request
from ..source import Source
from ..text import beginning, blocks
from .block import find_block
from .cells import TableError, split_top
from .columns import channels_of, name_columns
from .counts import unit_of
from .rows import split_rows
from .spacing import settle_times, too_coarse
from .times import choose_times
from .values import changing, parse_values


def read(source: Source, request: Request) -> Stimulus:
    try:
        return _read(source, request)
    except TableError as error:
        raise source.error(*error.args) from None


def _read(source: Source, request: Request) -> Stimulus:
    top = split_top(beginning(source))
    block = find_block(top)
    table = name_columns(top, block)
    times = choose_times(table, request)
    channels = channels_of(table, list(times.by_column))
    recording = Recording(source, request, channels)
    parsed = parse_values(split_rows(blocks(source), times.shape), recording.channels, times)

    recording.note(table.note)
    all_changes = sum(len(samples.rows) for samples in parsed.values())
    ends, periods = [], []
    for channel, samples in parsed.items():
        unit, guess = unit_of(channel, recording.pin_of(channel), samples, request.threshold is not None)
        settled = settle_times(samples, all_changes, request)
        for remark in times.remarks.get(channel.key.column, []):
            recording.note(f"{channel.name} {remark}")
        recording.note(guess, samples.spacing.timebase.note, settled.note)
        recording.units[channel] = unit
        recording.add(channel, settled.times, settled.values)
        ends.append(settled.end)
        if settled.period:
            periods.append(settled.period)

    start = min(samples.spacing.start for samples in parsed.values())
    rate = SECOND / max(periods) if periods else times.rate
    survey = partial(changing, split_rows(blocks(source), times.shape), channels)
    stimulus = recording.finish(start, max(ends), rate, survey)
    if recording.with_lost_pulses:
        channel = recording.with_lost_pulses[0]
        raise too_coarse(parsed[channel].spacing, f"{channel.name} has a pulse of no width")
    return stimulus
