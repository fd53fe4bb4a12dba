"""The flags for a core's own parameters, which `export` and `run` share."""

from collections.abc import Callable

from ..simulation.cores import PARAMETERS, cores_taking, flag_of

__all__ = ["add_parameter_flags"]


def add_parameter_flags(add_argument: Callable[..., object]) -> None:
    for keyword, (kind, metavar, text) in PARAMETERS.items():
        add_argument(flag_of(keyword), type=kind, metavar=metavar, help=f"{cores_taking(keyword)}: {text}")
