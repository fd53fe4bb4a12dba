"""`backlit run`: its report, its starting states and its refusals."""

import pytest

from backlit_model import mic2844a
from backlit_sim.simulation.engines import toolchain
from tests.run.wave_files import edges, read

pytestmark = pytest.mark.needs("c++")


@pytest.mark.parametrize("clock", ["12MHz", "7.3728MHz"])
@pytest.mark.parametrize(
    ("chip", "example"),
    [
        ("mic2844a", "mic2844a_tour"),
        ("MIC2844A", "mic2844a_mistakes"),
        ("adm8843", "adm884x_tour"),
        ("adm8846", "adm884x_mistakes"),
        ("aw9364", "pulse_counter_tour"),
    ],
)
def test_run_reports_what_check_does(backlit, chip, example, clock):
    run, check = (
        backlit(verb, chip, f"example:{example}", "--clock", clock, "--json") for verb in ("run", "check")
    )
    assert run.status == 0 and run.json["mismatch"] is None
    assert run.json["final"] == check.json["final"] and run.json["findings"] == check.json["findings"]
    assert len(run.json["events"]) > 1
    for seen, expected in zip(run.json["events"], check.json["events"], strict=True):
        assert seen == expected | {"t_s": pytest.approx(expected["t_s"], abs=2e-6)}
    for seen, expected in zip(run.json["channels"], check.json["channels"], strict=True):
        assert seen["duty"] == pytest.approx(expected["duty"], abs=2e-3)
        assert seen["avg_ma"] == pytest.approx(expected["avg_ma"], abs=0.04)


def test_a_capture_that_starts_low_starts_off(backlit, capture):
    report = backlit("run", "mic2844a", capture("dc", 0, [0, 1000, 2000]), "--json").json
    assert report["events"] == [{"t_s": pytest.approx(1140e-6, abs=1e-6), "kind": "start", "level": 48}]
    assert report["channels"][0]["duty"] == pytest.approx(0.43, abs=1e-3)


def test_a_capture_that_starts_high_is_on_at_48_and_says_so(backlit, capture):
    path = capture("dc", 1, [0, 1000])
    report = backlit("run", "mic2844a", path, "--json").json
    assert report["events"] == [] and [channel["duty"] for channel in report["channels"]] == [1] * 6
    assert "assumed to be on at level 48" in backlit("run", "mic2844a", path).out


@pytest.mark.parametrize(("mode", "level"), [("up", 21), ("down", 19)])
def test_start_level_and_mode_override_the_assumption(backlit, capture, mode, level):
    path = capture("dc", 1, [-500, 0, 10, 20, 30, 100])
    report = backlit("run", "mic2844a", path, "--start-level", 20, "--start-mode", mode, "--json").json
    assert report["final"] == {"active": True, "level": level, "count_up": mode == "up", "unsure": False}
    assert [event["t_s"] for event in report["events"]] == [pytest.approx(20e-6, abs=1e-6)]


@pytest.mark.parametrize("flags", [[], ["--tolerance", "0.1"]])
def test_d1_begins_its_period_with_a_capture_that_starts_on(backlit, capture, flags):
    report = backlit(
        "run", "mic2844a", capture("dc", 1, [0, 200]), "--start-level", 34, "--json", *flags
    ).json
    assert [channel["duty"] for channel in report["channels"]] == [1, 0, 0, 0, 0, 0]


def test_soft_start_periods_reaches_the_core(backlit, scenario, tmp_path):
    path, source = tmp_path / "w.vcd", scenario("wait 1us\nhigh main 1ms")
    assert backlit("run", "adm8846", source, "--vcd", path, "--soft-start-periods", 30).status == 0
    length = edges(read(path), "soft_start", to=0) - edges(read(path), "soft_start")
    assert length == pytest.approx([30 / 1.5e6], abs=1e-7)


def test_an_edge_at_the_very_end_counts(backlit, scenario):
    path = scenario("preset 48\nlow 10us\nhigh 10us\nlow 1ns")
    assert backlit("run", "mic2844a", path, "--json").json["final"]["level"] == 47


