"""FST files. Each read starts a process, so these are few."""

import gzip
import struct
import sys
from pathlib import Path

import pytest

from backlit_model.waveform import US
from backlit_sim.errors import InputError
from backlit_sim.inputs import read
from tests.inputs.writers import read_content

FST = Path(__file__).with_name("pins.fst").read_bytes()
PACKED = gzip.compress(FST, mtime=0)


def wrapped(unpacked_size):
    return struct.pack(">BQQ", 254, len(PACKED) + 16, unpacked_size) + PACKED


def contents(stimulus):
    lines = [(line.initial, line.edges.tolist(), line.floating) for line in stimulus.pins.values()]
    return stimulus.start, stimulus.end, lines, stimulus.notes


@pytest.mark.parametrize(
    ("content", "channel", "ctrl2"),
    [
        (FST, "port[2]", (True, [2 * US], ((1_500_000, 2 * US),))),
        (wrapped(len(FST)), "volts", (False, [0, 2 * US], ())),
    ],
    ids=["plain", "wrapped"],
)
def test_it_reads_as_the_vcd_that_it_was_made_from(tmp_path, content, channel, ctrl2):
    channels = {"ctrl2": channel}
    fst = contents(read_content(tmp_path, content, "adm8843", channels=channels))
    assert fst[:3] == (-US, 9 * US, [(False, [0, 2 * US], ((1_500_000, 2 * US),)), ctrl2])
    assert fst == contents(read("adm8843", Path(__file__).with_name("pins.vcd"), channels=channels))


def test_without_pywellen_it_says_what_it_needs(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pywellen", None)
    with pytest.raises(InputError, match=r"capture: reading FST needs `pip install pywellen`.*fst2vcd$"):
        read_content(tmp_path, FST)


def test_a_missing_channel_lists_the_others(tmp_path):
    with pytest.raises(InputError, match=r"no channel is named 'clk'.*'tb\.volts'.*'tb\.port\[3:0\]'"):
        read_content(tmp_path, FST, channels={"dc": "clk"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FST[:360], "cut short.* block at byte 330"),
        (FST[:330], "cut short at byte 330"),
        (wrapped(9 << 30), "unpacked, it is larger than the limit"),
        (FST[:363] + b"\xff" * 24 + FST[387:], "it is damaged: the FST reader stopped"),
        (FST[:-20] + b"\xff" * 20, "its list of signals cannot be unpacked"),
    ],
    ids=["in a block", "between blocks", "too large", "overwritten", "names overwritten"],
)
def test_damage_gives_one_message_and_prints_nothing(tmp_path, capfd, content, message):
    with pytest.raises(InputError, match=message):
        read_content(tmp_path, content, "adm8843")
    assert capfd.readouterr() == ("", "")
