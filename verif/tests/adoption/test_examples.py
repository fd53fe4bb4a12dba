"""The examples pass by the manual's commands, and fail when they should."""

import re

import pytest

from tests.adoption.user import CHECKOUT, EXAMPLES, MANUAL

icarus = pytest.mark.needs("icarus")


def test_the_manual_has_every_example():
    folders = {path.name for path in (CHECKOUT / "examples").iterdir() if path.is_dir()}
    assert set(EXAMPLES) == folders - {"firmware"}  # which has a page of its own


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
