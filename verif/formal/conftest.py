"""Gives each task an empty folder under build/formal/."""

import re
import shutil
from pathlib import Path

import pytest
from filelock import FileLock

from backlit.yowasp import yosys


@pytest.fixture(scope="session")
def build_root(pytestconfig: pytest.Config) -> Path:
    root = pytestconfig.rootpath / "build" / "formal"
    root.mkdir(parents=True, exist_ok=True)
    with FileLock(root / "yosys.lock"):  # Yosys compiles itself on first use: let one worker do it.
        yosys("help", folder=root)
    return root


@pytest.fixture
def folder(build_root: Path, request: pytest.FixtureRequest) -> Path:
    path = build_root / re.sub(r"\W+", "-", request.node.name.removeprefix("test_")).strip("-")
    if path.exists():
        shutil.rmtree(path)
    path.mkdir()
    return path
