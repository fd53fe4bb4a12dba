"""The VCDs, read back with vcdvcd and measured against the datasheets."""

import re
import signal

import numpy as np
import pytest

from backlit_sim.simulation.cores import Core
from tests.benches.regression import run_bench


def read(path):
    before = signal.getsignal(signal.SIGPIPE)
    from vcdvcd import VCDVCD

    signal.signal(signal.SIGPIPE, before)  # the import resets it
    return VCDVCD(str(path))


def edges(vcd, name, bit=0, to=1):
    """The seconds at which a bit of the signal goes to that value."""
    [full] = [signal for signal in vcd.signals if re.search(rf"\.{name}(\[|$)", signal)]
    times, values = np.array(
        [(t, int(value, 2) >> bit & 1) for t, value in vcd[full].tv if "x" not in value]
    ).T
    return times[1:][(np.diff(values) != 0) & (values[1:] == to)] * float(vcd.timescale["timescale"])


def assert_save_file_matches(path, names):
    lines = path.with_suffix(".gtkw").read_text().splitlines()
    assert lines[:2] == [f'[dumpfile] "{path}"', f'[savefile] "{path.with_suffix(".gtkw")}"']
    traces = {re.sub(r"^\(\d+\)", "", line) for line in lines if line[0] not in "[*@-"}
    assert traces <= set(read(path).signals)
    assert {re.sub(r".*\.|\[.*", "", trace) for trace in traces} >= set(names)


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
    assert_save_file_matches(path, ["dc", "state", "d", "peak_full", "level", "count_up", "active"])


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
    assert_save_file_matches(
        path, ["ctrl1", "ctrl2", "vcc_mv", "fb", "pump_en", "pump_clk", "pump_phase", "gain"]
    )


@pytest.mark.needs("c++")
def test_from_and_to_cut_a_window_on_the_inputs_own_axis(backlit, scenario, tmp_path):
    path = tmp_path / "w.vcd"
    backlit(
        "run", "mic2844a", scenario("preset 30\nwait 60ms"), "--vcd", path, "--from", "20ms", "--to", "50ms"
    )
    vcd = read(path)
    assert vcd["mic2844a.level[5:0]"].tv == [(20_000_000, "11110")] and vcd.endtime == 50_000_000
    assert len(edges(vcd, "d")) == 21


@pytest.mark.needs("c++")
def test_negative_times_are_carried_by_timezero(backlit, capture, tmp_path):
    path = tmp_path / "w.vcd"
    backlit("run", "adm8846", capture("ctrl2", 0, [-100, -40, 50]), "--vcd", path, "--from", "-50us")
    assert "$timezero -50000 $end" in path.read_text()
    assert edges(read(path), "ctrl2") == pytest.approx([10e-6])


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
    assert_save_file_matches(tmp_path / "waves.vcd", ["clk", "dc", "state", "d", "level"])
