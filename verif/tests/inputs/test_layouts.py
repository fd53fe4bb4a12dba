"""One waveform reads back as the same edges from every layout, and a layout in doubt is refused."""

import os
import subprocess
from unittest.mock import patch

import pytest

from backlit_model.waveform import NS, US
from backlit_sim.errors import InputError
from backlit_sim.inputs import read
from backlit_sim.inputs.source import Source
from tests.inputs.layouts import LAYOUTS, Bench, rows
from tests.inputs.writers import SAVINGS, dc, read_content, summary

SEED = int(os.environ.get("SEED") or 1)


def read_back(folder, name, seed):
    bench = Bench(f"{name} {seed}")
    text, channel, flags = LAYOUTS[name](bench)
    savings = [saving for saving in SAVINGS if saving != "windows" or "∞" not in text]
    content = SAVINGS[bench.chance.choice(savings)](text)
    size = bench.chance.choice([len(content), 401])
    pieces = (content[at : at + size] for at in range(0, len(content), size))
    with patch.object(Source, "chunks", return_value=pieces):
        return bench, read_content(folder, content, channels={"dc": channel} if channel else {}, **flags)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_reads_back_the_same_edges(tmp_path, name):
    for seed in range(SEED, SEED + 6):
        print(f"seed {seed}")
        bench, stimulus = read_back(tmp_path, name, seed)
        assert summary(stimulus)[1] == {"dc": (bench.levels[0], bench.edges)}
        assert stimulus.pins["dc"].floating == ()


