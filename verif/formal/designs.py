"""The designs under proof: each one's harness, limits and Verilog."""

import re
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from unittest.mock import patch

from amaranth.lib import wiring

from backlit.export import to_verilog
from backlit.mic2844a.dimmer import PwmDimmer
from backlit.stopwatch import Stopwatch
from backlit_model.datasheet import ADM_PARTS
from backlit_model.pulse_counter import COUNTERS, PulseCounter
from backlit_sim.simulation.cores import Core

from .binary_stopwatch import BinaryStopwatch
from .limits import CLOCK_HZ, adm884x_package, dimmer_package, mic2844a_package, pulse_counter_package
from .loopback import Loopback

__all__ = ["DESIGNS", "DIMMER", "Design"]


@dataclass(frozen=True)
class Design:
    name: str
    harness: str
    package: str
    #: For each timer's register, what a leap adds to it. `proof` is the harness.
    leaps: dict[str, str]
    #: The steps of induction that the harness's lemmas make enough.
    induction_steps: int = 2
    #: How deep a search may go. It ends as soon as it has found what it looks for.
    search_steps: int = max(110, 10 * CLOCK_HZ // 1_000_000)

    def component(self) -> wiring.Component:
        return Core(self.name, CLOCK_HZ).component()

    def modules(self) -> dict[str, wiring.Component]:
        """What the harness instantiates, by name."""
        return {self.name: self.component()}

    def harness_text(self) -> str:
        return Path(__file__).with_name(self.harness).read_text(encoding="utf-8")

    def labels(self, statement: str) -> set[str]:
        """The names of the harness's `assert` or `cover` statements."""
        return set(re.findall(rf"(\w+): {statement} ", self.harness_text()))

    def verilog(self) -> str:
        """The exported Verilog, but with binary timers that the harness can make leap."""
        with patch.object(Stopwatch, "elaborate", BinaryStopwatch.elaborate):
            text = "\n".join(to_verilog(component, name=name) for name, component in self.modules().items())
        for register, leap in self.leaps.items():
            counting = rf"\b{register} <= ([^;]*\b{register}\b[^;]*);"
            text, found = re.subn(counting, rf"{register} <= (\1) + ({leap});", text)
            assert found == 1, f"{self.name} counts {register} in {found} places, not one"
        return text

    def write_sources(self, folder: Path) -> None:
        files = {"datasheet.sv": self.package, "harness.sv": self.harness_text(), "core.v": self.verilog()}
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")


class _DimmerDesign(Design):
    """A part of the MIC2844A by itself, so that its level is free."""

    def component(self) -> wiring.Component:
        return PwmDimmer(clock_hz=CLOCK_HZ)


class _LoopbackDesign(Design):
    """Two cores, each exported by itself. The harness wires them together."""

    def component(self) -> wiring.Component:
        return Loopback(CLOCK_HZ)

    def modules(self) -> dict[str, wiring.Component]:
        return {name: Core(name, CLOCK_HZ).component() for name in ("mic2844a_host", "mic2844a")}


_LOOPBACK = _LoopbackDesign(
    "mic2844a_loopback",
    "mic2844a_loopback.sv",
    mic2844a_package(),
    leaps={"elapsed": "proof.leap", "stopwatch_elapsed": "proof.core_leap"},
    induction_steps=10,  # from the middle of one pulse to that of the next
    search_steps=140,
)

DIMMER = _DimmerDesign(
    "mic2844a_dimmer",
    "mic2844a_dimmer.sv",
    dimmer_package(),
    leaps={"slot_timer_elapsed": "proof.leap"},
    induction_steps=8,  # from the middle of one slot to that of the next
)

_PUMP_LEAPS = {"timeout_elapsed": "proof.leap_periods", "ramp_elapsed": "soft_start ? proof.leap_periods : 0"}


def _pulse_counter(part: PulseCounter) -> Design:
    """A search must have room for a round of the counter, at the fastest steps."""
    step = ceil(part.t_lo_us[0] * CLOCK_HZ / 1e6) + 1
    depth = max(Design.search_steps, (len(part.levels) + 2) * step)
    leaps = {"low_elapsed": "proof.leap"}
    return Design(part.name, "pulse_counter.sv", pulse_counter_package(part), leaps, search_steps=depth)


DESIGNS = {
    design.name: design
    for design in (
        Design("mic2844a", "mic2844a.sv", mic2844a_package(), {"stopwatch_elapsed": "proof.leap"}),
        *(Design(name, "adm884x.sv", adm884x_package(part), _PUMP_LEAPS) for name, part in ADM_PARTS.items()),
        *map(_pulse_counter, COUNTERS.values()),
        Design("mic2844a_host", "mic2844a_host.sv", mic2844a_package(), {"elapsed": "proof.leap"}),
        _LOOPBACK,
    )
}
