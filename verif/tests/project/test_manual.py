"""The manual's commands print what it shows."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from tests.adoption.user import Shell

ROOT = Path(__file__).parents[3]
#: A fenced block, and the name of a file if the sentence before it ends with one.
BLOCK = re.compile(r"(?:`(?P<file>[\w./]+)`:\n\n)?^```(?P<language>\w+)\n(?P<text>.*?)^```$", re.M | re.S)


def shows(shown, printed):
    """Three dots alone on a line stand for any lines, and within a line for any text.

    A page may show a line with less indentation than it has.
    """
    patterns = (
        r"(?:.*\n)*?" if line == "..." else " *" + re.escape(line).replace(r"\.\.\.", ".*") + r" *\n"
        for line in shown.splitlines()
    )
    return re.fullmatch("".join(patterns), printed) is not None


def patch(path, diff):
    before, after = ("".join(re.findall(rf"^(?:[ {sign}])(.*\n)", diff, re.M)) for sign in "-+")
    text = path.read_text("utf-8")
    assert text.count(before) == 1, f"{path.name} no longer has:\n{before}"
    path.write_text(text.replace(before, after), "utf-8")


def follow(text, folder, **variables):
    """Write the page's files and type its commands, in order. Return how many commands there were."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTEST", "MAKE"))}
    status = count = 0
    for block in BLOCK.finditer(text):
        if block["language"] == "diff":
            patch(folder / block["file"], block["text"])
        elif block["file"] and block["language"] != "console":
            (folder / block["file"]).write_text(block["text"], "utf-8")
        if block["language"] != "console":
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block["text"], re.M):
            done = subprocess.run(
                ["sh", "-c", f"(exit {status}); {command}"],
                cwd=folder,
                env=env | {"PATH": path} | variables,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
            )
            assert shows(shown, done.stdout), f"$ {command}\n{done.stdout}"
            status, count = done.returncode, count + 1
    return count


@pytest.mark.parametrize(
    "walk",
    [
        pytest.param(1, marks=[pytest.mark.slow, pytest.mark.needs("c++")]),
        2,
        pytest.param(3, marks=[pytest.mark.slow, pytest.mark.needs("icarus")]),
    ],
)
def test_each_walk_of_the_tutorial_works_alone_in_an_empty_folder(tmp_path, walk):
    walks = (ROOT / "docs/tutorial.md").read_text("utf-8").split("\n## ")
    assert follow(walks[walk], tmp_path) >= 2


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/check.md",
        pytest.param("docs/run.md", marks=pytest.mark.needs("c++")),
        pytest.param("docs/board.md", marks=[pytest.mark.slow, pytest.mark.needs("c++")]),
    ],
)
def test_a_page_shows_the_real_output(tmp_path, page):
    assert follow((ROOT / page).read_text("utf-8"), tmp_path)


def follow_recipe(heading, folder):
    """On a copy of the source. Returns the variables under which Python imports that copy."""
    for package in "rtl/backlit", "verif/backlit_model":
        shutil.copytree(ROOT / package, folder / package)
    sections = (ROOT / "docs/architecture.md").read_text("utf-8").split("\n## ")
    (section,) = (section for section in sections if section.startswith(heading))
    variables = {"PYTHONPATH": os.pathsep.join([str(folder / "rtl"), str(folder / "verif")])}
    assert follow(section, folder, **variables)
    return variables


def test_the_recipe_for_a_finding_works(tmp_path):
    follow_recipe("Adding a finding", tmp_path)


@pytest.mark.slow
@pytest.mark.needs("c++", "icarus")
def test_the_recipe_for_a_pulse_counter_works_and_its_tests_pass(tmp_path):
    shell = Shell(ROOT, variables=follow_recipe("Adding a pulse counter", tmp_path))
    chosen = "'icarus-xy8-12MHz or (xy8 and (test_export or test_pwm_properties) and not slow)'"
    printed = shell(f"python -m pytest -v -p no:cacheprovider -k {chosen}")
    for name in "test_benches", "test_export", "test_pwm_properties":
        assert re.search(rf"{name}.py::.*xy8.* PASSED", printed)
    assert "current is not known, so give a level" in shell("backlit plan xy8 --to 50%", status=2)
    assert '"avg_ma": null' in shell("backlit plan xy8 --to 5 --json")


def test_the_examples_of_the_python_page_pass():
    examples = [block["text"] for block in BLOCK.finditer((ROOT / "docs/python.md").read_text("utf-8"))]
    assert examples and all("assert" in example for example in examples)
    for example in examples:
        exec(example, {})


def test_the_python_example_of_check_passes():
    blocks = BLOCK.finditer((ROOT / "docs/check.md").read_text("utf-8"))
    (example,) = (block["text"] for block in blocks if block["language"] == "python")
    exec(example, names := {})
    names["test_the_backlight_blinks"]()


@pytest.mark.parametrize(
    ("shown", "is_right"),
    [("a\nb 1\nc\n", True), ("...\nb ...\n...\n", True), ("a\nc\n", False), ("...\nb 2\n...\n", False)],
)
def test_stale_output_would_be_found(shown, is_right):
    assert shows(shown, "a\nb 1\nc\n") == is_right
