"""docs/python.md lists every public name."""

import re
from importlib import import_module
from pathlib import Path

PAGE = (Path(__file__).parents[3] / "docs/python.md").read_text("utf-8")
ROWS = re.findall(r"^\| .* \| `([\w.]+)` \| (.*) \|$", PAGE, re.M)
LISTED = [(module, name) for module, names in ROWS for name in re.findall(r"`(\w+)`", names)]


def public(module, name):
    return getattr(import_module(module), name)


def test_every_name_that_a_listed_module_offers_is_listed_in_one_of_its_homes():
    listed = {(name, id(public(module, name))) for module, name in LISTED}
    offered = [(module, name) for module in dict(ROWS) for name in import_module(module).__all__]
    assert ("backlit_sim", "check") in offered
    assert [
        (module, name) for module, name in offered if (name, id(public(module, name))) not in listed
    ] == []
