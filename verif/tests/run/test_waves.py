"""The VCDs, read back with vcdvcd and measured against the datasheets."""

import re
import subprocess

import numpy as np
import pytest
import pywellen

import backlit_sim
from backlit_model.mic2844a import MIC2844A
from backlit_sim.chips import CHIPS
from backlit_sim.simulation.cores import Core
from tests.benches.regression import run_bench
from tests.run.wave_files import SaveFile, assert_save_file_matches, edges, read


@pytest.mark.needs("c++")
def test_mic2844a_waves_show_t_start_up_700_hz_and_60_degrees(backlit, scenario, tmp_path):
    path = tmp_path / "my waves.vcd"
    assert backlit("run", "mic2844a", scenario("wait 1ms\npreset 39\nwait 8ms"), "--vcd", path).status == 0
    vcd = read(path)
    assert 140e-6 <= edges(vcd, "active")[0] - edges(vcd, "dc")[-1] <= 141e-6
    d1, d2 = edges(vcd, "d", 0), edges(vcd, "d", 1)
    assert 1 / np.diff(d1) == pytest.approx(700, rel=0.01)
    assert (d2[0] - d1[0]) / (d1[1] - d1[0]) * 360 == pytest.approx(60, abs=0.01)
    assert [int(value, 2) for _, value in vcd["mic2844a.state[1:0]"].tv] == [0, 1, 2]
    save = assert_save_file_matches(path, ["dc", "state", "peak_full", "level", "count_up", "active"])
    assert (save.traces["D1"], save.traces["D6"]) == ("(5)mic2844a.d[5:0]", "(0)mic2844a.d[5:0]")
    assert save.value_names == {"state": ["0 OFF", "1 STARTING", "2 ON"]}
    assert (save.analog, save.markers) == ({"level"}, [])


@pytest.mark.needs("c++")
@pytest.mark.parametrize(("chip", "clock"), [("adm8846", "12MHz"), ("adm8843", "7.3728MHz")])
def test_adm_waves_show_t_cp_and_1_5_mhz(backlit, scenario, tmp_path, chip, clock):
    path, source = tmp_path / "w.vcd", scenario("wait 10us\nhigh main 0.1ms\nlow main 16ms")
    assert backlit("run", chip, source, "--vcd", path, "--clock", clock).status == 0
    vcd = read(path)
    assert 15e-3 <= edges(vcd, "pump_en", to=0)[0] - edges(vcd, "ctrl2", to=0)[0] <= 15.002e-3
    assert 1 / np.diff(edges(vcd, "pump_clk")).mean() == pytest.approx(
        1.5e6, rel=1e-6 if clock == "12MHz" else 5e-3
    )
    save = assert_save_file_matches(path, ["ctrl1", "ctrl2", "FB1", "FB4", "pump_clk", "pump_phase[1]"])
    assert (save.analog, save.value_names) == ({"vcc_mv"}, {"gain": ["0 1x", "1 1.5x", "2 2x"]})


@pytest.mark.needs("c++")
def test_from_and_to_cut_a_window_on_the_inputs_own_axis(backlit, scenario, tmp_path):
    path = tmp_path / "w.vcd"
    backlit(
        "run", "mic2844a", scenario("preset 30\nwait 60ms"), "--vcd", path, "--from", "20ms", "--to", "50ms"
    )
    vcd = read(path)
    assert vcd["mic2844a.level[5:0]"].tv == [(20_000_000, "11110")] and vcd.endtime == 50_000_000
    assert len(edges(vcd, "d")) == 21
    assert_save_file_matches(path, ["D1"])


@pytest.mark.needs("c++")
def test_waves_before_time_zero_open_in_wellen_and_keep_their_times(backlit, capture, tmp_path):
    path = tmp_path / "w.vcd"
    source = capture("ctrl2", 0, [-100, -40, -39, -38, -20, 50])
    ran = backlit("run", "adm8846", source, "--vcd", path, "--from", "-50us", "--json").json
    [pin] = [each for each in pywellen.Waveform(str(path)).all_vars() if each.name == "ctrl2"]
    assert list(pin.signal)[:2] == [(0, 0), (10_000, 1)]
    assert SaveFile(path).markers == [(10_000, "f_PWM"), (50_000, "time zero")]
    assert backlit("check", "adm8846", path, "--json").json["findings"] == ran["findings"]


