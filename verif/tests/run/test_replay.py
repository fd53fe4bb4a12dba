"""Replay changes nothing but the time that a run takes, and hides no fault."""

import random
from dataclasses import replace

import numpy as np
import pytest

from backlit_model.clocking import ResettableModel
from backlit_model.layout import Layout
from backlit_model.mismatch import first_mismatch, first_mismatch_with
from backlit_model.trace import Burst, Changes, Prediction, Wave
from backlit_model.waveform import SECOND, Line, Stimulus
from backlit_sim.simulation.block import Block
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines import choice, replay
from backlit_sim.simulation.engines.cxxrtl import compiled
from backlit_sim.simulation.observer import Observer
from backlit_sim.simulation.schedule import Schedule
from tests.benches.regression import SEED

pytestmark = pytest.mark.needs("c++")

#: Each `{}` is a long wait.
SCENARIOS = {
    "mic2844a": "preset 39\nwait {}\none-step up\nwait {}\nlevel 3\nwait {}\nlow {}\nhigh {}",
    "adm8846": "high main {}\nsupply 5V\nwait {}\nlow main 16ms\nwait {}\npwm sub 1kHz 30% {}\nhigh sub {}",
    "aw9364": "wait {}\nhigh {}\nlow 10us\nhigh {}\nlow {}\nhigh {}",
}


@pytest.fixture
def rng():
    print(f"SEED={SEED}")
    return random.Random(SEED)


@pytest.mark.parametrize("window", [(), ("--from", "9.87654ms", "--to", "61.2345ms")])
@pytest.mark.parametrize(
    ("chip", "clock"), [*((chip, "12MHz") for chip in SCENARIOS), ("adm8846", "7.3728MHz")]
)
def test_waves_and_report_are_the_same_without_replay(
    rng, backlit, scenario, tmp_path, monkeypatch, chip, clock, window
):
    path = scenario(SCENARIOS[chip].format(*(f"{rng.randrange(12_000_000, 25_000_000)}ns" for _ in range(5))))

    def run():
        report = backlit(
            "run", chip, path, "--clock", clock, "--vcd", tmp_path / "w.vcd", *window, "--json"
        ).json
        evaluated, replayed = report.pop("clocks_evaluated"), report.pop("clocks_replayed")
        assert evaluated + replayed == report["clocks"] and report["mismatch"] is None
        return replayed, report, (tmp_path / "w.vcd").read_bytes()

    replayed, *with_replay = run()
    monkeypatch.setattr(replay, "SHORTEST_HOLD", 1 << 62)
    none, *without = run()
    assert replayed > 100_000 and none == 0
    assert with_replay == without


@pytest.mark.parametrize(
    ("chip", "text", "duty", "last_event"),
    [
        ("mic2844a", "preset 34\nwait 239h\nlow 2ms", 1 / 6, "shutdown"),
        ("adm8846", "high main 60h\nlow main 179h\nhigh main 2ms", 60 / 239, "pump_on"),
    ],
)
def test_days_of_steady_input_are_replayed(backlit, scenario, chip, text, duty, last_event):
    report = backlit("run", chip, scenario(text), "--json").json
    assert report["mismatch"] is None and report["clocks_evaluated"] < 10**6
    assert report["clocks"] == pytest.approx(239 * 3600 * 12e6, abs=1e5)
    assert report["channels"][0]["duty"] == pytest.approx(duty, abs=1e-6)
    assert report["events"][-1]["kind"] == last_event
    assert report["events"][-1]["t_s"] == pytest.approx(239 * 3600, abs=3e-3)


