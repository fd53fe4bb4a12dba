"""Value change dumps."""

import random
from itertools import pairwise

import pytest
import pywellen

from backlit_model.waveform import NS, SECOND, US
from backlit_sim.errors import InputError
from backlit_sim.inputs import read
from tests.inputs.writers import dc, read_content, saved

HEADER = "$timescale 1us $end\n$var wire 1 ! dc $end\n$enddefinitions $end\n"


def test_unknown_values_before_the_first_known_one_are_low(tmp_path):
    stimulus = read_content(tmp_path, HEADER + "$dumpvars\nx!\n$end\n#5\nz!\n#10\n1!\n#20\n")
    assert (stimulus.start, stimulus.end, stimulus.sample_period) == (0, 20 * US, None)
    assert dc(stimulus) == (False, [10 * US])
    assert stimulus.pins["dc"].floating == ()


def test_the_capture_begins_at_its_first_time(tmp_path):
    stimulus = read_content(tmp_path, HEADER + "#100 1!\n#110 0!\n")
    assert (stimulus.start, stimulus.end, dc(stimulus)) == (100 * US, 110 * US, (True, [110 * US]))


def test_x_and_z_in_mid_capture_float_and_keep_the_value(tmp_path):
    stimulus = read_content(tmp_path, HEADER + "#0 1!\n#10 z!\n#12 x!\n#15 1!\n#20 U!\n#25 0!\n#30 Z!\n#40\n")
    assert dc(stimulus) == (True, [25 * US])
    assert stimulus.pins["dc"].floating == ((10 * US, 15 * US), (20 * US, 25 * US), (30 * US, 40 * US))


def test_glitches_of_no_width_vanish(tmp_path):
    stimulus = read_content(tmp_path, HEADER + "#0 0! 1!\n#5 0! 1!\n#7 x!\n#7 1!\n#9 0! 1! 0!\n#10\n")
    assert dc(stimulus) == (True, [9 * US])
    assert stimulus.pins["dc"].floating == ()
    assert stimulus.notes == ("dc has pulses of no width, first at 5 µs. They are left out.",)


@pytest.mark.parametrize(
    ("body", "span", "edges", "said"),
    [
        ("#0 0! #1 1! #2 $dumpoff x! $end #5 $dumpon 1! $end #7 0! #9", (0, 9), [1, 7], "taken to stay so"),
        ("#0 0! #1 1! #2 0! $dumpoff x! $end #5 $dumpon 1! $end #9", (0, 2), [1, 2], "0 ns to 2 µs is read."),
        (
            "#0 1! #1 0! #2 $dumpoff x! $end #5 $dumpon 0! $end #6 1! #7 0! #9",
            (0, 2),
            [1],
            "2 edges after that",
        ),
        ("#0 0! #1 $dumpoff x! $end #5 $dumpon 1! $end #7 0! #9", (5, 9), [7], "Only 5 µs to 9 µs"),
        ("#0 0! #1 1! #2 $dumpoff x! $end #9", (0, 2), [1], "from 2 µs to the end"),
    ],
)
def test_a_gap_makes_up_no_width_and_no_floating_pin(tmp_path, body, span, edges, said):
    stimulus = read_content(tmp_path, HEADER + body + "\n")
    assert (stimulus.start, stimulus.end) == (span[0] * US, span[1] * US)
    assert (dc(stimulus)[1], stimulus.pins["dc"].floating) == ([edge * US for edge in edges], ())
    assert said in stimulus.notes[0]


def test_a_channel_that_is_never_known_is_low_and_says_so(tmp_path):
    stimulus = read_content(tmp_path, HEADER + "#0 x!\n#10\n")
    assert dc(stimulus) == (False, [])
    assert stimulus.notes == ("dc never has a known value, so it is taken as low.",)


@pytest.mark.parametrize(
    ("timescale", "stamp", "time"),
    [
        ("100 ps", "#417", 41_700),
        ("1 S", "#3600", 3600 * SECOND),
        ("1fs", "#1500", 2),
        ("1fs", "#36000000000000001000", 36_000 * SECOND + 1),
        ("1ns", "#3.0", 3 * NS),
        ("1ms", "#2.5e-03", 2500 * NS),
        ("41.667 ns", "#1000", 41_667 * NS),
    ],
)
def test_times_are_exact(tmp_path, timescale, stamp, time):
    assert dc(read_content(tmp_path, HEADER.replace("1us", timescale) + f"#0 0!\n{stamp} 1!\n")) == (
        False,
        [time],
    )


@pytest.mark.parametrize(
    "text", [HEADER + "#-5 0!\n#-2 1!\n#5\n", "$timezero -5 $end\n" + HEADER + "#0 0!\n#3 1!\n#10\n"]
)
def test_negative_times(tmp_path, text):
    stimulus = read_content(tmp_path, text)
    assert (stimulus.start, stimulus.end, dc(stimulus)) == (-5 * US, 5 * US, (False, [-2 * US]))


def test_sigroks_comment_gives_the_sample_period(tmp_path):
    text = (
        "META samplerate: 1\n$comment\n Acquisition with 1/8 channels at 24 MHz\n$end\n"
        + HEADER
        + "#0 0!\n#9\n"
    )
    assert read_content(tmp_path, text).sample_period == 41_667
    assert read_content(tmp_path, text, sample_rate=1e6).sample_period == US


