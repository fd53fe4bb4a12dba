"""Drives all of a chip's inputs from one word."""

from collections.abc import Mapping
from typing import Any

from backlit_model.part import DEFAULT_VCC_MV, Part
from backlit_model.waveform import NS

from .probes import RESETS
from .simtime import require_timescale

__all__ = ["InputDriver"]


class InputDriver:
    """Drives those of `ports` that are inputs and signals, at first with the word `idle`."""

    def __init__(self, part: Part, ports: Mapping[str, Any]) -> None:
        self._layout = part.inputs
        self._signals = {
            name: port
            for name, port in ports.items()
            if name in {*part.inputs.widths, *RESETS} and not isinstance(port, int)
        }
        self.pins = [self._signals[pin] for pin in part.pins if pin in self._signals]
        if not self.pins:
            raise TypeError(f"give the signal to drive as {' or '.join(part.pins)}")
        require_timescale(500 * NS)
        self.has_reset = any(name in self._signals for name in RESETS)
        #: The pins low, no reset, and the usual supply.
        self.idle = part.inputs.pack(vcc_mv=DEFAULT_VCC_MV) if "vcc_mv" in part.inputs.widths else 0
        self.drive(self.idle)

    def drive(self, word: int) -> None:
        values = self._layout.unpack(word)
        values["rst_n"] = 1 - values["rst"]
        for name, signal in self._signals.items():
            signal.value = values[name]
