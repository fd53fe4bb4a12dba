"""Checks CLOCK, and gives each task an empty folder under build/formal/."""

import re
import shutil
from pathlib import Path

import pytest

from formal.clock import chosen_megahertz


def pytest_configure() -> None:
    try:
        chosen_megahertz()
    except ValueError as error:
        raise pytest.UsageError(error) from None


@pytest.fixture
def folder(request: pytest.FixtureRequest) -> Path:
    name = re.sub(r"\W+", "-", request.node.name.removeprefix("test_")).strip("-")
    path = request.config.rootpath / "build" / "formal" / name
    if path.exists():
        shutil.rmtree(path)
    path.mkdir(parents=True)
    return path
