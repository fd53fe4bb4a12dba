# amaranth: UnusedElaboratable=no
"""A core with its parameters: its RTL, its Verilog and its model."""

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
from .cache import rtl_fingerprint

__all__ = ["Core"]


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
        flags = "".join(f" --{name.replace('_', '-')} {value}" for name, value in settings.items())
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
