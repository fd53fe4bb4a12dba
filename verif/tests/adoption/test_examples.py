"""The examples pass by the manual's commands, and fail when they should."""

import re
import shutil

import pytest

from backlit.yowasp import yowasp_variables
from tests.adoption.user import CHECKOUT, EXAMPLES, MANUAL

icarus = pytest.mark.needs("icarus")


def test_the_manual_has_every_example():
    folders = {path.name for path in (CHECKOUT / "examples").iterdir() if path.is_dir()}
    assert set(EXAMPLES) == folders - {"firmware"}  # which has a page of its own


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "result"),
    [
        ("amaranth_design", "lit 33% of the time"),
        pytest.param("verilog_bench", "the pump stopped 15 ms after", marks=icarus),
        pytest.param("cocotb_core", "TESTS=1 PASS=1", marks=icarus),
        pytest.param("cocotb_host", re.search(r"^at .* error: .*", MANUAL, re.MULTILINE)[0], marks=icarus),
    ],
    ids=list(EXAMPLES),
)
def test_an_example_passes(shell, name, result):
    shell.copy_example(name)
    assert result in shell(EXAMPLES[name])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "file", "old", "new", "cause"),
    [
        ("amaranth_design", "backlight.py", "[1, 0] * 9", "[1, 0] * 8", "gives 32.92 % for level 39"),
        pytest.param("verilog_bench", "run.sh", "10MHz", "12MHz", "still runs after t_CP", marks=icarus),
        pytest.param("cocotb_core", "Makefile", "FAULT ?= 0", "FAULT ?= 1", "level is 49", marks=icarus),
        pytest.param("cocotb_host", "host.v", ": 10)", ": 1)", "DC was high for 1 µs", marks=icarus),
    ],
    ids=list(EXAMPLES),
)
def test_an_example_notices_a_mistake(shell, name, file, old, new, cause):
    shell.copy_example(name)
    source = shell.folder / file
    source.write_text(source.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert cause in shell(EXAMPLES[name], status=2 if EXAMPLES[name] == "make" else 1)


@pytest.mark.slow
def test_the_design_in_amaranth_builds_for_an_icebreaker_with_our_tools_alone(shell, tmp_path):
    shell.copy_example("amaranth_design")
    for tool in "yosys", "nextpnr_ice40", "icepack":  # or each would compile itself once more
        compiled = yowasp_variables(tool)["YOWASP_CACHE_DIR"]
        shutil.copytree(compiled, tmp_path / "cache", dirs_exist_ok=True)
    only_a_shell = tmp_path / "bin"
    only_a_shell.mkdir()
    (only_a_shell / "sh").symlink_to(shutil.which("sh"))
    shell.variables = {"PATH": str(only_a_shell), "YOWASP_CACHE_DIR": str(tmp_path / "cache")}

    (script,) = re.findall(r"^python (icebreaker.py)", MANUAL, re.MULTILINE)
    shell("", shell.scripts / "python", script)

    assert bytes.fromhex("7eaa997e") in (shell.folder / "build/top.bin").read_bytes()[:32]  # the preamble
    log = (shell.folder / "build/top.tim").read_text()
    assert "PASS at 12.00 MHz" in log
    assert int(re.search(r"ICESTORM_LC: +(\d+)", log)[1]) > 100  # the core was not optimised away
    pins = re.findall(r"^set_io (?:dc|led_n)\S+ (\d+)", (shell.folder / "build/top.pcf").read_text(), re.M)
    ours = re.findall(
        r"^set_io (?:dc|d\[\d\]) (\d+)", (CHECKOUT / "constraints/icebreaker.pcf").read_text(), re.M
    )
    assert pins == ours
