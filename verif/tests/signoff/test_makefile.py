"""make refuses a Python on which the tools cannot be installed, and does so before it installs anything."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]

# It runs the code after -c as that version would, and only notes that it was asked to make a .venv.
PYTHON = """\
#!/bin/sh
case $1 in
  -V) echo Python {major}.{minor}.0 ;;
  -c) exec "{real}" -c "import sys; sys.version_info = ({major}, {minor}, 1); $2" ;;
  *) touch installing; exit 1 ;;
esac
"""


@pytest.mark.parametrize(
    ("major", "minor", "is_refused"),
    [(3, 10, True), (3, 11, False), (3, 14, False), (3, 15, True), (4, 0, True)],
)
def test_only_python_3_11_to_3_14_gets_as_far_as_installing(major, minor, is_refused, tmp_path):
    for name in "Makefile", "pyproject.toml", "pins.txt":
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / "python"
    python.write_text(PYTHON.format(major=major, minor=minor, real=sys.executable))
    python.chmod(0o755)
    done = subprocess.run(["make", "test", "PYTHON=./python"], cwd=tmp_path, capture_output=True, text=True)
    assert (f"Python 3.11 to 3.14 is needed, but ./python is {major}.{minor}." in done.stderr) == is_refused
    assert (tmp_path / "installing").exists() != is_refused
