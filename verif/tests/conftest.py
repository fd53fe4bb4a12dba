"""Fixtures that several test folders share."""

import json
import os
import shutil
from dataclasses import dataclass

import pytest

from backlit.errors import ToolError
from backlit_sim.cli import main
from backlit_sim.engines.toolchain import find_icarus, find_verilator


def why_missing(tool):
    finders = {"icarus": find_icarus, "verilator": find_verilator}
    if tool in finders:
        try:
            finders[tool]()
        except ToolError as error:
            return str(error)
        return None
    names = ("chromium", "chromium-browser", "google-chrome") if tool == "chromium" else (tool,)
    return None if any(map(shutil.which, names)) else f"{tool} is not on PATH"


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for reason in filter(None, map(why_missing, marker.args)):
            if os.environ.get("CI", "").lower() == "true":
                pytest.fail(f"CI may leave nothing out: {reason}", pytrace=False)
            pytest.skip(f"LEFT OUT: {reason}")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def backlit(capsys):
    """Run the `backlit` command in this process."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