def test_a_fault_that_no_output_shows_until_late_in_a_hold_is_caught(backlit, scenario, monkeypatch):
    core = Core("adm8843")
    ports = ", ".join(f".{name}({name})" for name in ("clk", *core.inputs.widths, *core.outputs.widths))
    declared = ", ".join(
        f"{direction} [{width - 1}:0] {name}"
        for direction, layout in (("input", core.inputs), ("output", core.outputs))
        for name, width in layout.widths.items()
    )
    faulty = f"""{core.verilog_file().read_text()}
        module faulty(input clk, {declared});
          reg [20:0] age = 0;
          always @(posedge clk) age <= age + !age[20];
          {core.name} sound({ports.replace("(ctrl2)", "(ctrl2 && age != 1000000)")});
        endmodule"""
    monkeypatch.setattr(
        choice, "compiled_core", lambda _: compiled("a fault", faulty, core.inputs, core.outputs)
    )
    outcome = backlit("run", core.name, scenario("high main 1h"), "--json")
    assert outcome.status == 3 and outcome.json["clocks_replayed"] > 0
    when = pytest.approx(1e6 / 12e6, abs=1e-6)
    assert outcome.json["mismatch"] == {"t_s": when, "signal": "fb", "expected": 0b0111, "seen": 0}


def test_one_wrong_clock_of_the_model_in_a_replayed_hour_is_caught(backlit, scenario, monkeypatch):
    predict, wrong = ResettableModel.predict, 1234 * 12_000_000

    def with_a_slip(model, inputs):
        right = predict(model, inputs)
        at = [0, wrong, wrong + 1]
        slip = Changes.from_events(at, [0, model.outputs.mask("count_up"), 0], inputs.cycles)
        return replace(right, steady=right.steady | slip)

    monkeypatch.setattr(ResettableModel, "predict", with_a_slip)
    outcome = backlit("run", "mic2844a", scenario("preset 39\nwait 1h"), "--json")
    when = pytest.approx(1234, abs=0.01)
    assert outcome.json["mismatch"] == {"t_s": when, "signal": "count_up", "expected": 1, "seen": 0}


def test_comparing_by_periods_finds_what_comparing_every_clock_does(rng):
    layout, late = Layout(a=1, b=1), 0
    for _ in range(1000):
        # Both sides begin alike, so that they part only when their periods have drifted.
        start = [rng.randrange(2) for _ in range(rng.randint(1, 4))] * 12
        seen, wave = (np.array(start[: rng.randint(1, 12)], np.uint32) for _ in range(2))
        cycles, middle, wave = 60 * len(seen), rng.randint(1, 59), Wave(Changes.from_dense(wave))
        bursts = [
            Burst(0, middle, wave, 0, 1),
            Burst(middle, cycles, wave, middle + rng.choice([0, 0, 1]), 1),
        ]
        expected = Prediction(Changes.from_events([0, rng.randint(1, 3 * cycles)], [0, 2], cycles), bursts)
        found = first_mismatch_with(layout, expected, seen, 5)
        assert found == first_mismatch(layout, expected.dense(), np.tile(seen, 60), 5)
        late += bool(found) and found.clock - 5 >= max(len(seen), wave.period.cycles)
    assert late > 50


def test_events_and_duties_inside_a_period_count_in_each_repeat(rng):
    core = Core("mic2844a")
    schedule = Schedule(core, Stimulus(0, SECOND // 20_000, {"dc": Line()}))
    words = [core.outputs.pack(active=1, level=level, d=rng.randrange(64)) for level in (5, 5, 6, 7, 7, 7, 8)]
    inputs, results = Changes.from_events([0], [0], 700), []
    for watched in words, words * 100:
        observer = Observer(schedule)
        observer.add(0, Block(inputs, np.array(watched, np.uint32)))
        results.append((list(observer.events()), observer.on_time(), observer.final()))
    assert results[0] == results[1] and len(results[0][0]) == 399


def test_a_design_with_a_memory_is_evaluated_though_its_registers_repeat():
    verilog = """
        module counts(input clk, input step, output out);
          reg [1:0] place = 0;
          reg [15:0] counts [0:3];
          integer n;
          initial for (n = 0; n < 4; n = n + 1) counts[n] = 0;
          always @(posedge clk) begin place <= place + 1; counts[place] <= counts[place] + step; end
          assign out = counts[place] == 20000;
        endmodule"""
    simulator = compiled("a memory", verilog, Layout(step=1), Layout(out=1))
    [block] = replay.replaying(simulator, Changes.from_events([0], [1], 100_000))
    assert block.watched.nonzero()[0].tolist() == [79_999, 80_000, 80_001, 80_002]
