"""The MIC2844A's situations: each window in each state, each start and step, and each reset."""

from collections.abc import Iterator
from itertools import pairwise, product

from backlit_model.mic2844a import MIC2844A

from ...sampled import SampledPorts

__all__ = ["WINDOWS", "bins", "hits"]

_CONTEXTS = ("STARTING, Count Down", "STARTING, Count Up", "ON, Count Down", "ON, Count Up")
#: Name: (the level of DC that it limits, least and most microseconds).
WINDOWS: dict[str, tuple[int, int, int | None]] = {
    "t_PROG_LOW": (0, *MIC2844A.T_PROG_LOW_US),
    "t_MODE_UP": (0, *MIC2844A.T_MODE_UP_US),
    "t_MODE_DOWN": (0, *MIC2844A.T_MODE_DOWN_US),
    "t_SHUTDOWN": (0, MIC2844A.T_SHUTDOWN_US, None),
    "t_PROG_HIGH": (1, *MIC2844A.T_PROG_HIGH_US),
    "t_DELAY": (1, MIC2844A.T_DELAY_US, None),
    "t_START_UP": (1, MIC2844A.T_START_UP_US, None),
    "t_PROG_SETUP": (1, *MIC2844A.T_PROG_SETUP_US),
}


def bins() -> dict[str, str | None]:
    names = [
        f"{name} {place}: {context}"
        for (name, (_, _, most)), context in product(WINDOWS.items(), _CONTEXTS)
        for place in SampledPorts.places(most)
    ]
    for level in range(MIC2844A.LEVELS):  # the steps to 48 going down and to 0 going up are the roll-overs
        names += [f"start at {level}", f"step down to {level}", f"step up to {level}"]
    names += [f"reset in {context}" for context in ("OFF", *_CONTEXTS)]
    return {name: _excluded(name) for name in names}


def _excluded(name: str) -> str | None:
    if name.endswith("STARTING, Count Up"):
        return "the mode cannot change before ON"
    if name.startswith(("t_START_UP", "t_PROG_SETUP")) and ": ON" in name:
        return "t_START_UP and t_PROG_SETUP apply only while starting"
    return None


def _context(ports: SampledPorts, clock: int) -> str:
    """No port tells OFF from STARTING. In OFF, DC has been low since a reset, or for t_SHUTDOWN."""
    fell = ports.since("dc", clock)
    shut_down = (clock - fell + 1.5) * ports.clock_us >= MIC2844A.T_SHUTDOWN_US
    if ports.at("rst", clock) or (
        not ports.at("dc", clock) and (shut_down or fell <= ports.since("rst", clock))
    ):
        return "OFF"
    return _CONTEXTS[2 * ports.at("active", clock) + ports.at("count_up", clock)]


def hits(ports: SampledPorts) -> Iterator[str]:
    for (begin, _, dc), (end, _, _) in pairwise(ports.changes("dc")):
        if ports.unbroken(begin, end):
            before = _context(ports, begin - 1)
            # By then the outputs have answered the edge.
            context = _context(ports, begin + 8)
            applies = {"t_PROG_SETUP": before == "OFF", "t_START_UP": context.startswith("STARTING")}
            for name, (limited, least, most) in WINDOWS.items():
                place = ports.place(end - begin, least, most)
                if place and dc == limited and applies.get(name, True):
                    yield f"{name} {place}: {context}"
    for clock, old, new in ports.changes("level"):
        if ports.at("active", clock):
            yield f"step {'up' if (new - old) % MIC2844A.LEVELS == 1 else 'down'} to {new}"
    yield from (f"start at {ports.at('level', clock)}" for clock, _, on in ports.changes("active") if on)
    yield from (f"reset in {_context(ports, clock - 1)}" for clock in ports.resets)
