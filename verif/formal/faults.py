"""Plants a fault in the RTL, for a proof that must then fail."""

import inspect
import textwrap
from contextlib import AbstractContextManager
from unittest.mock import patch

from amaranth.lib import wiring

__all__ = ["edited"]


def edited(component: type[wiring.Component], old: str, new: str) -> AbstractContextManager[object]:
    """Patches `component.elaborate` with one piece of its source replaced."""
    source = textwrap.dedent(inspect.getsource(component.elaborate))
    assert source.count(old) == 1, f"{component.__name__}.elaborate must have {old!r} once"
    names = dict(component.elaborate.__globals__)
    exec(source.replace(old, new), names)
    return patch.object(component, "elaborate", names["elaborate"])
