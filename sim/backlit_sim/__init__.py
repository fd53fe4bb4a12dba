"""Captures in, reports and waves out: `check` and `run` as functions, and the `backlit` command."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import check, run

__all__ = ["check", "run"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api  # on first use, so that `backlit --help` need not wait for numpy

    return getattr(api, name)
