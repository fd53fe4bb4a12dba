"""Numbers and names as the text report and the page print them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from backlit_model.judging.instants import instant, time_unit

__all__ = ["COUNT_MODES", "counted", "instant", "percent", "quantity", "spread", "time_unit"]

#: By the value of `count_up`.
COUNT_MODES = "Count Down", "Count Up"


def quantity(value: float, unit: str) -> str:
    """Three significant digits, with no exponent."""
    digits = np.format_float_positional(value, precision=3, fractional=False, unique=False, trim="-")
    return f"{digits} {unit}"


def percent(fraction: float) -> str:
    return quantity(fraction * 100, "%")


def spread(values: NDArray[np.float64], form: Callable[[float], str]) -> str:
    """The median where the values hardly differ, and their range otherwise."""
    least, most = float(values.min()), float(values.max())
    if most > least * 1.1:
        return f"{form(least)} to {form(most)}"
    middle = [(len(values) - 1) // 2, len(values) // 2]  # np.median would import numpy.ma, which is slow
    return form(float(np.partition(values, middle)[middle].mean()))


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
