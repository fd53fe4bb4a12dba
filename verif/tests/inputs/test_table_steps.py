"""Each step of the table reader, given a record that is made by hand."""

from fractions import Fraction

import numpy as np
import pytest

from backlit_model.waveform import US
from backlit_sim.inputs.channels import Channel
from backlit_sim.inputs.request import Request
from backlit_sim.inputs.table.block import SampleBlock, find_block
from backlit_sim.inputs.table.cells import TableError, Top, split_top
from backlit_sim.inputs.table.columns import Column, NamedTable, channels_of, name_columns
from backlit_sim.inputs.table.ports import notation
from backlit_sim.inputs.table.rows import Shape, split_rows
from backlit_sim.inputs.table.settings import Setting, Settings, read_settings
from backlit_sim.inputs.table.timebase import Timebase
from backlit_sim.inputs.table.times import Timebases, choose_times
from backlit_sim.inputs.table.values import parse_values
from backlit_sim.inputs.table.words import Heading

MICROSECOND = Fraction(1, 10**6)
NO_SETTINGS = Settings(None, None, Fraction(0), [], [])
SHAPE = Shape(",", first_line=1, least_cells=2, most_cells=2, titles=[], reprinted=[])


def top_of(*lines):
    return Top([*lines, ""], ",", [*(line.split(",") if line else [] for line in lines), []], [])


def table_of(*columns, settings=NO_SETTINGS):
    """Each column is its name, its unit and its cells."""
    made = [
        Column(index, f"{name} {unit}".strip(), Heading(name, unit), cells.split())
        for index, (name, unit, cells) in enumerate(columns)
    ]
    rows = dict(enumerate(map(list, zip(*(column.cells for column in made), strict=True))))
    return NamedTable(made, settings, [], rows, SHAPE, "")


def flags(time_unit=None, sample_rate=None):
    return Request(("dc",), {}, None, None, time_unit, sample_rate)


@pytest.mark.parametrize(
    ("text", "delimiter", "cells"),
    [
        ('t, "a, b",\n0, 1,', ",", [["t", "a, b"], ["0", "1"]]),
        ("t;a\n0,5;3,3", ";", [["t", "a"], ["0,5", "3,3"]]),
        ('"0"\t"1"', "\t", [["0", "1"]]),
        ("Sample rate 1 MHz\n 20 us   0,5", " ", [["Sample rate 1 MHz"], ["20 us", "0,5"]]),
        ("2026, run 3\n0|1\n1|0", "|", [["2026, run 3"], ["0", "1"], ["1", "0"]]),
    ],
)
def test_split_the_cells(text, delimiter, cells):
    assert split_top(text) == Top(text.split("\n"), delimiter, cells, [])


def test_only_the_first_row_that_reads_as_sigroks_names_is_no_sample():
    top = split_top("; Channels (2/8): 0, 1\n0,1\n0,1\n1,1")
    assert (top.sigrok_names, top.cells[1:]) == (["0", "1"], [[], ["0", "1"], ["1", "1"]])


@pytest.mark.parametrize(
    ("lines", "first", "columns", "above"),
    [
        (["Title", "; remark", "t,a", "---", "0,1", "1,0"], 4, [0, 1], [0, 2]),
        (["2026", "when,a", "0,1", "1,0"], 2, [0, 1], [0, 1]),
        (["Source,CH1,,0,1", ",,,1,0"], 0, [3, 4], []),
        (["t,a", "0,1,,Probe,10", "1,0"], 1, [0, 1], [0]),
        (["a,b", "X,low", "0,1"], 1, [0, 1], [0]),
        (["t,a", "#REF!,1", "1,0"], 1, [0, 1], [0]),
        (["Horizontal Units,s", "Points,2", "0,1", "1,0"], 2, [0, 1], [0, 1]),
    ],
)
def test_find_the_block_of_samples(lines, first, columns, above):
    block = find_block(top_of(*lines))
    assert (block.first_line, block.columns, list(block.above)) == (first, columns, above)
    assert list(block.rows) == list(range(first, len(lines)))


