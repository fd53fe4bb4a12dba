"""Numbers that are huge, tiny, infinite or not numbers, wherever a file can hold one."""

import re

import pytest

from backlit_model.waveform import MS
from backlit_sim.errors import InputError
from tests.inputs.writers import dc, read_content, session

pytestmark = pytest.mark.filterwarnings("error")

WILD = ["3e990", "-3e990", "3e-990", "1.7e308", "1e9 000 000", "9" * 400, "0", "inf", "nan"]
#: Each number in angle brackets is replaced in turn.
FILES = {
    "times": "Time [<1> s],dc [kV],other\n<0>,<0>,<1>\n<0.001>,<0.003>,2\n<0.002>,0,3\n",
    "spelled": "Time,dc\n<0> s,<0> mV\n1 ms,3300 mV\n<2> ms,0 V\n",
    "index": "Sample interval,<1e-6>\nX0,<0>\nIndex,dc\n<0>,<10>\n1,3000\n<2>,3001\n3,12\n",
    "sigrok": "; Channels (1/8): dc\n; Samplerate: <4> MHz\nTime,dc\n<250>,0\n500,1\n<750>,0\n",
    "vcd": "$comment Sample rate: <1> MHz $end $timezero <0> $end $timescale <1> us $end\n"
    "$var real <64> ! dc $end $enddefinitions $end\n#<0> r<0> !\n#5 r3.3 !\n#<9>\n",
    "scenario": "supply <3>V\npreset <3>\nrepeat <2>\nup <1>\npwm <1>kHz <50>% <1>ms\nend\n",
}


@pytest.mark.parametrize("name", FILES)
def test_each_gives_a_result_or_a_message_that_names_the_file(tmp_path, name):
    pieces = re.split("[<>]", FILES[name])
    assert dc(read_content(tmp_path, "".join(pieces)))[1]
    for place in range(1, len(pieces), 2):
        for number in WILD:
            try:
                stimulus = read_content(tmp_path, "".join([*pieces[:place], number, *pieces[place + 1 :]]))
            except InputError as error:
                assert str(error).startswith(str(tmp_path))
            else:
                assert stimulus.start < stimulus.end


@pytest.mark.parametrize("row", [2, 60])
@pytest.mark.parametrize("time", ["0.003e990", "-1e400", "1e300", "inf"])
def test_a_huge_time_is_refused_by_its_line(tmp_path, time, row):
    text = "Time [ms],dc\n" + "".join(f"{time if at == row else at},{at % 2}\n" for at in range(70))
    with pytest.raises(InputError, match=f"line {row + 2}: '{time}' is beyond the limit of 10 days"):
        read_content(tmp_path, text)


def test_a_huge_number_in_another_channel_does_not_matter(tmp_path):
    assert dc(read_content(tmp_path, "Time [ms],other,dc\n0,1e990,0\n1,2,1\n2,3,1\n")) == (False, [MS])


@pytest.mark.parametrize(
    ("rate", "period"),
    [
        ("12 MHz", 83_333),
        ("1.2e+07 Hz", 83_333),
        ("12 MHz, 8 channels", 83_333),
        ("12,5 MHz", None),
        ("12,000,000 Hz", None),
        ("0.0000000001 Hz", None),
        ("1e30 Hz", None),
    ],
)
def test_a_vcds_remark_gives_a_sample_period_only_if_it_is_sound(tmp_path, rate, period):
    text = f"$comment Sample rate: {rate} $end $timescale 1ps $end $var wire 1 ! dc $end $enddefinitions $end"
    assert read_content(tmp_path, f"{text}\n#0 0!\n#9\n").sample_period == period


@pytest.mark.parametrize("rate", ["1e99 Hz", "1e-99 Hz", "inf"])
def test_a_sigrok_file_with_an_impossible_rate_asks_for_one(tmp_path, rate):
    content = session(f"samplerate={rate}\nprobe1=dc\nunitsize=1", {"logic-1": bytes([0, 1, 0])})
    with pytest.raises(InputError, match="no usable sample rate: give --sample-rate"):
        read_content(tmp_path, content)
