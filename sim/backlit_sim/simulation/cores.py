# amaranth: UnusedElaboratable=no
"""A core with its parameters: its RTL, its Verilog and its model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import backlit
from backlit.cache import cached_folder
from backlit.clock import DEFAULT_CLOCK_HZ
from backlit_model.models import ClockedModel
from backlit_model.ports import Layout

from ..chips import CHIPS, GATEWARE
from ..chips.chip import Chip
from ..errors import InputError
from .cache import rtl_fingerprint

__all__ = ["PARAMETERS", "Core", "core_with", "cores_taking", "flag_of"]

#: The keywords that any core takes beside its clock. Each is a flag of `export` and `run`.
PARAMETERS = {key: value for gateware in GATEWARE.values() for key, value in gateware.parameters.items()}


@dataclass(frozen=True)
class Core:
    name: str
    clock_hz: int = DEFAULT_CLOCK_HZ
    parameters: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        settings = "".join(f", {name} {value}" for name, value in self.parameters.items())
        return f"{self.name} for a clock of {self.clock_hz / 1e6:.9g} MHz{settings}"

    def component(self) -> Any:
        return getattr(backlit, GATEWARE[self.name].component)(clock_hz=self.clock_hz, **self.parameters)

    def verilog(self, **style: str) -> str:
        """What `backlit export` writes. `style` may have a `name`, a `reset` and a `reset_active`."""
        from backlit.export import to_verilog  # imports Amaranth, which a warm start does without

        settings = {"clock": f"{self.clock_hz / 1e6:.9g}MHz", **self.parameters, **style}
        flags = "".join(f" {flag_of(name)} {value}" for name, value in settings.items())
        comment = (
            f"{self}.\n"
            "SPDX-License-Identifier: BSD-2-Clause\n"
            f"Generated from Amaranth by backlit {version('backlit')}. To make it again:\n"
            f"    backlit export {self.name}{flags}"
        )
        return to_verilog(self.component(), comment=comment, **{"name": self.name} | style)

    def verilog_file(self) -> Path:
        """The same text, in the cache."""
        name = f"{self.name}.v"
        key = str(self), rtl_fingerprint()
        return cached_folder("verilog", key, lambda folder: (folder / name).write_text(self.verilog())) / name

    @property
    def chip(self) -> Chip:
        return CHIPS[self.name]

    def model(self) -> ClockedModel:
        return self.chip.part.model(self.clock_hz, **self.parameters)

    @property
    def inputs(self) -> Layout:
        return self.chip.part.inputs

    @property
    def outputs(self) -> Layout:
        return self.chip.part.outputs

    @property
    def watched(self) -> Layout:
        return self.chip.watched


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def cores_taking(keyword: str) -> str:
    """Their names, for a message."""
    return " and ".join(name for name, gateware in GATEWARE.items() if keyword in gateware.parameters)


def core_with(name: str, clock_hz: int, given: Mapping[str, object]) -> Core:
    """The core that a user asks for. Those of `PARAMETERS` that were not given are None."""
    parameters = {}
    for keyword, value in given.items():
        if value is None:
            continue
        if keyword not in GATEWARE[name].parameters:
            raise InputError(f"{flag_of(keyword)} is for {cores_taking(keyword)}, not {name}")
        try:
            parameters[keyword] = PARAMETERS[keyword].type(str(value))
        except ValueError:
            raise InputError(f"{flag_of(keyword)}: {value!r} is not a number of that kind") from None
    core = Core(name, clock_hz, parameters)
    if parameters:
        try:
            core.component()  # it knows their ranges
        except ValueError as error:
            raise InputError(str(error)) from None
    return core
