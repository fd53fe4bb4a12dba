"""`run --inside`: the waves hold the RTL's own inner signals, and a layout that tells their story."""

import re
import subprocess

import numpy as np
import pytest
import pywellen

import backlit_sim
from backlit_sim.chips import CHIPS
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.inside import Inside
from tests.run.wave_files import SaveFile, assert_save_file_matches, at, edges, read

pytestmark = pytest.mark.needs("c++")

LONG_HIGH = "high 200us\nlow 10us\nhigh 10us\nlow 10us\nhigh 32.2us\nlow 10us\nhigh 10us\nlow 10us\nhigh 50us"
SCENARIOS = {
    "mic2844a": f"{LONG_HIGH}\nhigh 100us\nlow 130us\nhigh 10us\nlow 10us\nhigh 200us",
    "adm8846": "wait 3us\nhigh main 20us\nsupply 4.9V\nhigh sub 80us\nsupply 3V\nlow both 50us",
    "aw9364": "wait 3us\npreset 13\nlow 100us",
}


def rises(vcd):
    """The times of the clock's rising edges, in the file's nanoseconds."""
    [clk] = [name for name in vcd.signals if name.endswith(".clk")]
    return np.array([time for time, value in vcd[clk].tv if value == "1"])


def icarus_dump(core, inputs, folder):
    """Of the exported Verilog, with these inputs. Clock n rises at 10 n + 5 ns."""
    steps = [
        " ".join(f"{name} = {values[clock]};" for name, values in inputs.items()) + " #5 clk = 1; #5 clk = 0;"
        for clock in range(len(inputs["rst"]))
    ]
    (folder / "bench.v").write_text(
        "`timescale 1ns / 1ns\nmodule bench; reg clk = 0;\n"
        + "".join(f"reg [{width - 1}:0] {name};\n" for name, width in core.inputs.widths.items())
        + f"{core.name} core({', '.join(f'.{name}({name})' for name in ['clk', *inputs])});\n"
        + 'initial begin $dumpfile("icarus.vcd"); $dumpvars;\n'
        + "\n".join([*steps, "end endmodule\n"])
    )
    subprocess.run(["iverilog", "-o", "bench", core.verilog_file(), "bench.v"], cwd=folder, check=True)
    subprocess.run(["vvp", "bench"], cwd=folder, check=True, capture_output=True)
    return read(folder / "icarus.vcd")


@pytest.mark.needs("icarus")
@pytest.mark.parametrize(
    ("chip", "engine"),
    [
        *((chip, "cxxrtl") for chip in SCENARIOS),
        ("aw9364", "amaranth"),
        *(pytest.param(chip, "amaranth", marks=pytest.mark.slow) for chip in ("mic2844a", "adm8846")),
    ],
)
def test_every_inner_signal_is_that_of_the_exported_verilog_under_icarus(chip, engine, scenario, tmp_path):
    path, core = tmp_path / "w.vcd", Core(chip)
    backlit_sim.run(chip, scenario(SCENARIOS[chip]), vcd=path, inside=True, engine=engine)
    ours = read(path)
    times = rises(ours)
    lead_in = CHIPS[chip].lead_in(None, core.clock_hz, 3600).dense()
    inputs = {
        name: [*core.inputs.field(lead_in, name), *at(ours, f"{chip}.{name}", times)]
        for name in core.inputs.widths
    }
    theirs = icarus_dump(core, inputs, tmp_path)
    their_times = (len(lead_in) + np.arange(len(times))) * 10 + 6
    scale = round(1e-9 / float(theirs.timescale["timescale"]))

    # The export joins a signal's name to that of its module. A second signal of one name gets a number.
    inner = {name.partition("[")[0].removeprefix(f"{chip}.") for name in ours.signals}
    by_flat_name = {"_".join(name.split(".")[-2:]).replace("__", "_"): name for name in inner}
    for signal in theirs.signals:
        if found := re.fullmatch(r"bench\.core\.([a-z0-9_]+)(\[.*)?", signal):
            name = by_flat_name.get(found[1]) or by_flat_name[found[1].removesuffix("_2")]
            wanted = at(theirs, f"bench.core.{found[1]}", their_times * scale)
            assert at(ours, f"{chip}.{name}", times).tolist() == wanted.tolist(), name
            inner.discard(name)
    assert not [name for name in inner if name.endswith(("lfsr", "stage0"))]


