"""`backlit check` as text and JSON."""

import json
import subprocess
import sys

import pytest

from backlit_model.timing import Events
from backlit_model.waveform import US
from backlit_sim import report
from tests.check.waves import INTERRUPTED, built, dc, parsed, section, vcd


def test_a_stretched_pulse_as_text(check):
    outcome = check("mic2844a", vcd(*INTERRUPTED))
    assert outcome.status == 1
    assert outcome.out.split("\n\n")[1:4] == [
        "Timeline, with each channel's average current\n"
        "   2.180 ms  on at 48                                                 20 mA  held for 2.91 ms\n"
        "   5.086 ms  down from 48 to 37 in 11 steps (1 step lost) (unsure)  5.08 mA  held to the end\n"
        "  10.366 ms  end: on at 37, Count Down (unsure)",
        "Findings\n"
        "  5.146 ms  error t_PROG_LOW: DC was low for 59.7 µs (allowed: 2 to 32 µs or 100 to 160 µs).\n"
        "            The chip ignores the next falling edge, so one step is lost.",
        "Margins\n"
        "               allowed          shortest    margin  longest    margin  tightest at\n"
        "  t_PROG_LOW   2 to 32 µs          10 µs     +8 µs  59.7 µs  -27.7 µs     5.146 ms\n"
        "  t_PROG_HIGH  2 to 32 µs          10 µs     +8 µs    10 µs    +22 µs     5.076 ms\n"
        "  t_START_UP   at least 140 µs   3.03 ms  +2.89 ms                        2.040 ms",
    ]
    assert outcome.out.endswith("\n1 error.\n")


def test_a_stretched_pulse_as_json_on_the_inputs_own_axis(check):
    outcome = check("MIC2844A", vcd(*INTERRUPTED, start=1000), "--json")
    result = outcome.json
    assert (outcome.status, outcome.err, result["schema"], result["chip"]) == (1, "", 1, "mic2844a")
    assert (result["start_s"], result["duration_s"]) == (0.001, 0.01036569)
    assert result["events"][:2] == [
        {"t_s": 0.00318, "kind": "start", "level": 48},
        {"t_s": 0.006086, "kind": "level", "level": 47},
    ]
    assert result["findings"] == [
        {
            "t_s": 0.006146,
            "rule": "t_PROG_LOW",
            "severity": "error",
            "measured_s": 5.969e-05,
            "allowed_s": [[2e-6, 32e-6], [100e-6, 160e-6]],
            "message": "DC was low for 59.7 µs (allowed: 2 to 32 µs or 100 to 160 µs)."
            " The chip ignores the next falling edge, so one step is lost.",
        }
    ]
    assert json.dumps(result["final"]) == '{"active": true, "level": 37, "count_up": false, "unsure": true}'
    assert [channel["name"] for channel in result["channels"]] == ["D1", "D2", "D3", "D4", "D5", "D6"]
    assert min(margin["margin_s"] for margin in result["margins"]) == -27.69e-6


def test_pump_events_as_json_and_a_warning_is_status_0(check):
    outcome = check("adm8843", "high main 1ms\nsupply 5V\nlow main 20ms\nhigh sub 1ms", "--json")
    assert outcome.json["events"] == [
        {"t_s": 0, "kind": "pump_on"},
        {"t_s": 0.001, "kind": "gain", "gain": 0, "gain_factor": 1},
        {"t_s": 0.016, "kind": "pump_off"},
        {"t_s": 0.021, "kind": "pump_on"},
    ]
    assert outcome.json["final"] == {"pump_en": True, "gain": 0, "gain_factor": 1, "unsure": False}
    assert (outcome.status, outcome.json["warnings"]) == (0, 1)


