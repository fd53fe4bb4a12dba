"""Tables of samples from logic analysers, oscilloscopes and circuit simulators: CSV and its like.

A table is read in five steps. Each has a module, and gives a record to the next:

1. `cells` splits the lines near the top into cells.
2. `block` finds the block of samples among titles, headings and settings.
3. `columns` names the columns.
4. `times` chooses the times that each channel goes by.
5. `values` parses the samples, which `rows` splits in bulk.

The first four look only at the top of the file. Last, `counts` settles what each channel's numbers are, and
`spacing` what its times say of the sample period.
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
from .spacing import too_coarse, trace_of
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
    channels = channels_of(table, list(times.timebases))
    recording = Recording(source, request, channels)
    parsed = parse_values(split_rows(blocks(source), times.shape), recording.channels, times)

    recording.note(*table.notes)
    traces, all_changes = [], sum(len(samples.rows) for samples in parsed.values())
    for channel, samples in parsed.items():
        unit, guess = unit_of(channel, recording.pin_of(channel), samples, request.threshold is not None)
        trace = trace_of(samples, all_changes, request)
        recording.note(*(f"{channel.name} {each}" for each in times.remarks.get(channel.key.column, ())))
        recording.note(guess, samples.spacing.timebase.note, trace.note)
        recording.units[channel] = unit
        recording.add(channel, trace.times, trace.values)
        traces.append(trace)

    periods = [trace.period for trace in traces if trace.period]
    stimulus = recording.finish(
        min(samples.spacing.start for samples in parsed.values()),
        max(trace.end for trace in traces),
        SECOND / max(periods) if periods else times.rate,
        partial(changing, split_rows(blocks(source), times.shape), channels),
    )
    if recording.with_lost_pulses:
        channel = recording.with_lost_pulses[0]
        raise too_coarse(parsed[channel].spacing, f"{channel.name} has a pulse of no width")
    return stimulus
