"""docs/python.md lists every public name, and each one's docstring names its parameters."""

import inspect
import re
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Protocol

import backlit_sim

PAGE = (Path(__file__).parents[3] / "docs/python.md").read_text("utf-8")
ROWS = re.findall(r"^\| .* \| `([\w.]+)` \| (.*) \|$", PAGE, re.M)
LISTED = [(module, name) for module, names in ROWS for name in re.findall(r"`(\w+)`", names)]


def public(module, name):
    return getattr(import_module(module), name)


def test_every_name_that_a_listed_module_offers_is_listed_in_one_of_its_homes():
    listed = {(name, id(public(module, name))) for module, name in LISTED}
    offered = [(module, name) for module in dict(ROWS) for name in import_module(module).__all__]
    assert len(offered) > 100
    assert [
        (module, name) for module, name in offered if (name, id(public(module, name))) not in listed
    ] == []


def parameters_of(thing):
    if inspect.isclass(thing) and (issubclass(thing, Enum | Exception) or Protocol in thing.__bases__):
        return []  # users do not make these
    return list(inspect.signature(thing).parameters)


def test_every_docstring_names_its_parameters():
    missing = {}
    for module, name in LISTED:
        thing = public(module, name)
        if callable(thing):
            # A record that has no docstring is given its signature as one.
            assert thing.__doc__ and not thing.__doc__.startswith(f"{name}("), f"{module}.{name}"
            text = thing.__doc__ + (backlit_sim.check.__doc__ if thing is backlit_sim.run else "")
            missing[f"{module}.{name}"] = set(parameters_of(thing)) - set(re.findall(r"\w+", text))
    assert len(missing) > 70
    assert {name: parameters for name, parameters in missing.items() if parameters} == {}