@pytest.mark.parametrize(
    ("initial", "flags", "level", "assumed"),
    [
        (True, "", 47, True),
        (True, "--start-level 0", 48, False),
        (True, "--start-mode up", 0, False),
        (False, "--start-level 20 --start-mode UP", 22, False),
    ],
)
def test_starting_state(check, initial, flags, level, assumed):
    result = check(
        "mic2844a", vcd(*[10] * (5 - initial), 500, initial=initial), *flags.split(), "--json"
    ).json
    assert {event["kind"] for event in result["events"]} == {"level"}
    assert result["final"]["level"] == level
    assert any("assumed to be on at level 48" in note for note in result["notes"]) == assumed


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("low 1ms", ["end: off"]),
        ("high 20us\nlow 10us\nhigh 20us", ["end: not yet on, preset to 47"]),
        (
            "preset 39\ndown 9\nlevel 2\nshutdown",
            [
                "on, preset to 39 6.58 mA",
                "down from 39 to 30 in 9 steps 1.83 mA",
                "Count Up",
                "up from 30 to 2 in 21 steps, rolling over 7.2 mA held for 1.47 ms",
                "shutdown held to the end",
                "end: off",
            ],
        ),
        (
            "high 20us\nlow 60us\nhigh 10us\nlow 10us\nhigh 1ms",
            [
                "on, preset to 47 (1 step lost) (unsure) 18 mA held to the end",
                "end: on at 47, Count Down (unsure)",
            ],
        ),
        (
            "preset 48\nrepeat 10\ndown 2\nwait 9.75ms\nend\nwait 1s\ndown 2\nwait 1ms\ndown 2",
            [
                "on at 48 20 mA",
                "down from 48 to 46 in 2 steps 16 mA held for 9.98 ms",
                "46 down to 28, 2 levels every 10 ms 1.33 mA held for 1.01 s",
                "down from 28 to 26 in 2 steps 1 mA held for 1.23 ms",
                "down from 26 to 24 in 2 steps 0.667 mA held to the end",
                "end: on at 24, Count Down",
            ],
        ),
        (
            "repeat 500\npreset 44\nshutdown\nend\npreset 48",
            [
                "on, preset to 44 12 mA held for 1.32 ms",
                "shutdown",
                "... the last 2 lines repeat 499 more times",
                "on at 48 20 mA held to the end",
                "end: on at 48, Count Down",
            ],
        ),
    ],
)
def test_the_timeline_reads_as_a_person_would_tell_it(check, text, lines):
    assert section(check("mic2844a", text), "Timeline") == lines


def test_the_timeline_of_a_pump(check):
    text = "supply 5V\npwm main 146Hz 3% 500ms\nlow main 100ms\nsupply 3V\nhigh sub 1s\n"
    text += "low sub 1ms\npwm sub 2kHz 10% 10ms\npwm sub 2kHz 90% 10ms\npwm sub 20kHz 50% 1ms"
    assert section(check("adm8846", text), "Timeline") == [
        "start: gain 1×",
        "pump on",
        "main PWM for 493 ms at 146 Hz, duty 3 %",
        "pump off",
        "pump on",
        "gain 2×",
        "sub on for 1 s",
        "sub PWM for 19.9 ms at 2 kHz, duty 10 % to 90 %",
        "sub PWM for 975 µs at 20 kHz, duty 50 %",
        "end: pump on, gain 2×",
    ]


def test_text_is_bounded_and_json_is_complete(check):
    widths = [100, 1000]
    for burst in range(12_000):
        widths += [*[10, 10] * (2 + burst % 11), 40 + burst % 50, 10, 60, 300]
    capture = vcd(*widths)
    text, result = (check("mic2844a", capture, *flags) for flags in ([], ["--json"]))
    assert (len(section(text, "Timeline")), len(section(text, "Findings"))) == (42, 6)
    assert "... 11,999 more (40 µs to 89 µs)" in text.out
    assert "--json lists every event" in text.out
    assert text.out.endswith("24,000 errors.\n")
    result = result.json
    assert len(result["findings"]) == result["errors"] == 24_000
    assert len(result["events"]) == 1 + sum(2 + burst % 11 for burst in range(12_000))


def test_a_few_repeats_are_listed(check):
    assert "  2.160 ms  ... again (70 µs)\n" in check("mic2844a", vcd(100, 1000, 60, 1000, 70, 1000)).out


def test_a_file_name_cannot_steer_the_terminal(check):
    assert r"a\x1b[2J.vcd" in check("mic2844a", vcd(10, 10), name="a\x1b[2J.vcd").out