@pytest.fixture(scope="module")
def long_high(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long_high")
    (folder / "input.scn").write_text(LONG_HIGH)
    backlit_sim.run("mic2844a", folder / "input.scn", vcd=folder / "w.vcd", inside=True)
    return folder / "w.vcd"


def test_the_waves_show_why_a_long_high_loses_a_step(long_high):
    vcd = read(long_high)
    falls = edges(vcd, "timer.pulse__falls") * 1e9 + 1
    assert at(vcd, "mic2844a.timer.stopwatch.ticks", falls)[1:].tolist() == [119, 386, 119]  # 10, 32.2, 10 µs
    assert at(vcd, "mic2844a.timer.pulse__t_prog", falls).tolist() == [0, 1, 0, 1]
    assert at(vcd, "mic2844a.decoder.step", falls + 84).tolist() == [0, 1, 0, 1]


def test_the_documented_latency_can_be_counted(long_high):
    vcd = read(long_high)
    cause, effect = edges(vcd, "dc", to=0)[1] * 1e9, vcd["mic2844a.level[5:0]"].tv[1][0]
    assert ((cause + 1 < rises(vcd)) & (rises(vcd) <= effect)).sum() == 4


def test_surfers_reader_finds_the_scopes_and_the_same_values(long_high):
    theirs = {each.full_name: each for each in pywellen.Waveform(str(long_high)).all_vars()}
    ours = read(long_high)
    assert set(theirs) == {name.partition("[")[0] for name in ours.signals}
    times, values = zip(*theirs["mic2844a.dimmer.slot_timer.ticks"].signal, strict=True)
    assert at(ours, "mic2844a.dimmer.slot_timer.ticks", times).tolist() == list(values) != [0]


def test_the_ports_are_as_without_the_flag(long_high, tmp_path):
    backlit_sim.run("mic2844a", long_high.with_name("input.scn"), vcd=tmp_path / "w.vcd")
    plain, inside = read(tmp_path / "w.vcd"), read(long_high)
    assert plain.signals and all(plain[name].tv == inside[name].tv for name in plain.signals)


def test_the_layout_tells_the_story_and_folds_the_rest(long_high):
    save = assert_save_file_matches(long_high, ["clk", "dc", "ticks", "step", "level", "D1"])
    assert list(save.traces)[:3] == ["clk", "rst", "dc"]
    assert list(save.open) == ["synchroniser", "ticks and windows", "decision", "counter", "outputs"]
    assert "mic2844a.timer.stopwatch.lfsr[13:0]" in save.folded["timer.stopwatch"]
    grouped = {name for names in (*save.open.values(), *save.folded.values()) for name in names}
    assert {name for name in read(long_high).signals if name.count(".") > 1} <= grouped
    assert [label for _, label in save.markers] == ["t_PROG_HIGH"]


@pytest.mark.parametrize("chip", CHIPS)
def test_a_story_names_only_signals_that_its_core_has(chip):
    told = {name for names in CHIPS[chip].story.values() for name in names}
    assert told and told <= set(Inside(Core(chip)).widths)


def test_ticks_count_from_a_restart_and_rest_at_the_last_mark(scenario, tmp_path):
    path = tmp_path / "w.vcd"
    source = scenario("high 100us\nlow 3ms\nhigh 1us")
    backlit_sim.run("aw9364", source, vcd=path, inside=True, signals="ticks")
    counts = [int(value, 2) for _, value in read(path)["aw9364.low.ticks[14:0]"].tv]
    last = max(counts)
    assert counts[counts.index(0, 1) :] == [*range(last + 1), 0] and last == pytest.approx(2500 * 12, abs=2)


@pytest.mark.parametrize(
    ("signals", "names"),
    [
        ("CLK,dc,decoder.step", ["clk", "dc", "decoder.step"]),
        ("level,mic2844a.counter.level", ["level", "counter.level"]),
        ("ticks", ["dimmer.slot_timer.ticks", "timer.stopwatch.ticks"]),
        ("t_prog", ["decoder.pulse__t_prog", "timer.pulse__t_prog"]),
        ("synchroniser,D2", ["D2", "synchroniser.stage0", "synchroniser.stage1"]),
    ],
)
def test_signals_takes_the_clock_and_inner_names(scenario, tmp_path, signals, names):
    path = tmp_path / "w.vcd"
    backlit_sim.run("mic2844a", scenario("high 10us"), vcd=path, inside=True, signals=signals)
    assert [name.partition("[")[0] for name in read(path).signals] == [f"mic2844a.{name}" for name in names]
    assert SaveFile(path).text.count("+{") >= len(names) and not SaveFile(path).folded


@pytest.mark.parametrize("engine", ["cxxrtl", pytest.param("amaranth", marks=pytest.mark.slow)])
def test_an_idle_hour_is_replayed_and_too_long_a_window_is_refused(backlit, scenario, tmp_path, engine):
    path, source = tmp_path / "w.vcd", scenario("preset 39\nwait 1h\ndown\nwait 1min")
    refused = backlit("run", "mic2844a", source, "--vcd", path, "--inside")
    assert refused.status == 2 and "--from and --to" in refused.err and not path.exists()

    step = backlit("check", "mic2844a", source, "--json").json["events"][-1]["t_s"]
    window = "--from", f"{step - 50e-6:.6f}s", "--to", f"{step + 50e-6:.6f}s", "--engine", engine
    report = backlit("run", "mic2844a", source, "--vcd", path, "--inside", *window, "--json").json
    assert report["clocks_evaluated"] < 10**6 and report["mismatch"] is None
    vcd = read(path)
    assert len(rises(vcd)) == 1200 and edges(vcd, "decoder.step") == pytest.approx([step], abs=1e-6)