@pytest.mark.needs("icarus")
def test_a_bit_of_an_fst_bus_goes_by_its_declared_range(tmp_path):
    print(f"seed {SEED}")
    bench = Bench(SEED)
    low = bench.chance.randint(1, 20)
    ranges = {"up": (0, 7), "down": (low + 7, low), "late": (low, low + 7), "minus": (3, -4)}
    bits = {name: bench.chance.randint(min(ends), max(ends)) for name, ends in ranges.items()}
    source = "`timescale 1ps/1ps\nmodule tb; reg pin;\nwire \\pad[3] = pin, \\pad[4] = !pin;\n"
    for name, (left, right) in ranges.items():
        source += f"reg [{left}:{right}] {name};\n"
        source += f"always @(pin) begin {name} = {{8{{!pin}}}}; {name}[{bits[name]}] = pin; end\n"
    source += f'initial begin $dumpfile("ranges.fst"); $dumpvars; #0 pin = {bench.levels[0]};\n'
    source += "".join(f"#({edge} - $time) pin = !pin;\n" for edge in bench.edges)
    source += "#1000 $dumpoff; #1000 $finish; end endmodule\n"
    (tmp_path / "tb.v").write_text(source)
    for command in (["iverilog", "tb.v"], ["vvp", "a.out", "-fst"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    channels = [*(f"{name}[{bit}]" for name, bit in bits.items()), "pad[3]", "pin"]
    for one, two in zip(channels[::2], channels[1::2], strict=True):
        stimulus = read("adm8843", tmp_path / "ranges.fst", channels={"ctrl1": one, "ctrl2": two})
        pins = dict.fromkeys(("ctrl1", "ctrl2"), (bench.levels[0], bench.edges))
        assert summary(stimulus) == (bench.edges[-1] + NS, pins)
        assert "$dumpoff" in stimulus.notes[0]


def timed(values, heading="Data", step=lambda index: index):
    return f"Time [us],{heading}\n" + rows((step(index), value) for index, value in enumerate(values))


def held(*values):
    return [value for value in values for _ in range(9)]


@pytest.mark.parametrize(
    "text",
    [
        timed([0, 1, 0, 5], "Data[Hex]"),
        timed([0, 4, 0, 4], "Data[Dec]"),
        timed(["0x00", "0x80", "0x00"]),
        timed(["00", "0A", "00"]),
        timed(["0000", "0010", "0011"]),
        timed([0, 1, 5, 4]),
        timed([0, 1, 0, 128, 129, 128, 0, 1]),
        timed(held(0, 240, 241, 240, 241, 240)),
        timed([0, 240, 241, 240, 241], step=lambda index: index**3),
        timed([index * 37 % 256 for index in range(99)]),
    ],
)
def test_a_whole_port_is_no_voltage(tmp_path, text):
    with pytest.raises(InputError, match=r"may be a whole port.*--map 'dc=Data\[0\]'.*--threshold"):
        read_content(tmp_path, text)
    assert len(read_content(tmp_path, text, threshold=0.5).pins["dc"].edges) > 0


@pytest.mark.parametrize(
    ("heading", "values", "volts"),
    [
        ("adc[11:0]", [11, 12, 14, 4001, 4003, 4000, 12], (None, None)),
        ("level", [100, 100, 100, 1100, 1100, 1100, 100], (None, None)),
        ("level", [0, 0, 0, 5, 5, 5, 0], (None, None)),
        ("level", [0.5, 0, 0, 3300, 3300, 3300.5, 0], (None, None)),
        ("I (mA)", [0.1, 0, 0, 19.5, 19.5, 19.5, 0], (None, None)),
        ("level", [0.0, 0.0, 0.0, 2.0, 2.0, 2.0, 0.0], (0, 2)),
        ("CH1 (V)", [0, 0, 1, 5, 5, 4, 0], (0, 5)),
        ("CH1 (mV)", [10, 10, 12, 1800, 1800, 1801, 10], (0.01, 1.8)),
        ("CH1 (V)", [0.1, 0.1, 0.1, "∞", "∞", "∞", 0.1], (0.1, None)),
    ],
)
def test_only_volts_are_given_as_volts(tmp_path, heading, values, volts):
    stimulus = read_content(tmp_path, timed(values, heading))
    assert (dc(stimulus), stimulus.pins["dc"].volts) == ((False, [3 * US, 6 * US]), volts)


def test_counts_that_begin_like_binary_digits_are_counts(tmp_path):
    assert dc(read_content(tmp_path, timed([100] * 300 + [3000] * 9))) == (False, [300 * US])


def test_a_threshold_may_be_in_counts(tmp_path):
    stimulus = read_content(
        tmp_path, timed(["010", "7FF", "801", "010"], "adc[11:0]"), threshold=2048, hysteresis=0
    )
    assert dc(stimulus) == (False, [2 * US, 3 * US])


def test_a_radix_in_doubt_is_said_or_refused(tmp_path):
    bit = {"channels": {"dc": "Data[1]"}}
    stimulus = read_content(tmp_path, timed([0, 10, 12]), **bit)
    assert dc(stimulus) == (False, [US, 2 * US])
    assert "decimal" in stimulus.notes[0]
    with pytest.raises(InputError, match=r"line 3: '10' .* decimal or hexadecimal .*put \[Hex\], \[Dec\]"):
        read_content(tmp_path, timed(["00", "10", "12"]), **bit)
    assert dc(read_content(tmp_path, timed(["00", "10", "12"], "Data[Hex]"), **bit)) == (False, [2 * US])


def test_an_unknown_digit_floats_only_its_own_bits(tmp_path):
    text = timed(["01", "X1", "0X", "00"], "Data[Hex]")
    assert read_content(tmp_path, text, channels={"dc": "Data[0]"}).pins["dc"].floating == ((2 * US, 3 * US),)


def test_an_edge_or_a_glitch_inside_a_pair_of_least_and_most(tmp_path):
    low, both, high = (0, 0.1), (0, 3.3), (3.2, 3.3)
    pairs = [low, low, both, high, high, both, high, high, both, low, low]
    stimulus = read_content(
        tmp_path, timed([v for pair in pairs for v in pair], "C1 in V", lambda i: i // 2 * 2)
    )
    assert (dc(stimulus), stimulus.sample_period) == (
        (False, [time * US for time in (5, 10, 11, 17)]),
        2 * US,
    )


@pytest.mark.parametrize(
    ("heading", "row", "channel"),
    [
        ("Time A,A,Time B,B", "{other},0,{time},{level}", "B"),
        ("/a X,/a Y,/b X,/b Y", "{other},0,{time},{level}", "/b Y"),
        ("A,Time,B,Time", "0,{other},{level},{time}", "B"),
        ("", "{other},0,{time},{level}", "2"),
        ("X_Value,B,Comment", "{time},{level}", "B"),
        ("x-axis,1,D0-D7\nsecond,Volt,", "{time},0.1,{level}", "D0"),
    ],
)
def test_a_channel_goes_by_its_own_times(tmp_path, heading, row, channel):
    table = (row.format(other=7 * time, time=time, level=time >> 1 & 1) for time in (0, 2, 4, 8))
    stimulus = read_content(
        tmp_path, "\n".join([heading, *table, ""]), channels={"dc": channel}, time_unit=1e-6
    )
    assert dc(stimulus) == (False, [2 * US, 4 * US])


def test_an_oscilloscopes_empty_first_cells_are_no_edge(tmp_path):
    assert dc(read_content(tmp_path, timed(["", "", 3.3, 3.3, 0.1, 0.1], "CH1"))) == (True, [4 * US])


def test_a_line_that_is_skipped_below_the_headings_is_named(tmp_path):
    stimulus = read_content(tmp_path, "Time [us],dc\nsmudge\n1,0\n2,1\n")
    assert stimulus.notes == ("Line 2, below the headings, is skipped.",)


@pytest.mark.parametrize("rate", [None, 1e6])
def test_two_rows_for_each_edge_lose_nothing(tmp_path, rate):
    stimulus = read_content(tmp_path, "Time [us],dc\n0,0\n5,0\n5,1\n7,1\n7,0\n9,0\n", sample_rate=rate)
    assert dc(stimulus) == (False, [5 * US, 7 * US])
    assert "repeated, first on line 4" in stimulus.notes[0]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (timed(held(0, 1, 0), step=lambda i: i // 10 * 10), {}, "line 3: rows share a time.*--sample-rate"),
        (timed(held(0, 1, 0), step=lambda i: i // 5 * 5), {"sample_rate": 2e6}, "rate does not fit"),
        ("Time [s],dc\n0,0\n1.0,1\n1.0,0\n2.0,0\n", {}, "line 4: .* dc has a pulse of no width"),
        ("Time [s],dc\n0,0\n1.0,1\n1.0,0\n1.0,1\n", {"sample_rate": 1e6}, "rate does not fit"),
        ("t\tV(dc)\nStep: 1\n0\t0\n1\t3\nStep: 2\n0\t0\n", {"time_unit": 1}, "line 5: .* several runs"),
        (timed([0, 1, 0, 1], step=lambda index: index % 2), {}, "line 4: .* several runs"),
        (
            "Sample in Buffer,Sample in Window,dc\n0,0,0\n1,1,1\n2,2,1\n3,0,0\n",
            {"sample_rate": 1},
            "several runs",
        ),
        ("Time [s],a,Time [s],dc\n0,0,0,0\n1,0,,1\n", {}, "line 3: '1' has no time"),
        ("Times;dc\n0 ns;0\n5;1\n", {}, "line 3: '5' is not a time with its unit"),
        ("Time [s],dc\n#REF!,0\n#REF!,1\n#REF!,0\n1,1\n2,0\n", {}, "line 2: '#REF!' is not a time"),
        ("t [s],dc\ns,V\n#REF!,0\n1,1\n2,0\n", {}, "line 3: '#REF!' is not a time"),
        ("Time [s],D0-D3\n0,0\n1,16\n", {"channels": {"dc": "D0"}}, "line 3: '16' cannot be read"),
        ("index,dc\n0,0\n1,1\n", {}, "'index' has no unit: give --sample-rate"),
    ],
)
def test_what_would_lose_or_misplace_samples_is_refused(tmp_path, text, flags, message):
    with pytest.raises(InputError, match=message):
        read_content(tmp_path, text, **flags)


@pytest.mark.parametrize(
    ("text", "channel", "edges"),
    [
        ("dc,other\nX,X\nX,0\n1,0\n0,0\n", "dc", [2, 3]),
        ("Sample,dc,state\nRadix - UNSIGNED,HEX,ASCII\n0,0,a\n1,1,b\n3,0,c\n", "dc", [1, 3]),
        ("IN US,D\uff08V\uff09\n0,0\n1,1\n3,0\n", "D", [1, 3]),
        ("Points,3\nSample,dc\n0,0\n1,1\n3,0\n", "dc", [1, 3]),
        ("dc\nlow\nhigh\n1\n0\n", "dc", [1, 3]),
        ("port\nFE\nFF\n01\n00\n", "port[0]", [1, 3]),
        ("Time [us],Width [us],dc\n0,7,0\n1,2,1\n3,2,0\n", "dc", [1, 3]),
    ],
)
def test_no_row_is_taken_for_a_heading_and_no_measurement_for_a_time(tmp_path, text, channel, edges):
    stimulus = read_content(tmp_path, text, name="a.csv", channels={"dc": channel}, sample_rate=1e6)
    assert dc(stimulus) == (False, [edge * US for edge in edges])
