"""Fixtures that several test folders share."""

import json
from dataclasses import dataclass

import pytest

from backlit_sim.cli import main
from install_tools import IN_CI, why_missing


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for reason in filter(None, map(why_missing, marker.args)):
            if IN_CI:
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
