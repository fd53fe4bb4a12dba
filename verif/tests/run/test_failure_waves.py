"""A bench that fails leaves waves in which the fault can be seen."""

import re
import shlex
from pathlib import Path

import pytest

from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.bench import write_bench
from backlit_sim.simulation.engines.hdl import BenchFailure
from tests.benches.regression import run_bench
from tests.run.wave_files import assert_save_file_matches, at, read

CORE = Core("mic2844a")


def fail(simulator, folder, sound, faulty, testcase="nine_pulses_preset_39"):
    """Run a bench on the core with one planted fault. Returns the waves that its message names."""
    exported, *others = write_bench(CORE, folder)
    text, count = re.subn(sound, faulty, exported.read_text())
    assert count == 1
    (planted := folder / exported.name).write_text(text)
    with pytest.raises(BenchFailure) as failure:
        run_bench(simulator, CORE, "mic2844a_protocol", folder, sources=[planted, *others], testcase=testcase)
    program, save_file = shlex.split(str(failure.value).rpartition("waves: ")[2])
    assert program == "gtkwave"
    return Path(save_file).with_suffix(".vcd")


@pytest.mark.parametrize(
    "simulator",
    [
        pytest.param("icarus", marks=pytest.mark.needs("icarus")),
        pytest.param("verilator", marks=[pytest.mark.needs("verilator"), pytest.mark.slow]),
    ],
)
def test_a_fault_in_the_counter_shows_beside_the_marker(simulator, tmp_path):
    rolls_at_44 = r"counter_rolls_over <= counter_level == 6'd44 || (\1);"
    path = fail(simulator, tmp_path / "a bench", r"counter_rolls_over <= (.*);", rolls_at_44)
    vcd, save = read(path), assert_save_file_matches(path, ["clk", "ticks", "level", "expected level"])
    [(marker, label)] = save.markers
    assert label == "mismatch of peak_full" and save.cursor == marker

    around = [marker - 1, marker]
    assert at(vcd, "mic2844a.clk", around).tolist() == [0, 1]
    assert at(vcd, "mic2844a.expected.level", around).tolist() == [44, 43]
    assert at(vcd, "mic2844a.level", around).tolist() == [44, 44 ^ 48]
    assert at(vcd, "mic2844a.counter.rolls_over", [marker - 30_000, marker - 1]).tolist() == [0, 1]
    assert at(vcd, "mic2844a.decoder.step", around).tolist() == [1, 0]


@pytest.mark.needs("icarus")
@pytest.mark.slow
def test_a_register_that_is_x_shows_as_x(tmp_path):
    path = fail("icarus", tmp_path, r"counter_crosses_peak <= .*;", "counter_crosses_peak <= 1'bx;")
    [(marker, _)] = assert_save_file_matches(path, ["peak_full"]).markers
    assert at(read(path), "mic2844a.peak_full", [marker - 1, marker]).tolist() == [1, -1]
    assert at(read(path), "mic2844a.counter.crosses_peak", [marker]).tolist() == [-1]


@pytest.mark.needs("icarus")
@pytest.mark.slow
def test_a_failure_with_no_mismatch_is_marked_at_its_end_and_a_pass_clears_it(tmp_path):
    exported, recorder, bench = write_bench(CORE, tmp_path)
    # The scoreboard is given the true level, and the test's own assertion a wrong one.
    lying = tmp_path / "lying.v"
    text = bench.read_text().replace(".level(level)", ".level()").replace(", level,", ", core.level,")
    lying.write_text(text.replace("wire [5:0] level;", "wire [5:0] level = 0;"))
    settings = {"folder": tmp_path, "testcase": "nine_pulses_preset_39"}
    with pytest.raises(BenchFailure, match="waves: gtkwave"):
        run_bench("icarus", CORE, "mic2844a_protocol", sources=[exported, recorder, lying], **settings)
    [(marker, label)] = assert_save_file_matches(tmp_path / "failure.vcd", ["level"]).markers
    assert label == "failure" and marker == pytest.approx(read(tmp_path / "failure.vcd").endtime, abs=200)

    run_bench("icarus", CORE, "mic2844a_protocol", **settings)
    assert not list(tmp_path.glob("failure.*"))