def test_a_missing_timescale_asks_for_the_unit(tmp_path):
    text = HEADER.partition("\n")[2] + "#0 0!\n#3 1!\n"
    with pytest.raises(InputError, match=r"no \$timescale.*--time-unit"):
        read_content(tmp_path, text)
    assert dc(read_content(tmp_path, text, time_unit=1e-9)) == (False, [3 * NS])


@pytest.mark.parametrize(
    ("declaration", "channel", "expected"),
    [
        ("port [3:0]", "port[0]", (True, [1, 3])),
        ("port [3:0]", "port[3]", (False, [1, 2])),
        ("port[4:7]", "port[4]", (False, [1, 2])),
        ("port", "port[1]", (False, [2, 3])),
    ],
)
def test_one_bit_of_a_bus(tmp_path, declaration, channel, expected):
    text = f"$timescale 1ps $end $var reg 4 % {declaration} $end $enddefinitions $end\n"
    text += "#0 b1 %\n#1 b1000 %\n#2 b10 %\n#3 b01 %\n#4 bx %\n#5\n"
    stimulus = read_content(tmp_path, text, channels={"dc": channel})
    assert dc(stimulus) == expected
    assert stimulus.pins["dc"].floating == ((4, 5),)


def test_a_real_variable_is_a_voltage(tmp_path):
    text = HEADER.replace("wire 1", "real 64") + "#0 r0.1 !\n#1 r3.3 !\n#2 r3.2 !\n#3 r0 !\n#4\n"
    assert dc(read_content(tmp_path, text)) == (False, [US, 3 * US])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "#0 0!\n#10 1!\n#5 0!\n", "line 6: '#5' makes time run backwards from #10$"),
        (HEADER + "#0 0!\n#1000 1!\n#12", "line 6: '#12' .* the file is cut short"),
        (HEADER + "#0 0!\n#10\n1", "line 6: the file is cut short after '1'"),
        (HEADER + "#0 0!\n#10\n#", "line 6: '#' .* the file is cut short"),
        (HEADER + "#0 0!\n#10\nb01\n\n", "line 6: the file is cut short after 'b01'"),
        (HEADER + "#0 0!\n#10\n$comment a\nb\n", r"line 6: the file is cut short after '\$comment'"),
        (HEADER + "#0\n$dumpvars\n0!\n", r"line 5: the file is cut short: this section has no \$end"),
        (HEADER, "line 4: the file is cut short: no value"),
        (HEADER[:30], r"line 2: the file is cut short: it ends before \$enddefinitions"),
        (HEADER + "#0 0!\n", "covers no time"),
        (HEADER + "#0 0!\n#1 1?\n#2\n", r"line 5: '1\?' changes no declared variable"),
        (HEADER + "#0 0!\n#1 2!\n#2\n", "line 5: '2!' is neither a time nor a value change"),
        (HEADER + "#0 0!\n#1 b2 !\n#2\n", "line 5: 'b2 !' is no value for dc"),
        (HEADER + "#0 0!\n#1 sbusy !\n#2\n", "line 5: 'sbusy !' is no value for dc"),
        (HEADER + "#0 0!\n#1,5 1!\n", "line 5: '#1,5' is not a time"),
        (HEADER + "#0 0!\n#1\n" + HEADER, r"line 6: '\$timescale' does not belong"),
        (HEADER + "#0 0!\n#900000000000 1!\n", "line 5: .* beyond the limit of 10 days"),
        (HEADER.replace("1us", "1 furlong"), "line 1: .* not a unit of time"),
        (HEADER.replace("! dc ", ""), r"line 2: \$var needs"),
        (HEADER.replace("$enddefinitions $end", "#0 0!"), "line 3: expected a declaration"),
    ],
)
def test_damage_is_reported_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_content(tmp_path, text)


def test_a_line_number_far_into_the_file(tmp_path):
    body = "".join(f"#{time}\nb{time & 1}\n!\n" for time in range(50_000))
    with pytest.raises(InputError, match="line 150004: '#7' makes time run backwards from #49999"):
        read_content(tmp_path, HEADER + body + "#7\n")


def test_pywellen_reads_a_random_dump_the_same(tmp_path, seed=1):
    print(f"seed {seed}")
    chance = random.Random(seed)
    widths = {"!": 1, "b": 1, "#": 5, "$": 1, "r1": 9, "0": 2, "bb": 3, "longer_than_eight": 1}
    codes = list(widths)
    text = "$timescale 1ps $end\n"
    text += "".join(f"$var wire {widths[code]} {code} v{index} $end\n" for index, code in enumerate(codes))
    text += "$enddefinitions $end\n"
    for time in range(0, 3000, 3):
        text += f"#{time}\n"
        for code in chance.sample(codes, chance.randrange(len(codes)) if time else len(codes)):
            value = chance.getrandbits(widths[code])
            text += f"{value}{code}" if widths[code] == 1 and chance.random() < 0.7 else f"b{value:b} {code}"
            text += chance.choice(["\n", " ", "\n  "])
    path = saved(tmp_path, text + "\n", "random.vcd")

    variables = list(pywellen.Waveform(str(path), multi_threaded=False).all_vars())
    assert len(variables) == len(codes)
    for variable in variables:
        for bit in range(variable.bitwidth):
            values = [(time, value >> bit & 1) for time, value in variable.signal]
            edges = [time for (_, old), (time, new) in pairwise(values) if old != new]
            channel = f"{variable.name}[{bit}]" if variable.bitwidth > 1 else variable.name
            assert dc(read("mic2844a", path, channels={"dc": channel})) == (values[0][1], edges)
