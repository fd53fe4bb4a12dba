"""Imports run one way, shared code names no chip, and the manual points at things that exist."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from backlit_sim.chips import CHIPS
from complexity import knots
from tests.benches.regression import MODULES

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


def imports_in(root):
    """(importer, imported) for each import of the package's own modules, as tuples of names."""
    for path in root.rglob("*.py"):
        module = path.relative_to(root.parent).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = (
                    *(module[: -node.level] if node.level else ()),
                    *filter(None, (node.module or "").split(".")),
                )
                for alias in node.names:
                    named = root.parent.joinpath(*base, alias.name)
                    is_module = named.is_dir() or named.with_suffix(".py").exists()
                    yield module, (*base, alias.name) if is_module else (*base, "__init__")
            elif isinstance(node, ast.Import):
                yield from ((module, tuple(alias.name.split("."))) for alias in node.names)


def circle_in(root):
    """The files and folders of any one folder that import each other in a circle, if there are such."""
    graph = defaultdict(set)
    for importer, imported in imports_in(root):
        shared = next((n for n, (a, b) in enumerate(zip(importer, imported, strict=False)) if a != b), 0)
        if shared:
            graph[importer[: shared + 1]].add(imported[: shared + 1])
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return {".".join(node) for node in error.args[1]}
    return None


@pytest.mark.parametrize(
    "package", ["rtl/backlit", "verif/backlit_model", "verif/cocotbext/backlit", "sim/backlit_sim"]
)
def test_no_file_or_folder_is_in_a_circle_of_imports(package):
    assert circle_in(ROOT / package) is None


def test_a_circle_would_be_found(tmp_path):
    (tmp_path / "p" / "engines").mkdir(parents=True)
    (tmp_path / "p" / "cores.py").write_text("from .engines.cache import folder")
    (tmp_path / "p" / "engines" / "bench.py").write_text("def later():\n    from .. import cores")
    assert circle_in(tmp_path / "p") == {"p.cores", "p.engines"}


def test_a_circle_between_two_files_would_be_found(tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p" / "contents.py").write_text("def later():\n    from .as_text import text")
    (tmp_path / "p" / "as_text.py").write_text("from .contents import Report")
    assert circle_in(tmp_path / "p") == {"p.contents", "p.as_text"}


@pytest.mark.parametrize(("branches", "is_knot"), [(14, False), (15, True)])
def test_lint_finds_a_function_with_too_many_branches(tmp_path, branches, is_knot):
    body = "".join(f"        if x == {number}: return\n" for number in range(branches))
    (path := tmp_path / "knot.py").write_text(f"def outer():\n    def inner(x):\n{body}")
    assert bool(list(knots([path]))) == is_knot


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        # The board holds particular chips, and the commands' examples name some.
        ("sim/backlit_sim", {"chips/__init__.py", "commands/__init__.py", "board"}),
        # The board and the host controller are for particular chips.
        ("rtl/backlit", {"__init__.py", "host.py", "board"}),
        # The list of families, and the released modules that only pass their names on.
        ("verif/cocotbext/backlit", {"families/__init__.py", "drivers.py"}),
        ("verif/backlit_model", {"parts.py", "currents.py", "datasheet.py", "ports.py", "sequences.py"}),
    ],
)
def test_shared_code_names_no_chip(package, allowed):
    families = {path.parent.name for path in (ROOT / "verif/backlit_model").glob("*/model.py")}
    names = re.compile("|".join([*families, *CHIPS, r"\bADM_", r"\bMIC_"]), re.IGNORECASE)
    paths = [path.relative_to(ROOT / package) for path in (ROOT / package).rglob("*.py")]
    naming = {path for path in paths if names.search((ROOT / package / path).read_text("utf-8"))}
    shared = {path.as_posix() for path in naming if not set(path.parent.parts) & (families | allowed)}
    assert shared and shared <= allowed


def test_no_test_imports_from_a_file_of_tests():
    imports = re.compile(r"^from tests[\w.]*(\.test_\w+ import| import test_)", re.MULTILINE)
    assert imports.search("from tests.check.test_report import section")
    assert [path.name for path in TESTS.rglob("*.py") if imports.search(path.read_text("utf-8"))] == []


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
    assert ("benches/mic2844a_protocol.py", "nine_pulses_preset_39") in names
    assert [(file, name) for file, name in names if name not in functions_in(TESTS / "tests" / file)] == []


def test_every_cocotb_test_of_a_core_is_in_the_plan():
    benches = [f"benches/{module}.py" for family in MODULES.values() for module in family]
    tests = {
        (file, name) for file in benches for name in functions_in(TESTS / "tests" / file, decorated=True)
    }
    assert tests and tests - set(planned()) == set()
