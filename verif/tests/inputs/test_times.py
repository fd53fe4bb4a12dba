"""Which times a channel goes by, and what the flags about time do."""

from pathlib import Path

import pytest

from backlit_model.waveform import MS, NS, US
from backlit_sim.errors import InputError
from tests.inputs.layouts import rows
from tests.inputs.writers import dc, read_content, session

LEVELS = [0, 0, 1, 1, 1, 0, 0, 0]
#: DC if the rows are 5 µs apart.
EXPECTED = (False, [10 * US, 25 * US])
NEIGHBOURS = {
    "uptime_ms": lambda row: 1000 + row,
    "uptime [s]": lambda row: 3 * row,
    "run_time_ms": lambda row: 3 * row,
    "Elapsed time [s]": lambda row: 1000 + 3 * row,
    "timer_count": lambda row: 7 * row,
    "time_count": lambda row: row,
    "timestamp_valid": lambda row: int(row > 2),
    "timestamp_ms": lambda row: 50 + 2 * row,
    "timeout": lambda row: int(row > 2),
    "time_left_us": lambda row: 99 - row,
    "rise_time": lambda row: 4,
    "Width [s]": lambda row: row * row,
}


def table(*headings):
    cells = {"Time [s]": lambda row: f"{5 * row}e-6", "dc": LEVELS.__getitem__, "clk": lambda row: row % 2}
    cells |= NEIGHBOURS
    return rows([headings, *([cells[name](row) for name in headings] for row in range(len(LEVELS)))])


@pytest.mark.parametrize("neighbour", NEIGHBOURS)
@pytest.mark.parametrize(
    "order", ["Time [s],{},dc", "Time [s],clk,{},dc", "Time [s],dc,{}", "{},Time [s],dc", "{},dc,Time [s]"]
)
def test_a_word_in_a_heading_retimes_no_channel(tmp_path, order, neighbour):
    stimulus = read_content(tmp_path, table(*order.format(neighbour).split(",")))
    assert dc(stimulus) == EXPECTED
    assert not any("its own times" in note for note in stimulus.notes)


def test_a_counter_is_a_channel(tmp_path):
    text = table("Time [s]", "uptime_ms", "dc")
    assert read_content(tmp_path, text).notes == ()
    counter = read_content(tmp_path, text, channels={"dc": "uptime_ms"}, threshold=1002.5, hysteresis=0)
    assert dc(counter) == (False, [15 * US])


def test_a_column_that_may_hold_a_channels_times_is_pointed_out(tmp_path):
    (note,) = read_content(tmp_path, table("Time [s]", "clk", "uptime_ms", "dc")).notes
    assert note == "dc goes by 'Time [s]'. If 'uptime_ms' holds its times, give both the same heading."


@pytest.mark.parametrize(
    "headings",
    [
        "Time [us],a,Time [us],dc",
        "Analog time (us),a,Digital time (us),dc",
        "Time [us],a,Digital time [us],dc",
        "t1 [us],a,t2 [us],dc",
    ],
)
def test_a_second_time_column_is_used_with_a_note(tmp_path, headings):
    text = f"{headings}\n0,0,0,0\n70,1,10,1\n140,0,25,0\n"
    stimulus = read_content(tmp_path, text)
    assert (dc(stimulus), stimulus.notes) == (EXPECTED, ("dc goes by its own times, in column 3.",))
    assert read_content(tmp_path, text, channels={"dc": "a"}).notes == ()


@pytest.mark.parametrize("heading", ["time unit: ns", "Time [s]", "Time [us]", "Time", "uptime_ms"])
@pytest.mark.parametrize("first", [0, -3, 100])
def test_the_sample_rate_wins_over_times_that_only_count_the_rows(tmp_path, heading, first):
    stimulus = read_content(tmp_path, rows([(heading, "dc"), *enumerate(LEVELS, first)]), sample_rate=200e3)
    assert (stimulus.pins["dc"].edges - stimulus.start).tolist() == EXPECTED[1]
    assert stimulus.sample_period == 5 * US
    assert "only counts the rows" in stimulus.notes[0]


def test_a_stated_rate_wins_over_a_counter_but_not_over_the_time(tmp_path):
    stated = "; Samplerate: 200 kHz\n"
    counter = read_content(tmp_path, stated + rows([("uptime_ms", "dc"), *enumerate(LEVELS)]))
    assert dc(counter) == EXPECTED
    timed = read_content(tmp_path, stated + rows([("Time [ms]", "dc"), *enumerate(LEVELS)]))
    assert dc(timed) == (False, [2 * MS, 5 * MS])


