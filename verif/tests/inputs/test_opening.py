"""Flags, pipes, telling the format, and limits."""

import argparse
import gzip
import io
import sys

import pytest

from backlit_model.waveform import NS, US
from backlit_sim import inputs
from backlit_sim.errors import InputError
from backlit_sim.inputs import limits
from tests.inputs.writers import WRITERS, Wave, dc, read_content, saved, summary

WAVE = Wave(tuple((2, index & 1, 0) for index in range(20)))


def load(*words):
    parser = argparse.ArgumentParser(exit_on_error=False)
    inputs.add_arguments(parser)
    return inputs.load("mic2844a", parser.parse_args(map(str, words)))


def test_every_flag_reaches_the_reader(tmp_path):
    path = saved(tmp_path, "when,a,b\n0,0,0.1\n1,0,1.1\n2,0,1.3\n3,0,3.3\n", "trace.scn")
    flags = "--map dc=b --threshold 1V --hysteresis 400mV --time-unit 10ns --sample-rate 1MHz --format CSV"
    stimulus = load(path, *flags.split())
    assert (dc(stimulus), stimulus.sample_period, stimulus.notes) == ((False, [20 * NS]), US, ())


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--map=dc", "is not PIN=CHANNEL"),
        ("--time-unit=5", "not a unit of time"),
        ("--time-unit=0ns", "--time-unit must be from 1 fs"),
        ("--sample-rate=0", "--sample-rate must be from"),
        ("--hysteresis=-1V", "--hysteresis must be from 0"),
        ("--map=dc=D0", "this is a scenario"),
    ],
)
def test_a_bad_flag(flag, message):
    with pytest.raises((InputError, argparse.ArgumentError), match=message):
        load("example:mic2844a_tour", flag)


@pytest.mark.parametrize("writer", ["pyvcd", "sigrok_chunked", "saleae_2", "scenario"])
@pytest.mark.parametrize("name", ["wrong.fst", "WRONG.SR", "wrong.txt"])
def test_content_wins_over_the_extension(tmp_path, writer, name):
    assert summary(read_content(tmp_path, WRITERS[writer](WAVE), "adm8843", name)) == WAVE.expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.vcd", b"", "the file is empty"),
        ("a.png", b"\x89PNG\0\0\n1", "not a VCD, FST, sigrok .sr, CSV or scenario"),
        ("a.vcd", b"hello", "not a VCD file"),
        ("a.fst", b"hello", "is no FST file"),
        ("a.sr", b"hello", "is no sigrok file"),
        ("a.scn", b"hello", "line 1: 'hello' is no command"),
        ("a.dsl", b"PK\3\4", "DSView's own format: export the capture as VCD or CSV"),
        ("a.logicdata", b"\x7f\1\x13Data save2", "Saleae Logic's own format: export"),
        ("a.txt", b";Rate: 1000000\n00000001@0\n00000000@20\n", "OLS's own format: export"),
        ("a.vcd.gz", gzip.compress(b"$date $end", mtime=0), "compressed with gzip"),
    ],
)
def test_what_is_no_capture(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_content(tmp_path, content, name=name)


def test_what_cannot_be_opened(tmp_path):
    with pytest.raises(InputError, match="missing: cannot be read: no such file"):
        inputs.read("mic2844a", tmp_path / "missing")
    with pytest.raises(InputError, match="cannot be read: is a directory"):
        inputs.read("mic2844a", tmp_path)


def test_standard_input_takes_text_formats_only(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(WRITERS["sigrok_vcd"](WAVE).encode())))
    assert summary(inputs.read("adm8843", "-")) == WAVE.expected
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(WRITERS["sigrok_chunked"](WAVE))))
    with pytest.raises(InputError, match="standard input: this format cannot be read from a pipe"):
        inputs.read("adm8843", "-")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "sparse.vcd").open("wb") as file:
        file.truncate((8 << 30) + 1)
    with pytest.raises(InputError, match="larger than the limit of 8 GiB"):
        inputs.read("mic2844a", tmp_path / "sparse.vcd")


@pytest.mark.parametrize("writer", ["pyvcd", "sigrok_chunked", "saleae_2"])
def test_too_many_edges(tmp_path, monkeypatch, writer):
    monkeypatch.setattr(limits, "CHANGES", 15)
    with pytest.raises(InputError, match="ctrl1 changes more than the limit of 15 times"):
        read_content(tmp_path, WRITERS[writer](WAVE), "adm8843")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$date $end\n" + "x" * 2_000_000, "line 2: the line is larger"),
        ("$date $end\n$comment\n" + "words\n" * 300_000, "line 2: this declaration is larger"),
        (WRITERS["sigrok_vcd"](WAVE) + "$comment\n" + "words\n" * 300_000, "line 32: this comment is larger"),
    ],
    ids=["line", "declaration", "comment"],
)
def test_text_without_an_end(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(limits, "LINE_BYTES", 1 << 20)
    with pytest.raises(InputError, match=message):
        read_content(tmp_path, text, "adm8843")
