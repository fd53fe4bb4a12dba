"""`backlit_sim.check` and `backlit_sim.run` are the commands."""

import inspect
import re

import pytest

import backlit_sim
from backlit_sim.errors import InputError
from tests.check.waves import INTERRUPTED, vcd


@pytest.fixture
def capture(tmp_path):
    (tmp_path / "fade.vcd").write_text(vcd(*INTERRUPTED, pin="PD2"))
    return tmp_path / "fade.vcd"


@pytest.mark.parametrize("verb", ["check", pytest.param("run", marks=pytest.mark.needs("c++"))])
@pytest.mark.parametrize(
    "keywords",
    [
        {
            "map": {"dc": "PD2"},
            "vcc": 3.3,
            "vf": 3,
            "rset": 41e3,
            "clock": 12e6,
            "open": ["D6"],
            "sample_rate": 1e6,
        },
        {"map": "dc=PD2", "vcc": "3300mV", "vf": "3V", "rset": "41k", "open": "D6", "sample_rate": "1MHz"},
    ],
)
def test_the_report_is_what_the_command_prints(backlit, capture, verb, keywords):
    flags = [
        "--map",
        "dc=PD2",
        "--vcc",
        "3.3V",
        "--vf",
        "3",
        "--rset",
        "41k",
        "--open",
        "D6",
        "--sample-rate",
        "1MHz",
    ]
    report = getattr(backlit_sim, verb)("MIC2844A", capture, **keywords)
    assert report.to_dict() == backlit(verb, "mic2844a", capture, *flags, "--json").json
    assert f"{report}\n" == backlit(verb, "mic2844a", capture, *flags).out
    assert (report.final["level"], [found.rule for found in report.findings]) == (37, ["t_PROG_LOW"])


@pytest.mark.needs("c++")
def test_run_writes_its_files(capture, tmp_path):
    backlit_sim.run(
        "mic2844a", capture, vcd=tmp_path / "w.vcd", html=str(tmp_path / "p.html"), from_=0.005, to="6ms"
    )
    stamps = [line for line in (tmp_path / "w.vcd").read_text().splitlines() if line.startswith("#")]
    assert (stamps[0], stamps[-1], (tmp_path / "p.html").exists()) == ("#5000000", "#6000000", True)


@pytest.mark.parametrize(
    ("keywords", "error", "cause"),
    [
        ({"vcc": 3300}, InputError, "--vcc: a supply is from 0 to 8.191 V"),
        ({"start_level": 49}, InputError, "0 to 48"),
        ({"start_mode": "sideways"}, InputError, "neither up nor down"),
        ({"map": "PD2"}, InputError, "PIN=CHANNEL"),
        ({"vcd": "w.vcd"}, TypeError, r"check\(\) got an unexpected keyword argument 'vcd'"),
    ],
)
def test_bad_keywords(capture, keywords, error, cause):
    with pytest.raises(error, match=cause):
        backlit_sim.check("mic2844a", capture, **keywords)


@pytest.mark.parametrize("verb", ["check", "run"])
def test_each_flag_is_a_keyword_that_help_shows(backlit, verb):
    flags = set(re.findall(r"^  --([a-z-]+)", backlit(verb, "--help").out, re.MULTILINE)) - {"json"}
    keywords = set(inspect.signature(getattr(backlit_sim, verb)).parameters) - {"chip", "input"}
    assert {keyword.rstrip("_").replace("_", "-") for keyword in keywords} == flags


def test_from_may_be_spelled_as_its_flag_is(capture):
    with pytest.raises(InputError, match="need --vcd"):
        backlit_sim.run("mic2844a", capture, **{"from": 0.005})
