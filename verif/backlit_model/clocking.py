"""What the clock-exact models share: the clock's range, reset, and latency."""

from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np

from .arguments import number
from .layout import Layout
from .trace import Changes, Prediction

__all__ = ["Delay", "ResettableModel", "exact_clock"]


def exact_clock(clock_hz: float) -> Fraction:
    """The frequency as the decimal it was written as, so that no count hangs on a rounding error."""
    if not 6e6 <= number("the clock", clock_hz) <= 200e6:
        raise ValueError(f"the clock must be 6 to 200 MHz, not {float(clock_hz) / 1e6:.9g} MHz")
    return Fraction(str(clock_hz))


class Delay:
    """A row of `clocks` registers that start at 0."""

    def __init__(self, clocks: int) -> None:
        self._at = np.arange(clocks)
        self._held = np.zeros(clocks, np.uint32)

    def __call__(self, block: Changes) -> Changes:
        at = np.concatenate((self._at, block.at + len(self._at)))
        words = np.concatenate((self._held, block.words))
        self._held = words[at.searchsorted(self._at + block.cycles, "right") - 1]
        inside = at.searchsorted(block.cycles)
        return Changes(at[:inside], words[:inside], block.cycles)


class ResettableModel(ABC):
    """Handles `rst`, so that a chip's model sees only the stretches between resets."""

    inputs: Layout
    outputs: Layout
    _reset_word: int

    def predict(self, inputs: Changes) -> Prediction:
        """The outputs after each clock of `inputs`. The next call continues where this one stops."""
        rst = inputs.only(self.inputs.mask("rst"))
        parts = []
        for start, cycles, in_reset in zip(rst.at.tolist(), rst.lengths().tolist(), rst.words, strict=True):
            if in_reset:
                self._reset()
                parts.append(Prediction(Changes.from_events([0], [self._reset_word], cycles)))
            else:
                parts.append(self._run(inputs.cut(start, start + cycles)))
        return parts[0] if len(parts) == 1 else Prediction.join(parts)

    @abstractmethod
    def _reset(self) -> None:
        """Forget everything."""

    @abstractmethod
    def _run(self, inputs: Changes) -> Prediction:
        """`predict` for a block in which `rst` stays low."""