@pytest.mark.parametrize(
    ("above", "headings"),
    [
        (["Time [s],CH1 in V"], [("Time", "s"), ("CH1", "V")]),
        (["Model,X", "Time,B", "(us),(mV)"], [("Time", "us"), ("B", "mV")]),
        (["X,CH1,Start,Increment", "Sequence,Volt,0,1e-6"], [("Sequence", ""), ("CH1", "Volt")]),
        (["Mode,Detail", "Waveform Data"], [("", ""), ("", "")]),
    ],
)
def test_name_the_columns(above, headings):
    first, cells = len(above), dict(enumerate(line.split(",") for line in above))
    table = name_columns(top_of(*above, "0,3.3"), SampleBlock(first, [0, 1], {first: ["0", "3.3"]}, cells))
    assert [column.heading for column in table.columns] == headings
    assert [column.cells for column in table.columns] == [["0"], ["3.3"]]


def test_the_settings_name_a_column_that_has_no_heading():
    settings = NO_SETTINGS._replace(names=[Setting("name", 0, ["CH2"], None)])
    table = table_of(("", "", "0 1"), ("", "", "0.1 3.3"), settings=settings)
    assert [channel.name for channel in channels_of(table, [1])] == ["CH2"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Sample rate: 2 MHz"]],
        [["Sample Rate", "2", "MSa/s"]],
        [["Sample interval (ns)", "500"]],
        [["Horizontal Units", "us"], ["Sampling Period", "0.5"]],
        [["X", "Increment"], ["Sequence", "5e-7"]],
    ],
)
def test_a_setting_gives_the_sample_rate(rows):
    assert read_settings(rows).rate == 2_000_000


@pytest.mark.parametrize(
    ("columns", "request_", "timebases"),
    [
        ([("Time", "us", "0 2 5"), ("dc", "", "0 1 0")], flags(), {1: (0, MICROSECOND)}),
        ([("a", "", "0 2 5"), ("dc", "", "0 1 0")], flags(time_unit=MICROSECOND), {1: (0, MICROSECOND)}),
        (
            [("Index", "", "0 1 2"), ("dc", "", "0 1 0")],
            flags(sample_rate=1 / MICROSECOND),
            {1: (0, MICROSECOND)},
        ),
        ([("dc", "", "0 1 0")], flags(sample_rate=1 / MICROSECOND), {0: (None, MICROSECOND)}),
        ([("t", "s", "0 1 3"), ("a", "", "0 1 0")] * 2, flags(), {1: (0, 1), 3: (2, 1)}),
        ([("uptime", "ms", "7 8 9"), ("Time", "s", "0 1 3")], flags(), {0: (1, 1)}),
    ],
)
def test_choose_the_times(columns, request_, timebases):
    chosen = choose_times(table_of(*columns), request_).by_column
    assert {index: (timebase.column, timebase.unit) for index, timebase in chosen.items()} == timebases


def test_rows_are_split_without_blanks_and_comments_and_keep_their_lines():
    (rows,) = split_rows([(7, b'0, "1,5"\n,\n# remark\n\n1,  x \n')], SHAPE)
    assert (rows.lines.tolist(), rows.column(1).tolist()) == ([7, 11], [b"1.5", b"x"])


def parsed(*pieces, unit=""):
    channel = Channel("dc", notation(1, "dc", unit, "", ["0"]))
    times = Timebases({1: Timebase(0, MICROSECOND)}, {}, None, SHAPE)
    return parse_values(split_rows(pieces, SHAPE), [channel], times)[channel]


def test_parse_the_values():
    samples = parsed((1, b"0,0\n1,0.0\n2,3300\n"), (4, b"3,1.5 V\n4,\n5,\n"), unit="mV")
    assert (samples.rows.tolist(), (samples.times / US).tolist()) == ([0, 2, 3, 4], [0, 2, 3, 4])
    np.testing.assert_allclose(samples.values, [0, 3.3, 1.5, np.nan], rtol=1e-6)
    assert (samples.spacing.rows, samples.spacing.even_step()) == (6, US)


def test_a_value_that_cannot_be_parsed_is_blamed_on_its_line():
    with pytest.raises(TableError) as caught:
        parsed((1, b"0,0\n"), (2, b"1,0\n2,0\n3,maybe\n"))
    assert caught.value.args == ("'maybe' is neither a logic level nor a voltage for dc", 4)
