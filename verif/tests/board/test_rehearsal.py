"""The command line of `record`, `play` and the simulated board."""

import io
import sys

import pytest

from backlit_model.waveform import MS, US
from tests.board.inputs import changes_in, edges_in, widths, write_capture

pytestmark = pytest.mark.needs("c++")

EDGES = [10 * US, 20 * US, 30 * US]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("wires", "flags", "driven"),
    [
        (["dc", "ctrl1", "ctrl2"], [], ["dc", "ctrl1", "ctrl2"]),
        (["ctrl2"], [], ["ctrl2"]),
        (["D0"], [], ["dc"]),
        (["D0", "D1"], ["--map", "ctrl1=D1"], ["ctrl1"]),
        (["D0", "D1"], ["--map", "ctrl1=D1", "--map", "dc=D0"], ["dc", "ctrl1"]),
    ],
)
def test_inputs_drive_the_pins_that_they_name(backlit, tmp_path, wires, flags, driven):
    write_capture(tmp_path / "in.vcd", MS, **dict.fromkeys(wires, EDGES))
    outcome = backlit("board", "--sim", "--inputs=in.vcd", "--vcd=pins.vcd", *flags, "wait 1ms")
    assert (outcome.status, outcome.err.count("ended before")) == (0, 0)
    for pin in "dc", "ctrl1", "ctrl2":
        assert widths(edges_in("pins.vcd", pin)) == (widths(EDGES) if pin in driven else [])


def test_a_run_that_is_shorter_than_its_inputs_says_so(backlit):
    outcome = backlit("board", "--sim", "--inputs=example:adm884x_tour", "wait 1ms")
    assert outcome.status == 0 and "ended before the last edge of --inputs" in outcome.err


def test_names_of_files_may_have_spaces_or_be_verbs(backlit, tmp_path):
    (tmp_path / "my level 3.scn").write_text("preset 45")
    (tmp_path / "off").write_text("preset 44")
    words = (
        "play",
        "mic2844a",
        "my level 3.scn",
        "state",
        "play mic2844a off state",
        "record",
        "it's here.vcd",
    )
    replies = backlit("board", "--sim", *words).out.splitlines()
    assert replies[1].startswith("level=45 ") and replies[3].startswith("level=44 ")
    assert changes_in("it's here.vcd", "dc")[-1][1] == "1"


def test_play_takes_its_flags_on_the_command_line_and_in_a_script(backlit, tmp_path, monkeypatch):
    write_capture(tmp_path / "two wires.vcd", MS, D0=[], state=EDGES)
    outcome = backlit("board", "--sim", "play", "mic2844a", "two wires.vcd", "--map", "dc=state", "state")
    assert "level=47 " in outcome.out

    script = b"play mic2844a 'two wires.vcd' --map dc=state state\nplay mic2844a 'two wires.vcd'\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(script)))
    outcome = backlit("board", "--sim")
    assert "level=47 " in outcome.out and "line 2: two wires.vcd: no channel is named dc" in outcome.err


def test_a_capture_that_was_played_is_not_recorded_over(backlit, tmp_path):
    capture = write_capture(tmp_path / "in.vcd", MS, dc=EDGES)
    before = capture.read_text()
    outcome = backlit("board", "--sim", "play mic2844a in.vcd record ./in.vcd")
    assert (outcome.status, "this is the input" in outcome.err, capture.read_text()) == (2, True, before)


def test_a_start_that_is_quoted_with_its_play_is_for_that_one_alone(backlit, tmp_path):
    write_capture(tmp_path / "in.vcd", MS, high_at_first=["dc"], dc=[*EDGES, 40 * US])
    first, second = "play mic2844a in.vcd --start-level 5 state", "play mic2844a in.vcd state"
    replies = backlit("board", "--sim", first, second).out.splitlines()
    assert [reply.split()[0] for reply in replies if "view=" in reply] == ["level=4", "level=47"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["record"], "record takes the name of one file"),
        (["record a.vcd b.vcd"], "record takes the name of one file"),
        (["record out.csv"], "end its name in .vcd"),
        (["record 'a.vcd"], "a quote is not closed"),
        (["play mic2844a"], "play: the following arguments are required: INPUT"),
        (["play mic2844a in.vcd --fast 1"], "play: unrecognized arguments: --fast"),
        (["play mic in.vcd"], "unknown chip 'mic'"),
        (["play aw9364 in.vcd"], "no core for the AW9364"),
        (["play mic2844a absent.vcd"], "absent.vcd"),
        (["play adm8843 in.vcd"], "no channel is named ctrl1 or ctrl2"),
        (["forget 1"], "not a command"),
        (["--vcd=out.fst", "state"], "end its name in .vcd"),
        (["--vcd=out.vcd", "record out.vcd"], "would overwrite each other"),
        (["--vcd=in.vcd", "play mic2844a in.vcd"], "this is the input"),
        (["--vcd=in.vcd", "--inputs=in.vcd", "state"], "this is the input"),
        (["--inputs=in.vcd", "record in.vcd"], "this is the input"),
        (["play mic2844a in.vcd", "--start-level=5", "play mic2844a in.vcd"], "quote it with its own"),
        (["--inputs=in.vcd", "--start-mode=up", "state"], "--start-mode goes with one play"),
        (["--inputs=absent.vcd", "state"], "absent.vcd"),
        (["--inputs=in.vcd", "--source=ctrl", "state"], "no channel is named ctrl1 or ctrl2"),
        (["--inputs=in.vcd", "--map=dc=D7", "state"], "no channel is named 'D7'"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(backlit, tmp_path, words, cause):
    capture = write_capture(tmp_path / "in.vcd", MS, dc=EDGES)
    before = capture.read_text()
    outcome = backlit("board", "--sim", *words)
    assert (outcome.status, outcome.out) == (2, "") and outcome.err.count(cause) == 1
    assert list(tmp_path.iterdir()) == [capture] and capture.read_text() == before


@pytest.mark.parametrize("flag", ["--part=adm8843", "--source=dc", "--inputs=in.vcd", "--vcd=out.vcd"])
def test_these_flags_need_sim(backlit, flag):
    assert f"{flag.partition('=')[0]} goes with --sim" in backlit("board", flag).err