@pytest.mark.needs("c++")
@pytest.mark.parametrize(("window", "count"), [({}, 5), ({"from_": "2.23ms", "to": "7ms"}, 3)])
def test_each_finding_in_the_waves_has_a_marker(tmp_path, window, count):
    report = backlit_sim.run("mic2844a", "example:mic2844a_mistakes", vcd=tmp_path / "w.vcd", **window)
    first, last = (2_230_000, 7_000_000) if window else (0, 10**9)
    found = [(each.time // 1000, each.rule) for each in report.findings if first <= each.time // 1000 <= last]
    assert SaveFile(tmp_path / "w.vcd").markers == found and len(found) >= count


@pytest.mark.needs("c++")
def test_a_common_fault_shares_markers_and_hides_no_rare_one(backlit, tmp_path):
    path = tmp_path / "w.vcd"
    outcome = backlit("run", "adm8846", "example:adm884x_mistakes", "--vcd", path, "--signals", "ctrl2")
    assert [label for _, label in SaveFile(path).markers] == ["f_PWM x500", "f_PWM", "t_CP"]
    assert "markers" not in outcome.err


@pytest.mark.needs("c++")
def test_findings_that_get_no_marker_are_counted(backlit, scenario, tmp_path):
    faults = "".join(f"low 60us\nhigh {n + 2}00us\nlow 300us\nhigh 1ms\n" for n in range(20))
    source = scenario(f"preset 30\n{faults}low 1ms\nhigh 1ms")
    outcome = backlit("run", "mic2844a", source, "--vcd", tmp_path / "w.vcd", "--json")
    labels = [label.partition(" x") for _, label in SaveFile(tmp_path / "w.vcd").markers]
    left = len(outcome.json["findings"]) - sum(int(count or 1) for *_, count in labels)
    assert (
        len(labels) == 26 and labels[-1][0] == "t_SHUTDOWN" and f" {left} findings have none" in outcome.err
    )


@pytest.mark.needs("c++")
def test_a_mismatch_has_a_marker(backlit, scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(MIC2844A, "T_START_UP_US", 150)
    backlit("run", "mic2844a", scenario("wait 1ms\nhigh 1ms"), "--vcd", tmp_path / "w.vcd")
    assert SaveFile(tmp_path / "w.vcd").markers == [(pytest.approx(1_140_000, abs=500), "mismatch")]


@pytest.mark.needs("c++")
@pytest.mark.parametrize("flags", [[], ["--inside"], ["--signals", "active,dc"]])
def test_waves_with_a_mismatch_have_the_expected_outputs(backlit, scenario, tmp_path, monkeypatch, flags):
    monkeypatch.setattr(MIC2844A, "T_START_UP_US", 150)
    path = tmp_path / "w.vcd"
    assert backlit("run", "mic2844a", scenario("wait 1ms\nhigh 1ms"), "--vcd", path, *flags).status == 3
    vcd, save = read(path), assert_save_file_matches(path, ["active", "expected active"])
    (seen, _), (expected, _) = vcd["mic2844a.active"].tv[1], vcd["mic2844a.expected.active"].tv[1]
    assert expected - seen == 10_000 and save.cursor == seen
    rows = list(save.traces)
    assert rows[rows.index("active") + 1] == "expected active"
    assert ("expected D1" in rows) == ("--signals" not in flags) and "expected dc" not in rows


@pytest.mark.needs("c++")
def test_expected_outputs_change_while_the_core_rests(backlit, scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(MIC2844A, "T_SHUTDOWN_US", 50_000)
    backlit("run", "mic2844a", scenario("high 1ms\nlow 100ms"), "--vcd", tmp_path / "w.vcd")
    assert edges(read(tmp_path / "w.vcd"), "expected.active", to=0) == pytest.approx([51e-3], abs=1e-6)


@pytest.mark.needs("c++")
@pytest.mark.parametrize("signals", ["CTRL2, fb4,gain,ctrl2", ["ctrl2", "FB4", "gain"]])
def test_signals_chooses_ports_and_channels(tmp_path, signals):
    whole, part = tmp_path / "whole.vcd", tmp_path / "part.vcd"
    backlit_sim.run("adm8846", "example:adm884x_tour", vcd=whole, from_="4ms", to="7ms")
    backlit_sim.run("adm8846", "example:adm884x_tour", vcd=part, from_="4ms", to="7ms", signals=signals)
    assert read(part).signals == ["adm8846.ctrl2", "adm8846.FB4", "adm8846.gain[1:0]"]
    assert list(edges(read(part), "FB4")) == list(edges(read(whole), "fb", 3)) != []
    assert part.stat().st_size < whole.stat().st_size / 100
    assert set(assert_save_file_matches(part, []).traces) == {"ctrl2", "FB4", "gain"}


@pytest.mark.needs("c++")
def test_channels_that_share_a_port_can_be_chosen(scenario, tmp_path):
    path = tmp_path / "w.vcd"
    backlit_sim.run("aw9364", scenario("wait 1ms\nhigh 1ms"), vcd=path, signals="level,LED4")
    assert edges(read(path), "LED4") == pytest.approx([1e-3], abs=1e-6)
    assert assert_save_file_matches(path, ["LED4"]).analog == {"level"}


@pytest.mark.needs("c++")
@pytest.mark.parametrize("above", ["state", "level"])
def test_channels_do_not_take_the_style_of_the_trace_above(scenario, tmp_path, above):
    backlit_sim.run("mic2844a", scenario("high 1ms"), vcd=tmp_path / "w.vcd", signals=[above, "d"])
    assert "@28\n+{D1} " in SaveFile(tmp_path / "w.vcd").text  # plain binary


@pytest.mark.needs("c++", "sigrok")
def test_sigrok_measures_the_duty_of_a_channel(backlit, scenario, tmp_path):
    path = tmp_path / "w.vcd"
    backlit("run", "mic2844a", scenario("preset 39\nwait 8ms"), "--vcd", path, "--signals", "dc,D1")
    command = ["sigrok-cli", "-i", path, "-I", "vcd", "-P", "pwm:data=D1", "-A", "pwm=duty-cycle"]
    duties = re.findall(r"([\d.]+)%", subprocess.check_output(command, text=True))
    assert len(duties) > 3 and list(map(float, duties)) == pytest.approx([32.92] * len(duties), abs=0.01)


@pytest.mark.needs("c++")
@pytest.mark.parametrize("name", ["w.gtkw", "w.state.txt"])
@pytest.mark.parametrize("change", ["{}-mine\n", "-mine\n{}", "mine"])
def test_a_file_that_the_user_changed_is_kept(backlit, scenario, tmp_path, name, change):
    def run(length):
        outcome = backlit("run", "mic2844a", scenario(f"high {length}"), "--vcd", tmp_path / "w.vcd")
        assert outcome.status == 0
        return f"{name} has been changed" in outcome.err

    assert not run("1ms") and not run("2ms")
    assert_save_file_matches(tmp_path / "w.vcd", ["dc"])
    (tmp_path / name).write_text(mine := change.format((tmp_path / name).read_text()))
    assert run("3ms") and (tmp_path / name).read_text() == mine
    assert read(tmp_path / "w.vcd").endtime > 2_900_000


@pytest.mark.parametrize("chip", CHIPS.values(), ids=CHIPS)
def test_a_layout_has_every_signal_of_its_chip(chip):
    assert set(chip.waves) == {*chip.part.inputs.widths, *chip.watched.widths} - {"rst"}


@pytest.mark.needs("c++")
def test_our_own_waves_are_an_input(backlit, tmp_path):
    path = tmp_path / "w.vcd"
    ran = backlit("run", "mic2844a", "example:mic2844a_tour", "--vcd", path, "--json").json
    assert backlit("check", "mic2844a", path, "--json").json["final"] == ran["final"]


@pytest.mark.parametrize(
    "simulator",
    [
        pytest.param("icarus", marks=pytest.mark.needs("icarus")),
        pytest.param("verilator", marks=[pytest.mark.needs("verilator"), pytest.mark.slow]),
    ],
)
def test_waves_1_dumps_a_cocotb_bench(simulator, tmp_path, monkeypatch):
    monkeypatch.setenv("WAVES", "1")
    test = "starts_at_full_brightness_after_t_start_up"
    run_bench(simulator, Core("mic2844a"), "mic2844a_protocol", tmp_path, testcase=test)
    vcd = read(tmp_path / "waves.vcd")
    assert 140e-6 <= edges(vcd, "active")[0] - edges(vcd, "dc")[0] <= 141e-6
    save = assert_save_file_matches(tmp_path / "waves.vcd", ["clk", "dc", "state", "D1", "level"])
    assert save.analog == {"level"} and "state" in save.value_names
    assert len(edges(vcd, "core.decoder_on")) == 1 and "core" in save.folded
