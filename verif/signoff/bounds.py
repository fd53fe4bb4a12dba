# amaranth: UnusedElaboratable=no
"""What `make formal` proves of a sound core's numbers, and the mutants' prover may therefore rely on.

Each depends on a timer's whole count, which is too deep for that prover.
"""

from collections.abc import Iterator
from typing import NamedTuple

from amaranth import Fragment

from backlit.stopwatch import Stopwatch
from backlit_model.mic2844a import controller
from backlit_sim.chips import CHIPS
from backlit_sim.simulation.cores import Core

__all__ = ["Bound", "bounds_of"]


class Bound(NamedTuple):
    """A port or register of the Verilog has one of `values` on every clock, `unless` a register is high."""

    number: str
    values: range
    unless: str | None = None


def bounds_of(core: Core) -> list[Bound]:
    if core.name not in CHIPS:
        return _of_the_host(core)
    levels = core.chip.part.levels
    in_range = [Bound("level", levels)] if levels else []  # the harnesses' `level_in_range`
    return in_range + _flags_rise_in_order(core)


def _of_the_host(core: Core) -> list[Bound]:
    """The loopback's `level_in_range`, and the host's `lemma_timer_in_range`."""
    megahertz = core.clock_hz // 1_000_000
    return [
        Bound("level", CHIPS["mic2844a"].part.levels),
        Bound("elapsed", range(controller.SHUTDOWN_US * megahertz)),
        Bound("elapsed", range(controller.MODE_DOWN_US * megahertz), unless="shutdown"),
    ]


def _flags_rise_in_order(core: Core) -> list[Bound]:
    """A stopwatch's last flag is low unless each other is high, as it is in the binary one that it equals."""
    bounds = []
    for name, stopwatch in _stopwatches(Fragment.get(core.component(), None)):
        last = f"{name}_{stopwatch.last_mark}"
        earlier = [f"{name}_{mark}" for mark in stopwatch.marks if mark != stopwatch.last_mark]
        bounds += [Bound(last, range(1), unless=flag) for flag in earlier]
    return bounds


def _stopwatches(design: Fragment) -> Iterator[tuple[str, Stopwatch]]:
    """Each with its name, with which the export begins those of its signals."""
    for part, name, _ in design.subfragments:
        yield from ((name, origin) for origin in part.origins or () if isinstance(origin, Stopwatch))
        yield from _stopwatches(part)