@pytest.mark.parametrize(
    ("chip", "flags", "cause"),
    [
        ("mic2845", "", "unknown chip"),
        ("mic2844a", "--clock 5.9MHz", "6 to 200 MHz"),
        ("mic2844a", "--start-level 49", "0 to 48"),
        ("adm8843", "--start-mode up", "for the MIC2844A"),
        ("mic2844a", "--rset 20.5", "need their k"),
        ("mic2844a", "--vcc 3600", "0 to 8.191 V"),
        ("adm8843", "--open FB5", "has FB1 to FB4"),
        ("mic2844a", "--open D1 --parallel D1,D2", "D1 is named twice"),
        ("mic2844a", "--parallel D1", "two or more"),
        ("mic2844a", "--json --html .", "cannot write"),
    ],
)
def test_bad_arguments(check, chip, flags, cause):
    outcome = check(chip, "wait 1ms", *flags.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err


def test_what_a_core_did_replaces_what_the_model_expects(capsys):
    seen = report.Observed(
        Events.by_kind({"start": ([250 * US], 7)}),
        {"active": True, "level": 7, "count_up": False},
        report.OnTime(100, [10] * 6, [50] * 6),
        {"engine": "test"},
        "They differ.",
    )
    result = built("mic2844a", dc(*INTERRUPTED), seen)
    report.emit(result, parsed("--json"))
    printed = json.loads(capsys.readouterr().out)
    assert printed["events"] == [{"t_s": 0.00025, "kind": "start", "level": 7}]
    assert (printed["final"]["level"], printed["engine"], printed["errors"]) == (7, "test", 1)
    assert (printed["channels"][0]["duty"], printed["channels"][0]["avg_ma"]) == (0.6, 8)
    report.emit(result, parsed())
    assert capsys.readouterr().out.endswith("1 error.\nThey differ.\n")


def test_check_imports_nothing_slow_and_no_other_reader(tmp_path):
    (tmp_path / "in.vcd").write_text(vcd(10, 500))
    script = (
        "import sys, backlit_sim.cli as cli; cli.main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "check", "mic2844a", tmp_path / "in.vcd"],
        capture_output=True,
        text=True,
    )
    assert "No findings" in done.stdout
    loaded = set(done.stderr.split())
    assert not loaded & {"plotly", "amaranth", "cocotb", "numpy.ma"}
    assert "backlit_sim.inputs.vcd" in loaded
    assert not loaded & {"pywellen", "backlit_sim.inputs.sigrok", "backlit_sim.inputs.table"}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (
            "high 20us\nlow 10us\nhigh",
            "ends at the last edge, before t_START_UP. If DC stays high, the chip lights at level 47",
        ),
        ("high 100us", "ends 100 µs after the last edge, before t_START_UP"),
        ("preset 40\nlow 1ms", "If it stays low, the chip switches off"),
        ("repeat 60\nhigh 5us\nlow 5us\nhigh 20us\nlow 20us\nend\nhigh 1ms", "120 pulses without a pause"),
        ("preset 40", None),
        ("preset 40\nshutdown", None),
    ],
)
def test_what_the_timeline_leaves_open_is_a_note(check, text, note):
    assert [note in said for said in check("mic2844a", text, "--json").json["notes"]] == [True] * bool(note)


@pytest.mark.parametrize(
    "changes",
    [
        "#0 x! #5000",
        "#0 0! #100 1! #1000 0! #1005 $dumpoff x! $end #2000 $dumpon 1! $end #3000 0! #3060 1! #5000",
    ],
)
def test_what_could_not_be_read_is_never_a_clean_report(check, changes):
    text = f"$timescale 1us $end $var wire 1 ! {{pin}} $end $enddefinitions $end {changes}\n"
    assert [found["rule"] for found in check("mic2844a", text, "--json").json["findings"]] == ["unchecked"]
    assert check("mic2844a", text).out.endswith("1 warning.\n")


def test_a_margin_shows_the_digits_by_which_a_limit_is_missed(check):
    assert "at least 1.5 ms 1.499 ms -1 µs" in " ".join(
        check("cat4004", "high 20us\nlow 1499us\nhigh 1ms").out.split()
    )
