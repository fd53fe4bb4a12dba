"""A pulse counter's situations: widths round each limit, each step and switch-off, and each reset."""

from collections.abc import Iterator
from itertools import pairwise

from backlit_model.pulse_counter import PulseCounter

from ...sampled import SampledPorts

__all__ = ["bins", "hits"]

_LOWS = "a low under t_LO", "a low within t_LO", "a low between t_LO and t_OFF"


def bins(counter: PulseCounter) -> dict[str, str | None]:
    names = [f"a high {place} {limit}" for place in ("under", "of at least") for limit in ("t_SETUP", "t_HI")]
    names += _LOWS
    names += [f"t_OFF {place}" for place in SampledPorts.places(None)]
    names += [f"{what} {level}" for level in counter.levels for what in ("step to", "off from")]
    return dict.fromkeys([*names, "reset while on", "reset while off"])


def _widths(counter: PulseCounter, ports: SampledPorts) -> Iterator[str]:
    """Where each high and low lies among the limits."""
    shortest, longest = counter.t_lo_us
    for (begin, _, high), (end, _, _) in pairwise(ports.changes("en")):
        width, on = (end - begin) * ports.clock_us, ports.at("active", begin)
        if not ports.unbroken(begin, end):
            continue
        if high:
            name, least = (
                ("t_HI", counter.t_hi_us) if on else ("t_SETUP", counter.t_setup_us or counter.t_hi_us)
            )
            yield f"a high {'under' if width < least else 'of at least'} {name}"
        elif on:
            yield f"t_OFF {ports.place(end - begin, counter.t_off_us, None)}"
            if width < counter.t_off_us:
                yield _LOWS[(width >= shortest) + (width > longest)]


def hits(counter: PulseCounter, ports: SampledPorts) -> Iterator[str]:
    """The step to the top is the roll-over."""
    yield from _widths(counter, ports)
    yield from (f"step to {new}" for clock, _, new in ports.changes("level") if ports.at("active", clock))
    for clock, _, on in ports.changes("active"):
        if not on and ports.unbroken(clock, clock):
            yield f"off from {ports.at('level', clock - 1)}"
    yield from (f"reset while {'on' if ports.at('active', clock - 1) else 'off'}" for clock in ports.resets)
