"""Imports run one way, and the manual's links and test plan point at things that exist."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
TESTS = ROOT / "verif"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("rtl/backlit", {"backlit_model", "backlit_sim", "cocotb", "cocotbext"}),
        ("verif/backlit_model", {"amaranth", "backlit", "backlit_sim", "cocotb", "cocotbext"}),
        ("verif/cocotbext", {"amaranth", "backlit", "backlit_sim"}),
    ],
)
def test_imports_run_one_way(package, forbidden):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported and not imported & forbidden


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def functions_in(path, decorated=False):
    definitions = (ast.FunctionDef, ast.AsyncFunctionDef)
    body = ast.parse(path.read_text()).body
    return {
        node.name for node in body if isinstance(node, definitions) and (node.decorator_list or not decorated)
    }


def planned():
    """(file, test) for each name in the plan. A name without a file belongs to the last file named."""
    file = None
    for line in (ROOT / "docs/testplan.md").read_text().splitlines():
        if line.startswith("| ") and "`" in (cell := line.rsplit("|", 2)[1]):
            for name in re.findall(r"`([^`]+)`", cell):
                if "::" in name:
                    file, name = name.split("::")
                yield f"{file}.py", name


def test_no_name_in_the_test_plan_is_stale():
    names = list(planned())
    assert len(names) > 50
    assert [(file, name) for file, name in names if name not in functions_in(TESTS / "tests" / file)] == []


def test_every_cocotb_test_of_a_core_is_in_the_plan():
    benches = [*TESTS.glob("tests/benches/mic2844a*.py"), *TESTS.glob("tests/benches/adm884x*.py")]
    tests = {
        (f"benches/{path.name}", name) for path in benches for name in functions_in(path, decorated=True)
    }
    assert tests and tests - set(planned()) == set()
