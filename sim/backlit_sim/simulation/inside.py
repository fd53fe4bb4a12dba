"""A core's registers and named wires: how a simulator reads them, and how waves show them."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from amaranth import Fragment
from numpy.typing import NDArray

from backlit.export.inner import InnerSignal, inner_signals
from backlit.stopwatch import Stopwatch

from ..waves.writer import UNKNOWN, Values
from .cores import Core

__all__ = ["Inside"]


class _Ticks(NamedTuple):
    """Reads a stopwatch's count off its own registers, so it costs the core nothing."""

    lfsr: str
    last_flag: str
    last_count: int
    #: For each state of the LFSR. It is unknown for those that a sound stopwatch never has while it counts.
    count_of_state: Values

    def read(self, values: dict[str, Values]) -> Values:
        state = values[self.lfsr]
        counts = np.where(state == UNKNOWN, UNKNOWN, self.count_of_state[state])
        return np.where(values[self.last_flag] == 1, self.last_count, counts)


class Inside:
    """Elaborates the core, to find what is in it. A signal's name has its scopes, as in `decoder.step`."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self.component = core.component()
        self.fragment = Fragment.get(self.component, None)
        self._named: dict[str, InnerSignal] = {}
        for signal in inner_signals(self.component, self.fragment, core.name):
            # A port and the register behind it may have one name, and then have one value too.
            self._named.setdefault(".".join((*signal.scope, signal.name)), signal)
        #: Those that a simulator must read, in the order of its columns.
        self.signals = list(self._named.values())
        #: A wire's name and width for each.
        self.probes = {f"probe{number}": len(signal.value) for number, signal in enumerate(self.signals)}

    @property
    def widths(self) -> dict[str, int]:
        """Of a plain count for each stopwatch, and of the signals."""
        counts = {name: ticks.last_count.bit_length() for name, ticks in self._ticks.items()}
        return counts | {name: len(signal.value) for name, signal in self._named.items()}

    def values(self, probed: NDArray[np.integer]) -> dict[str, Values]:
        """Of each name in `widths`, from a row of probes for each clock."""
        values = dict(zip(self._named, np.ascontiguousarray(probed.T, np.int32), strict=True))
        return values | {name: ticks.read(values) for name, ticks in self._ticks.items()}

    def verilog_with_probes(self, verilog: str | None = None, lines: Iterable[str] = ()) -> str:
        """The exported core, or `verilog` in its place, with a wire for each probe and then `lines`."""
        wires = (
            f"wire [{width - 1}:0] {name} = {signal.verilog};"
            for (name, width), signal in zip(self.probes.items(), self.signals, strict=True)
        )
        module, end, rest = (verilog or self._core.verilog_file().read_text()).rpartition("endmodule")
        return "\n".join([module, *wires, *lines, end + rest])

    @cached_property
    def _ticks(self) -> dict[str, _Ticks]:
        found = {}
        for signal in self.signals:
            if isinstance(stopwatch := signal.component, Stopwatch) and signal.name == "lfsr":
                scope, states = ".".join(signal.scope), stopwatch.lfsr_states()
                count_of_state = np.full(1 << len(signal.value), UNKNOWN, np.int32)
                count_of_state[states] = np.arange(len(states))
                flag = f"{scope}.{stopwatch.last_mark}"
                found[f"{scope}.ticks"] = _Ticks(f"{scope}.lfsr", flag, len(states), count_of_state)
        return found
