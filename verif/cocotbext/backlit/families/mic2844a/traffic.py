"""Endless random traffic on DC."""

from collections.abc import Iterable, Iterator
from itertools import cycle, product

from backlit_model.mic2844a import MIC2844A
from backlit_model.mic2844a.datasheet import MIC_INPUTS
from backlit_model.mic2844a.sequences import Host
from backlit_model.waveform import MS, US, Pulse

from ...sequence import Randomizer, Transaction
from .coverage import WINDOWS

__all__ = ["illegal", "legal", "marginal"]

_DC, _RST = MIC_INPUTS.mask("dc"), MIC_INPUTS.mask("rst")
_LIMITS = sorted({limit * US for _, *limits in WINDOWS.values() for limit in limits if limit})
#: Two periods for the dimmer to follow, and one to be judged by.
_HOLD = 5 * MS


def _words(pulses: Iterable[Pulse]) -> list[tuple[int, int]]:
    return [(pulse.width, _DC * pulse.high) for pulse in pulses]


def _loosened(randomizer: Randomizer, pulses: Iterable[Pulse]) -> Iterator[tuple[int, int]]:
    """Each width drawn anew from the window that it is in."""
    last = None
    for pulse in pulses:
        if not pulse.high:
            name = next(
                name for name, (_, _, most) in WINDOWS.items() if not most or pulse.width <= most * US
            )
        elif pulse.width >= MIC2844A.T_START_UP_US * US:
            name = "t_START_UP"
        else:
            name = "t_PROG_SETUP" if last == "t_SHUTDOWN" else "t_PROG_HIGH"
        _, least, most = WINDOWS[last := name]
        yield randomizer.inside(least * US, (most or least + 50) * US), _DC * pulse.high


def legal(randomizer: Randomizer) -> Iterator[Transaction]:
    """Each transaction starts the chip afresh at the next level, holds it, and then moves about.

    The first, and every seventh, also goes right round the counter both ways.
    """
    host, random = Host(), randomizer.random
    for index, level in enumerate(randomizer.deal(range(MIC2844A.LEVELS))):
        start = [*_loosened(randomizer, host.shutdown() + host.preset(level)), (_HOLD, _DC)]
        moves = host.set_level(random.randrange(MIC2844A.LEVELS))
        moves += random.choice((host.mode, host.one_step))(random.random() < 0.5) + host.step(
            random.randrange(12)
        )
        for up in (True, False) if index % 7 == 0 else ():
            moves += host.mode(up) + host.step(MIC2844A.LEVELS)
        yield [*start, *_loosened(randomizer, moves), *[(_HOLD, _DC)] * (random.random() < 0.2)]


def marginal(randomizer: Randomizer) -> Iterator[Transaction]:
    """Each starts the chip afresh, and sends a command with one kind of width at or past a limit."""
    cases: list[tuple[str, int, bool | None]] = []
    for name, (_, least, most) in WINDOWS.items():
        limits = [(least * US, -1), *([(most * US, 1)] if most else [])]
        widths = [
            limit + way * miss
            for limit, way in limits
            for miss in (0, 3 * randomizer.clock, limit // 2 if way < 0 else limit // 4)
        ]
        modes = [None] if name in ("t_START_UP", "t_PROG_SETUP") else [None, False, True]
        cases += product([name], [*widths, (least + (most or least + 20)) * US // 2], modes)
    brief, idle = 10 * US, 200 * US
    for name, width, up in randomizer.deal(cases):
        host = Host()
        lead = _words(host.shutdown())
        if up is not None:
            lead += _words(host.preset(randomizer.random.randrange(40, MIC2844A.LEVELS)) + host.mode(up))
        elif name not in ("t_START_UP", "t_PROG_SETUP"):
            lead.append((2 * brief, _DC))
        if name in ("t_START_UP", "t_PROG_SETUP"):
            widths = [0, width, brief]
        elif name == "t_DELAY":
            widths = [brief, width, sum(MIC2844A.T_MODE_DOWN_US if up else MIC2844A.T_MODE_UP_US) * US // 2]
        elif name == "t_PROG_HIGH":
            widths = [brief, width, brief]
        else:
            widths = [width, brief] * (3 if name == "t_PROG_LOW" else 0) + [width]
        pulses = zip([*widths, brief, brief, idle], cycle((0, _DC)))
        yield lead + [(max(width, randomizer.clock // 3), dc) for width, dc in pulses if width]


def illegal(randomizer: Randomizer) -> Iterator[Transaction]:
    random = randomizer.random

    def odd_width() -> int:
        kind = random.random()
        if kind < 0.35:
            return randomizer.near(random.choice(_LIMITS))
        return (
            random.randint(2 * US, 32 * US)
            if kind < 0.7
            else randomizer.any_scale(randomizer.clock / 3, 1.5 * MS)
        )

    while True:
        kind = random.random()
        if kind < 0.35:  # a legal command, whatever state it finds the chip in
            level = random.choice((None, random.randrange(49), random.randrange(49)))
            host = Host(
                level, level is not None and random.random() < 0.5, randomizer.any_scale(2 * US, 32 * US)
            )
            yield _words(host.set_level(random.randrange(49)))
        elif kind < 0.8:
            yield [(odd_width(), dc) for _ in range(random.randint(1, 6)) for dc in (0, _DC)]
        elif kind < 0.93:  # time for the dimmer to show
            yield [(random.randint(100 * US, 2 * MS), _DC)]
        elif kind < 0.96:
            yield [(1300 * US, 0)]
        else:
            yield [(random.randint(randomizer.clock, 3 * randomizer.clock), _RST | random.choice((0, _DC)))]
