"""Functional coverage: which situations the monitors saw the cores in."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from backlit_model.datasheet import ADM8846, MIC2844A
from backlit_model.trace import Changes
from backlit_model.waveform import US
from backlit_sim.simulation.cores import Core
from cocotbext.backlit import Trace

__all__ = ["bins", "excluded", "hits"]

_CONTEXTS = ("STARTING, Count Down", "STARTING, Count Up", "ON, Count Down", "ON, Count Up")
#: Name: (the level of DC that it limits, least and most microseconds).
_WINDOWS: dict[str, tuple[int, int, int | None]] = {
    "t_PROG_LOW": (0, *MIC2844A.T_PROG_LOW_US),
    "t_MODE_UP": (0, *MIC2844A.T_MODE_UP_US),
    "t_MODE_DOWN": (0, *MIC2844A.T_MODE_DOWN_US),
    "t_SHUTDOWN": (0, MIC2844A.T_SHUTDOWN_US, None),
    "t_PROG_HIGH": (1, *MIC2844A.T_PROG_HIGH_US),
    "t_DELAY": (1, MIC2844A.T_DELAY_US, None),
    "t_START_UP": (1, MIC2844A.T_START_UP_US, None),
    "t_PROG_SETUP": (1, *MIC2844A.T_PROG_SETUP_US),
}
_PLACES = ("below", "on its minimum", "inside", "on its maximum", "above")
_PIN_USES = ("0", "1", "PWM")
_RATES = {"100 Hz": 10_000, "200 kHz": 5}  # periods in microseconds
_GAINS = ("1×", "1.5×", "2×")


def bins(core: Core) -> set[str]:
    """Every situation that a bin stands for, those that cannot happen included."""
    if core.name != "mic2844a":
        rows = product(_PIN_USES, _PIN_USES)
        return {
            *(_row(row, rate if "PWM" in row else None) for row, rate in product(rows, _RATES)),
            *(_gain(old, new, on) for old, new, on in product(range(3), range(3), (0, 1)) if old != new),
            *(f"both pins low for just {side} t_CP" for side in ("under", "over")),
            *(f"reset {when}" for when in ("while stopped", "in soft start", "while pumping")),
        }
    found = {
        f"{name} {place}: {context}"
        for (name, (_, _, most)), context in product(_WINDOWS.items(), _CONTEXTS)
        for place in _PLACES[: 5 if most else 3]
    }
    for level in range(MIC2844A.LEVELS):  # the steps to 48 going down and to 0 going up are the roll-overs
        found |= {f"start at {level}", f"step down to {level}", f"step up to {level}"}
    return found | {f"reset in {context}" for context in ("OFF", *_CONTEXTS)}


def excluded(name: str) -> str | None:
    """Why a bin cannot be hit, if it cannot."""
    if name.endswith("STARTING, Count Up"):
        return "the mode cannot change before ON"
    if name.startswith(("t_START_UP", "t_PROG_SETUP")) and ": ON" in name:
        return "t_START_UP and t_PROG_SETUP apply only while starting"
    return None


def hits(core: Core, traces: Sequence[Trace]) -> set[str]:
    """The bins that one test hit."""
    inputs, outputs = (
        Changes.from_dense(np.concatenate([side.dense() for side in sides]))
        for sides in zip(*((trace.inputs, trace.outputs) for trace in traces), strict=True)
    )
    seen = _Seen(core, inputs, outputs, traces[0].period / US)
    return set(_mic_hits(seen) if core.name == "mic2844a" else _adm_hits(seen))


class _Seen:
    def __init__(self, core: Core, inputs: Changes, outputs: Changes, clock_us: float) -> None:
        self.clock_us = clock_us
        self._ports = dict.fromkeys(core.inputs.widths, (inputs, core.inputs))
        self._ports |= dict.fromkeys(core.watched.widths, (outputs, core.watched))
        self.resets = [clock for clock, _, value in self.changes("rst") if value]
        self.end = inputs.cycles

    def at(self, name: str, clock: int) -> int:
        words, layout = self._ports[name]
        return layout.field(int(words.words[words.at.searchsorted(clock, "right") - 1]), name)

    def changes(self, name: str) -> list[tuple[int, int, int]]:
        """(clock, old value, new value)."""
        words, layout = self._ports[name]
        only = words.only(layout.mask(name))
        values = layout.field(only.words, name).tolist()
        return list(zip(only.at[1:].tolist(), values, values[1:], strict=False))

    def unbroken(self, first: int, last: int) -> bool:
        return not any(first <= clock <= last for clock in self.resets)


def _context(seen: _Seen, clock: int) -> str:
    state = ("OFF", "STARTING", "ON")[seen.at("state", clock)]
    return state if state == "OFF" else f"{state}, Count {'Up' if seen.at('count_up', clock) else 'Down'}"


def _place(width: float, least: int, most: int | None, clock_us: float) -> str | None:
    """Below and above mean by two to four clocks: a width far outside says nothing about a limit."""
    under, over = (least - width) / clock_us, -np.inf if most is None else (width - most) / clock_us
    places = (1.5 < under < 4.5, abs(under) < 0.5, max(under, over) < -4, abs(over) < 0.5, 1.5 < over < 4.5)
    return next((name for name, holds in zip(_PLACES, places, strict=True) if holds), None)


def _mic_hits(seen: _Seen) -> Iterator[str]:
    for (begin, _, dc), (end, _, _) in pairwise(seen.changes("dc")):
        if seen.unbroken(begin, end):
            before, context = _context(seen, begin), _context(seen, begin + 8)
            applies = {"t_PROG_SETUP": before == "OFF", "t_START_UP": context.startswith("STARTING")}
            for name, (limited, least, most) in _WINDOWS.items():
                place = _place((end - begin) * seen.clock_us, least, most, seen.clock_us)
                if place and dc == limited and applies.get(name, True):
                    yield f"{name} {place}: {context}"
    for clock, old, new in seen.changes("level"):
        if seen.at("active", clock):
            yield f"step {'up' if (new - old) % MIC2844A.LEVELS == 1 else 'down'} to {new}"
    yield from (f"start at {seen.at('level', clock)}" for clock, _, on in seen.changes("active") if on)
    yield from (f"reset in {_context(seen, clock - 1)}" for clock in seen.resets)


def _row(uses: Sequence[str], rate: str | None) -> str:
    return f"CTRL1 {uses[0]}, CTRL2 {uses[1]}" + (f" at {rate}" if rate else "")


def _gain(old: int, new: int, pumping: int) -> str:
    return f"gain {_GAINS[old]} to {_GAINS[new]}, pump {'on' if pumping else 'off'}"


def _pin_use(seen: _Seen, pin: str, first: int, last: int) -> tuple[str, str | None]:
    """What a pin did from one reset to the next: ("0" or "1", None), ("PWM", rate), or ("?", None)."""
    edges = [(clock, new) for clock, _, new in seen.changes(pin) if first <= clock < last]
    if all(clock < first + 4 or clock > last - 4 for clock, _ in edges):
        return str(seen.at(pin, (first + last) // 2)), None
    periods = np.diff([clock for clock, high in edges if high]) * seen.clock_us
    for rate, period in _RATES.items():
        if len(periods) and (abs(periods - period) < 1.5 * seen.clock_us).all():
            return "PWM", rate
    return "?", None


def _adm_hits(seen: _Seen) -> Iterator[str]:
    for first, last in pairwise([*seen.resets, seen.end]):
        if (last - first) * seen.clock_us > 10:
            uses, rates = zip(*(_pin_use(seen, pin, first, last) for pin in ("ctrl1", "ctrl2")), strict=True)
            yield _row(uses, rates[0] or rates[1])
    for clock, old, new in seen.changes("gain"):
        if seen.unbroken(clock, clock):
            yield _gain(old, new, seen.at("pump_en", clock))
    for (begin, _, lit), (end, _, _) in pairwise(seen.changes("fb")):
        miss = (end - begin) * seen.clock_us - ADM8846.t_cp_ms * 1000
        if not lit and abs(miss) < 3 and seen.unbroken(begin, end):
            yield f"both pins low for just {'under' if miss < 0 else 'over'} t_CP"
    for clock in seen.resets:
        pumping, ramping = seen.at("pump_en", clock - 1), seen.at("soft_start", clock - 1)
        yield f"reset {'in soft start' if ramping else 'while pumping' if pumping else 'while stopped'}"