def test_a_difference_from_the_model_is_status_3_with_its_place(backlit, scenario, monkeypatch):
    monkeypatch.setattr(mic2844a.MIC2844A, "T_START_UP_US", 150)
    outcome = backlit("run", "mic2844a", scenario("wait 1ms\nhigh 1ms"), "--json")
    assert outcome.status == 3
    assert outcome.json["mismatch"] == {
        "t_s": pytest.approx(1140e-6, abs=1e-6),
        "signal": "d",
        "expected": 0,
        "seen": 63,
    }
    assert "at 1.14025 ms, d is 63, but the model expects 0" in outcome.err
    assert not outcome.json["passed"]
    assert backlit("run", "mic2844a", scenario("high 1ms"), "--expect", "3", "--strict").status == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["mic9999", "example:mic2844a_tour"], "unknown chip 'mic9999'"),
        (["mic2844a", "absent.vcd"], "absent.vcd"),
        (["mic2844a", "example:mic2844a_tour", "--clock", "5MHz"], "6 to 200 MHz"),
        (["mic2844a", "example:mic2844a_tour", "--clock", "25"], "did you mean 25MHz?"),
        (["mic2844a", "example:mic2844a_tour", "--signals", "dc"], "need --vcd"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "w.vcd", "--signals", "dc,D7"], "no 'D7': choose"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "w.vcd", "--signals", ""], "no '': choose"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "w.FST"], "plain VCD only"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "w.vcd.gz"], "plain VCD only"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "-"], "standard output is taken"),
        (["mic2844a", "example:mic2844a_tour", "--from", "1ms"], "need --vcd"),
        (["mic2844a", "example:mic2844a_tour", "--inside"], "need --vcd"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "w.vcd", "--signals", "clk"], "--inside adds clk"),
        (["aw9364", "example:pulse_counter_tour", "--vcd", "w", "--inside", "--signals", "lo"], "inside: "),
        (["aw9364", "example:pulse_counter_tour", "--vcd", "w", "--inside", "--engine", "icarus"], "cxxrtl"),
        (["mic2844a", "example:mic2844a_tour", "--tolerance", "0.4"], "from 0 to 0.3"),
        (["mic2844a", "example:mic2844a_tour", "--tolerance", "nan"], "from 0 to 0.3"),
        (["mic2844a", "example:mic2844a_tour", "--soft-start-periods", "4"], "is for adm8843 and adm8846"),
        (["adm8846", "example:adm884x_tour", "--soft-start-periods", "0"], "from 1 to 20000"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "w.vcd", "--from", "1s"], "leave nothing"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "no/folder/w.vcd"], "cannot write"),
        (["mic2844a", "example:mic2844a_tour", "--vcd", "w.gtkw"], "save file"),
        (["mic2844a", "absent.vcd", "--vcd", "o", "--html", "o"], "--vcd and --html would overwrite"),
        (["mic2844a", "absent.vcd", "--vcd", "o", "--html", "x/../o"], "--vcd and --html would overwrite"),
        (["mic2844a", "absent.vcd", "--vcd", "o.vcd", "--html", "o.gtkw"], "save file and --html would"),
    ],
)
def test_unusable_arguments_get_one_line_and_status_2(backlit, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    outcome = backlit("run", *words)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err and outcome.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_a_missing_channel_lists_those_there_are(backlit, capture):
    outcome = backlit("run", "adm8846", capture("Red", 0, [0, 10, 20]))
    assert outcome.status == 2 and "Red" in outcome.err


def test_two_names_for_one_output_are_refused_but_a_device_may_be_shared(backlit, scenario, tmp_path):
    (waves := tmp_path / "w.vcd").write_text("kept")
    (tmp_path / "link").hardlink_to(waves)
    outcome = backlit("run", "mic2844a", scenario("high 1ms"), "--vcd", waves, "--html", tmp_path / "link")
    assert (outcome.status, waves.read_text()) == (2, "kept")
    outcome = backlit("run", "mic2844a", scenario("high 1ms"), "--vcd", "/dev/null", "--html", "/dev/null")
    assert outcome.status == 0


def test_an_output_never_replaces_the_input(backlit, capture):
    path = capture("dc", 0, [0, 10, 20])
    before = path.read_text()
    for words in ("run", "--vcd"), ("run", "--html"), ("check", "--html"):
        outcome = backlit(words[0], "mic2844a", path, words[1], path)
        assert outcome.status == 2 and "is the input" in outcome.err
    assert path.read_text() == before


@pytest.mark.parametrize(
    ("flags", "way_out"),
    [(["--engine", "amaranth"], "backlit check"), (["--vcd", "w.vcd"], "--from and --to")],
)
def test_a_run_past_the_limit_is_refused_at_once(backlit, scenario, tmp_path, monkeypatch, flags, way_out):
    monkeypatch.chdir(tmp_path)
    outcome = backlit("run", "mic2844a", scenario("high 1h"), *flags)
    assert outcome.status == 2 and "10,000,000,000 clocks" in outcome.err and way_out in outcome.err


@pytest.mark.parametrize(("engine", "message"), [("icarus", "iverilog"), ("verilator", "make")])
def test_a_missing_simulator_is_named(backlit, monkeypatch, engine, message):
    monkeypatch.setenv("PATH", "")
    toolchain.find_icarus.cache_clear()
    toolchain.find_verilator.cache_clear()
    outcome = backlit("run", "mic2844a", "example:mic2844a_tour", "--engine", engine)
    assert outcome.status == 2 and message in outcome.err
