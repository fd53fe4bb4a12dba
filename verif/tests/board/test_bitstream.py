"""The build, and the bits that it makes."""

import os
import re
import subprocess
import sys

import pytest

from backlit.board.build import default_pcf
from backlit.errors import ToolError
from backlit_sim.simulation.engines.hdl import BenchFailure
from tests.board.manual import CHECKOUT
from tests.board.unpacked import run_bench, unpack

pytestmark = pytest.mark.xdist_group("bitstream")

PCF = CHECKOUT / "constraints/icebreaker.pcf"


def build(folder, *options, hash_seed="1"):
    return subprocess.run(
        [sys.executable, "-m", "backlit_sim", "build", "icebreaker", "-o", "my board.bin", *options],
        cwd=folder,
        env={**os.environ, "PYTHONHASHSEED": hash_seed},
        capture_output=True,
        text=True,
    )


def built(folder, *options, **settings):
    outcome = build(folder, *options, **settings)
    assert outcome.returncode == 0, outcome.stderr
    (folder / "report.txt").write_text(outcome.stdout)
    return folder / "my board.bin"


def edited_pcf(folder, replacements):
    text = PCF.read_text()
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "my pins.pcf").write_text(text)
    return "--pcf", "my pins.pcf"


@pytest.fixture(scope="module")
def bitstream(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bitstream") / "a folder with spaces"
    folder.mkdir()
    return built(folder)


@pytest.fixture(scope="module")
def asc(bitstream):
    return unpack(bitstream)


def test_the_build_uses_the_pcf_in_constraints():
    assert default_pcf().read_bytes() == PCF.read_bytes()


@pytest.mark.slow
def test_the_build_reports_cells_and_fmax(bitstream):
    report = bitstream.with_name("report.txt").read_text()
    assert 0 < int(re.search(r"logic cells +(\d+) of 5280", report)[1]) < 5280
    assert float(re.search(r"Fmax +([\d.]+) MHz, for a clock of 12 MHz", report)[1]) > 12


@pytest.mark.slow
@pytest.mark.needs("icetime")
def test_icetime_passes_it_at_12_mhz(asc):
    outcome = subprocess.run(
        ["icetime", "-d", "up5k", "-P", "sg48", "-c", "12", asc], capture_output=True, text=True
    )
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    assert "(12.00 MHz) clock constraint: PASSED" in outcome.stdout


@pytest.mark.slow
@pytest.mark.needs("verilator", "icebox_vlog")
def test_the_bits_pass_the_bench(asc):
    assert "what_is_played_comes_out_and_is_recorded" in run_bench(asc, "verilator")


@pytest.mark.slow
@pytest.mark.needs("icarus", "icebox_vlog")
def test_the_bits_power_on_with_no_unknown_value(asc):
    assert run_bench(asc, "icarus", testcase="power_on") == ["power_on"]


@pytest.mark.slow
@pytest.mark.needs("icarus", "icebox_vlog")
def test_the_bench_fails_when_two_pins_are_swapped(tmp_path):
    swapped = edited_pcf(tmp_path, {"d[1] 38": "d[1] 34", "d[2] 34": "d[2] 38"})
    with pytest.raises(BenchFailure, match="power_on: the channels are out of order"):
        run_bench(unpack(built(tmp_path, *swapped)), "icarus", testcase="power_on")


@pytest.mark.slow
@pytest.mark.needs("verilator", "icebox_vlog")
def test_the_bits_with_the_other_part_and_a_source_pass_the_bench(tmp_path):
    asc = unpack(built(tmp_path, "--part", "ADM8843", "--source", "dc"))
    assert "a_preset_at_boot_is_heard_and_recorded" in run_bench(asc, "verilator", "adm8843", "dc")


@pytest.mark.slow
def test_the_build_is_reproducible(bitstream, tmp_path):
    assert built(tmp_path, hash_seed="2").read_bytes() == bitstream.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("set_io tx 9", "set_io tx 99", "pin named '99'"),
        ("set_io tx 9", "", "'tx' is unconstrained"),
    ],
)
def test_a_failed_build_says_why_and_keeps_the_old_bitstream(tmp_path, old, new, cause):
    (tmp_path / "my board.bin").write_text("old")
    outcome = build(tmp_path, *edited_pcf(tmp_path, {old: new}))
    assert outcome.returncode == 2
    assert "my pins.pcf" in outcome.stderr and cause in outcome.stderr
    assert (tmp_path / "my board.bin").read_text() == "old"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["icestick", "-o", "out.bin"], "invalid choice: 'icestick'"),
        (["icebreaker", "-o", "out.bin", "--part", "mic2844a"], "invalid choice: 'mic2844a'"),
        (["icebreaker", "-o", "out.bin", "--pcf", "absent.pcf"], "absent.pcf: cannot read"),
        (["icebreaker", "-o", "out.bin", "--source", "en"], "invalid choice: 'en'"),
        (["icebreaker", "-o", "."], "it is a folder"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(backlit, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    outcome = backlit("build", *words)
    assert outcome.status == 2
    assert cause in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.fixture
def nextpnr_says(monkeypatch, tmp_path):
    """Build in `tmp_path` with no tools: nextpnr fails at once, in these words."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("backlit.board.build.synthesise", lambda **_: "top.json")

    def set_words(words):
        def fail(tool, *_, **__):
            raise ToolError(f"{tool} failed: {words}")

        monkeypatch.setattr("backlit.board.build.run_tool", fail)

    return set_words


@pytest.mark.parametrize(
    ("line", "is_refused"),
    [
        ("set_frequency clk 24", True),
        ("\tset_frequency  clk 11.9 # slower", True),
        ("set_frequency clk 12\nset_frequency clk 6", True),
        ("set_frequency clk fast", True),
        ("set_frequency clk", True),
        ("set_frequency clk 12.0 # not 24", False),
        ("# set_frequency clk 24", False),
    ],
)
def test_a_pin_file_cannot_name_another_clock(backlit, nextpnr_says, tmp_path, line, is_refused):
    nextpnr_says("it was reached")
    pcf = edited_pcf(tmp_path, {"set_frequency clk 12": line})
    said = backlit("build", "icebreaker", "-o", "out.bin", *pcf).err
    assert (
        bool(re.search(r"my pins.pcf, line [45]: set_frequency must give a net and 12", said)) == is_refused
    )
    assert ("it was reached" in said) != is_refused


@pytest.mark.parametrize(
    ("words", "is_blamed"),
    [
        ("ERROR: package does not have a pin named '99' (on line 8)", True),
        ("ERROR: Loading PCF failed.", True),
        ("status -9", False),
        ("MemoryError: mapping failed", False),
        ("ERROR: Max frequency for clock 'clk': 11.00 MHz (FAIL at 12.00 MHz)", False),
    ],
)
def test_the_pin_file_is_blamed_only_where_nextpnr_does(backlit, nextpnr_says, tmp_path, words, is_blamed):
    nextpnr_says(words)
    said = backlit("build", "icebreaker", "-o", "out.bin", *edited_pcf(tmp_path, {})).err
    assert words in said and ("my pins.pcf" in said) == is_blamed


@pytest.mark.parametrize("output", ["my pins.pcf", "./link.bin"])
def test_the_output_cannot_be_the_pin_file(backlit, nextpnr_says, tmp_path, output):
    pcf = edited_pcf(tmp_path, {})
    (tmp_path / "link.bin").symlink_to("my pins.pcf")
    outcome = backlit("build", "icebreaker", "-o", output, *pcf)
    assert outcome.status == 2 and "would be overwritten" in outcome.err
    assert (tmp_path / "my pins.pcf").read_text() == PCF.read_text()
