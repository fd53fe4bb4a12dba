"""docs/findings.md lists each rule that can be reported, with its severity, and no other."""

import ast
import re
from pathlib import Path

import pytest

from backlit_sim import run

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/findings.md").read_text("utf-8")

ON = "low 1ms; high 2ms; "
VCD = "$timescale 1us $end $var wire 1 ! dc $end $enddefinitions $end "
IN_VOLTS = "Time [s],dc [V]; 0,{0}; 0.001,{1}; 0.002,{1}; 0.003,{0}; 0.006,{0}"

#: For each rule and severity: a chip and its flags, and an input with `;` between its lines.
CAUSES = {
    ("t_PROG_LOW", "error"): ("mic2844a", ON + "low 60us; high 2ms"),
    ("t_PROG_HIGH", "error"): ("mic2844a", ON + "low 10us; high 1us; low 10us; high 2ms"),
    ("t_PROG_HIGH", "warning"): ("mic2844a", ON + "low 10us; high 60us; low 10us; high 2ms"),
    ("t_MODE", "error"): ("mic2844a", ON + "low 300us; high 2ms"),
    ("t_SHUTDOWN", "error"): ("mic2844a", ON + "low 1ms; high 2ms"),
    ("t_DELAY", "error"): ("mic2844a", ON + "low 10us; high 99us; low 130us; high 2ms"),
    ("t_DELAY", "warning"): ("mic2844a", ON + "low 10us; high 100us; low 130us; high 2ms"),
    ("t_PROG_SETUP", "error"): ("mic2844a", "low 1ms; high 100us; low 10us; high 2ms"),
    ("t_START_UP", "error"): ("mic2844a", "low 1ms; high 50us; low 130us; high 2ms"),
    ("no_effect", "warning"): ("mic2844a", ON + "low 10us; high 2ms"),
    ("t_SETUP", "error"): ("cat4004", "low 1ms; high 5us; low 10us; high 2ms"),
    ("t_SETUP", "warning"): ("aw9364", "low 1ms; high 5us; low 10us; high 2ms"),
    ("t_HI", "error"): ("aw9364", ON + "low 10us; high 100ns; low 10us; high 2ms"),
    ("t_LO", "error"): ("aw9364", ON + "low 1ms; high 2ms"),
    ("PWM", "error"): ("aw9364", "pwm 5kHz 50% 100ms"),
    ("PWM", "warning"): ("aw9364", "pwm 100Hz 50% 100ms"),
    ("f_PWM", "error"): ("adm8843", "pwm main 500kHz 50% 1ms"),
    ("f_PWM", "warning"): ("adm8843", "pwm main 80Hz 50% 100ms"),
    ("t_CP", "warning"): ("adm8843", "high main 1ms; low main 20ms; high main 1ms"),
    ("expected", "error"): ("aw9364 --expect 5", "level 6"),
    ("unchecked", "warning"): ("mic2844a", VCD + "#0 0! #5000"),
    ("sample_rate", "warning"): (
        "mic2844a --sample-rate 100kHz",
        VCD + "#0 1! #1000 0! #1010 1! #1020 0! #1030 1! #5000",
    ),
    ("bounce", "error"): ("aw9364", ON + "low 50ns; high 2ms"),
    ("bounce", "warning"): ("adm8843", "high main 1ms; low main 50ns; high main 50ns; low main 1ms"),
    ("floating", "warning"): ("mic2844a", VCD + "#0 0! #1000 1! #2000 z! #5000"),
    ("V_IH", "warning"): ("mic2844a", IN_VOLTS.format(0.0, 1.1)),
    ("V_IL", "warning"): ("mic2844a", IN_VOLTS.format(0.5, 3.3)),
    ("V_IN", "warning"): ("mic2844a --vcc 2.9V", ON),
    ("V_CC", "warning"): ("adm8843 --vcc 2.5V", "high main 1ms"),
    ("I_LED", "warning"): ("adm8843 --rset 6k", "high main 1ms"),
    ("I_OUT", "warning"): ("adm8846 --rset 4k", "high both 1ms"),
    ("V_FB", "warning"): ("adm8843 --vcc 3.3V --vf 5.9V", "high main 1ms"),
    ("T_J", "warning"): ("mic2844a --vcc 5.5V --vf 1.8V --rset 5k", ON),
    ("headroom", "warning"): ("mic2844a --vcc 3.3V --vf 3.29V", ON),
}


def listed():
    """(rule, severity) from each row of the page's tables. A table with no severities holds warnings."""
    for first, second in re.findall(r"^\| (.*?) \| (.*?) \|", PAGE, re.MULTILINE):
        for rule in re.findall(r"`(\w+)`", first) or re.findall(r"a `(\w+)`", second):
            for severity in re.findall("error|warning", second) or ["warning"]:
                yield rule, severity


def rules_in_the_source():
    """The names that are written as the first argument of `Case`, or as a keyword `rule`."""
    for path in *(ROOT / "verif/backlit_model").rglob("*.py"), *(ROOT / "sim/backlit_sim").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call):
                names = [keyword.value for keyword in call.keywords if keyword.arg == "rule"]
                if ast.unparse(call.func) == "Case":
                    names += call.args[:1]
                yield from (name.value for name in names if isinstance(name, ast.Constant))


def test_every_rule_in_the_source_is_on_the_page():
    rules = set(rules_in_the_source())
    assert {"t_MODE", "t_SETUP", "expected"} <= rules <= {rule for rule, _ in listed()}


def test_each_row_of_the_page_has_an_input_that_causes_it():
    assert set(listed()) == {*CAUSES, ("clock", "warning")}


@pytest.mark.needs("c++")
def test_the_finding_that_only_run_gives_is_caused_too(tmp_path):
    (path := tmp_path / "input.scn").write_text("high 2ms\nlow 99.95us\nhigh 2ms")
    assert ("clock", "warning") in {(found.rule, found.severity) for found in run("mic2844a", path).findings}


@pytest.mark.parametrize(("rule", "severity"), CAUSES)
def test_the_input_causes_it_and_nothing_that_is_not_on_the_page(check, rule, severity):
    command, text = CAUSES[rule, severity]
    chip, *flags = command.split()
    findings = check(chip, text.replace("; ", "\n"), *flags, "--json").json["findings"]
    assert (rule, severity) in {(found["rule"], found["severity"]) for found in findings} <= set(listed())
