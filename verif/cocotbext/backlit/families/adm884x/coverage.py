"""The ADM884x's situations: each row of the truth table, each change of gain, t_CP, and each reset."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from backlit_model.adm884x.datasheet import ADM8846

from ...sampled import SampledPorts

__all__ = ["bins", "hits"]

_PIN_USES = ("0", "1", "PWM")
_RATES = {"100 Hz": 10_000, "200 kHz": 5}  # periods in microseconds
_GAINS = ("1×", "1.5×", "2×")


def bins() -> dict[str, str | None]:
    rows = product(_PIN_USES, _PIN_USES)
    names = (
        *(_row(row, rate if "PWM" in row else None) for row, rate in product(rows, _RATES)),
        *(_gain(old, new, on) for old, new, on in product(range(3), range(3), (0, 1)) if old != new),
        *(f"both pins low for just {side} t_CP" for side in ("under", "over")),
        *(f"reset {when}" for when in ("while stopped", "in soft start", "while pumping")),
    )
    return dict.fromkeys(names)


def _row(uses: Sequence[str], rate: str | None) -> str:
    return f"CTRL1 {uses[0]}, CTRL2 {uses[1]}" + (f" at {rate}" if rate else "")


def _gain(old: int, new: int, pumping: int) -> str:
    return f"gain {_GAINS[old]} to {_GAINS[new]}, pump {'on' if pumping else 'off'}"


def _pin_use(ports: SampledPorts, pin: str, first: int, last: int) -> tuple[str, str | None]:
    """What a pin did from one reset to the next: ("0" or "1", None), ("PWM", rate), or ("?", None)."""
    edges = [(clock, new) for clock, _, new in ports.changes(pin) if first <= clock < last]
    if all(clock < first + 4 or clock > last - 4 for clock, _ in edges):
        return str(ports.at(pin, (first + last) // 2)), None
    periods = np.diff([clock for clock, high in edges if high]) * ports.clock_us
    for rate, period in _RATES.items():
        if len(periods) and (abs(periods - period) < 1.5 * ports.clock_us).all():
            return "PWM", rate
    return "?", None


def _rows(ports: SampledPorts) -> Iterator[str]:
    """The row of the truth table between each reset and the next."""
    for (first, _, in_reset), (last, _, _) in pairwise([*ports.changes("rst"), (ports.end, 0, 0)]):
        if not in_reset and (last - first) * ports.clock_us > 10:
            uses, rates = zip(*(_pin_use(ports, pin, first, last) for pin in ("ctrl1", "ctrl2")), strict=True)
            yield _row(uses, rates[0] or rates[1])


def hits(ports: SampledPorts) -> Iterator[str]:
    yield from _rows(ports)
    for clock, old, new in ports.changes("gain"):
        if ports.unbroken(clock, clock):
            yield _gain(old, new, ports.at("pump_en", clock))
    for (begin, _, lit), (end, _, _) in pairwise(ports.changes("fb")):
        miss = (end - begin) * ports.clock_us - ADM8846.t_cp_ms * 1000
        if not lit and abs(miss) < 3 and ports.unbroken(begin, end):
            yield f"both pins low for just {'under' if miss < 0 else 'over'} t_CP"
    for clock in ports.resets:
        pumping, ramping = ports.at("pump_en", clock - 1), ports.at("soft_start", clock - 1)
        yield f"reset {'in soft start' if ramping else 'while pumping' if pumping else 'while stopped'}"
