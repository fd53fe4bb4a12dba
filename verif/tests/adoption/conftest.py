"""Fixtures for the tests that act as a new user."""

import pytest

from tests.adoption.user import Shell


@pytest.fixture
def shell(tmp_path):
    """A shell in an empty folder, with the environment that runs the tests."""
    folder = tmp_path / "my project"
    folder.mkdir()
    return Shell(folder)
