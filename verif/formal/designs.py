"""The designs under proof: each one's harness, limits and Verilog."""

import re
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from backlit.stopwatch import Stopwatch
from backlit_model.datasheet import ADM_PARTS
from backlit_model.pulse_counter import COUNTERS
from backlit_sim.simulation.cores import Core

from .binary_stopwatch import BinaryStopwatch
from .limits import CLOCK_HZ, adm884x_package, mic2844a_package, pulse_counter_package

__all__ = ["DESIGNS", "Design"]


@dataclass(frozen=True)
class Design:
    name: str
    harness: str
    package: str
    #: For each timer's register, what a leap adds to it. `proof` is the harness.
    leaps: dict[str, str]

    @property
    def core(self) -> Core:
        return Core(self.name, CLOCK_HZ)

    def harness_text(self) -> str:
        return Path(__file__).with_name(self.harness).read_text(encoding="utf-8")

    def labels(self, statement: str) -> set[str]:
        """The names of the harness's `assert` or `cover` statements."""
        return set(re.findall(rf"(\w+): {statement} ", self.harness_text()))

    def verilog(self) -> str:
        """The exported Verilog, but with binary timers that the harness can make leap."""
        with patch.object(Stopwatch, "elaborate", BinaryStopwatch.elaborate):
            text = self.core.verilog()
        for register, leap in self.leaps.items():
            counting = rf"\b{register} <= ([^;]*\b{register}\b[^;]*);"
            text, found = re.subn(counting, rf"{register} <= (\1) + ({leap});", text)
            assert found == 1, f"{self.name} counts {register} in {found} places, not one"
        return text


_PUMP_LEAPS = {"timeout_elapsed": "proof.leap_periods", "ramp_elapsed": "soft_start ? proof.leap_periods : 0"}

DESIGNS = {
    design.name: design
    for design in (
        Design("mic2844a", "mic2844a.sv", mic2844a_package(), {"stopwatch_elapsed": "proof.leap"}),
        *(Design(name, "adm884x.sv", adm884x_package(part), _PUMP_LEAPS) for name, part in ADM_PARTS.items()),
        *(
            Design(name, "pulse_counter.sv", pulse_counter_package(part), {"low_elapsed": "proof.leap"})
            for name, part in COUNTERS.items()
        ),
        Design("mic2844a_host", "mic2844a_host.sv", mic2844a_package(), {"elapsed": "proof.leap"}),
    )
}