@pytest.mark.parametrize(
    ("text", "rate", "edges"),
    [
        (rows([("Time [us]", "dc"), *enumerate(LEVELS)]), 1e6, [2 * US, 5 * US]),
        (table("Time [s]", "dc"), 200e3, EXPECTED[1]),
        ("Time [ms],dc\n0,0\n1,1\n2,0\n3,0\n", 1e6, [MS, 2 * MS]),
        ("Time [us],dc\n0,0\n10,1\n25,0\n90,0\n", 1e6, EXPECTED[1]),
    ],
)
def test_times_that_agree_with_the_sample_rate_stay(tmp_path, text, rate, edges):
    stimulus = read_content(tmp_path, text, sample_rate=rate)
    assert (dc(stimulus), stimulus.sample_period, stimulus.notes) == ((False, edges), 1e12 / rate, ())


def test_the_sample_rate_wins_over_pairs_of_least_and_most(tmp_path):
    text = rows([("Time [us]", "dc"), *((row // 2 * 10, 3.3 * (row > 2)) for row in range(8))])
    stimulus = read_content(tmp_path, text, sample_rate=200e3)
    assert dc(stimulus) == (False, [15 * US])
    assert "spaced by the sample rate" in stimulus.notes[0]


COUNTED_VCD = "$timescale 1ps $end $var wire 1 ! dc $end $enddefinitions $end #0 0! #2 1! #5 0! #8\n"


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (table("Time [s]", "dc"), {"sample_rate": 1e6}, "--sample-rate does not fit.* rows are 5 µs apart"),
        (table("Time [s]", "dc"), {"sample_rate": 1e5}, "--sample-rate does not fit.* rows are 5 µs apart"),
        (COUNTED_VCD, {"sample_rate": 200e3}, "--sample-rate does not fit.*give --time-unit 5us"),
        ("Time [ns],dc\n0,0\n2,1\n5,0\n9,0\n", {"sample_rate": 200e3}, "--sample-rate does not fit"),
        (
            Path(__file__).with_name("pins.fst").read_bytes(),
            {"sample_rate": 1e3},
            "--sample-rate does not fit",
        ),
        ("Times;dc\n0 ns;0\n5 us;1\n", {"time_unit": 1}, "--time-unit does not apply"),
        ("t,dc\n2026-01-01T00:00:00,0\n2026-01-01T00:00:01,1\n", {"time_unit": 1}, "--time-unit does not"),
        ("dc\n0\n1\n", {"time_unit": 1}, "--time-unit does not apply.*--sample-rate"),
        (
            session("samplerate=1 MHz\nprobe1=dc\nunitsize=1", {"logic-1": b"\0\1"}),
            {"time_unit": 1},
            "--time-unit does not apply.*--sample-rate",
        ),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_flag_that_cannot_win_is_refused(tmp_path, content, flags, message):
    channels = {"dc": "ctrl1"} if content[:1] == b"\0" else {}
    with pytest.raises(InputError, match=message):
        read_content(tmp_path, content, channels=channels, **flags)


def test_the_advice_for_a_dump_that_counts_samples_works(tmp_path):
    stimulus = read_content(tmp_path, COUNTED_VCD, sample_rate=200e3, time_unit="5us")
    assert (dc(stimulus), stimulus.sample_period) == (EXPECTED, 5 * US)


@pytest.mark.parametrize(
    ("text", "period"),
    [
        (table("Time [s]", "dc"), 5 * US),
        (table("Time [s]", "uptime_ms", "dc"), 5 * US),
        (rows([("Time [ns]", "dc"), *((round(row * 125 / 3), row // 9 % 2) for row in range(91))]), 41_667),
        ("; Sample rate: 1 GHz\n" + table("Time [s]", "dc"), 5 * US),
        ("; Sample rate: 1 GHz\nTime [us],dc\n0,0\n10,1\n20,0\n30,0\n", NS),
        ("Time [us],dc\n0,0\n10,1\n20,0\n30,0\n", None),
        ("Time [us],dc\n0,0\n10,0\n20,1\n90,0\n", None),
        ("Time [us],dc\n0,0\n5,0\n9,1\n", None),
        (rows([("Time [us]", "dc"), *((10 * row, min(row, 19) % 2) for row in range(21))]), None),
        ("META samplerate: 4000000\n" + COUNTED_VCD.replace("1ps", "1us"), 250 * NS),
        ("$comment Sample rate: 2 MHz $end\n" + COUNTED_VCD.replace("1ps", "1us"), 500 * NS),
        (COUNTED_VCD, None),
    ],
)
def test_the_sample_period_is_known_where_the_file_tells_it(tmp_path, text, period):
    assert read_content(tmp_path, text).sample_period == period


def test_times_on_the_right_may_have_headings_of_their_own(tmp_path):
    text = "a,Analog time (us),dc,Digital time (us)\n0,0,0,0\n1,70,1,10\n0,140,0,25\n"
    stimulus = read_content(tmp_path, text)
    assert (dc(stimulus), stimulus.notes) == (EXPECTED, ("dc goes by its own times, in column 4.",))


@pytest.mark.parametrize("index", ["", "Index"])
def test_an_index_on_the_left_does_not_put_the_times_on_the_right(tmp_path, index):
    text = f"{index},Time (us),dc,Run time (us)\n0,0,0,0\n1,10,1,70\n2,25,0,140\n"
    assert dc(read_content(tmp_path, text)) == EXPECTED


@pytest.mark.parametrize(("first", "notes"), [("0", 1), ("1.000", 1), ("0.000", 0), ("1.5", 0)])
def test_a_point_that_may_mark_thousands_is_pointed_out(tmp_path, first, notes):
    stimulus = read_content(tmp_path, f"Time [us];dc\n{first};0\n10.000;1\n25.000;0\n")
    assert dc(stimulus) == EXPECTED
    assert ["taken as a decimal point" in note for note in stimulus.notes] == [True] * notes


def test_a_second_time_column_may_follow_times_that_each_have_their_unit(tmp_path):
    text = "Analog time (us),a,Digital time (us),dc\n0 us,0,0,0\n70 us,1,10,1\n140 us,0,25,0\n"
    assert dc(read_content(tmp_path, text)) == EXPECTED


@pytest.mark.parametrize("name", ["FS", "ms", "S", "T", "X"])
def test_a_channel_whose_short_name_is_a_unit_of_time_is_no_time(tmp_path, name):
    text = rows([("dc", name), *((level, int(row > 3)) for row, level in enumerate(LEVELS))])
    assert dc(read_content(tmp_path, text, sample_rate=200e3)) == EXPECTED


@pytest.mark.parametrize("heading", ["Time A", "time_since_start"])
def test_the_time_unit_is_not_for_a_data_frames_index_if_times_follow_it(tmp_path, heading):
    text = rows([("", heading, "dc"), *((row, 5 * row, level) for row, level in enumerate(LEVELS))])
    assert dc(read_content(tmp_path, text, time_unit="1us")) == EXPECTED


@pytest.mark.parametrize(("heading", "step"), [("timeout", 0), ("ramp", 3)])
def test_the_time_unit_is_for_a_data_frames_index_if_no_times_follow_it(tmp_path, heading, step):
    text = rows([("", heading, "dc"), *((row, step * row, level) for row, level in enumerate(LEVELS))])
    assert dc(read_content(tmp_path, text, time_unit="5us")) == EXPECTED


@pytest.mark.parametrize("index", ["", "Sample"])
def test_a_time_unit_that_goes_to_a_count_of_the_rows_is_pointed_out(tmp_path, index):
    text = rows([(index, "Zeit", "dc"), *((row, 5 * row, level) for row, level in enumerate(LEVELS))])
    (note,) = read_content(tmp_path, text, time_unit="1us").notes
    assert note == "dc goes by column 1, which counts the rows. If another holds the times, head it 'Time'."
    mended = read_content(tmp_path, text.replace("Zeit", "Time"), time_unit="1us")
    assert (dc(mended), mended.notes) == (EXPECTED, ())


@pytest.mark.parametrize("name", ["T", "S", "FS", "Width [s]", "uptime_ms"])
def test_a_first_column_that_does_not_advance_gives_way_to_one_that_does(tmp_path, name):
    samples = ((row % 2, 5 * row, level) for row, level in enumerate(LEVELS))
    assert dc(read_content(tmp_path, rows([(name, "Elapsed (us)", "dc"), *samples]))) == EXPECTED
