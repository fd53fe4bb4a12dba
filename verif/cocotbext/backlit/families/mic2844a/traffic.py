"""Endless random traffic on DC."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from backlit_model.mic2844a import MIC2844A
from backlit_model.mic2844a.datasheet import MIC_INPUTS
from backlit_model.mic2844a.sequences import Mic2844aHost
from backlit_model.waveform import MS, US, Pulse

from ...sequence import Randomizer, Transaction, alternating
from .coverage import WINDOWS

__all__ = ["illegal", "legal", "marginal"]

_DC, _RST = MIC_INPUTS.mask("dc"), MIC_INPUTS.mask("rst")
_LIMITS = sorted({limit * US for _, *limits in WINDOWS.values() for limit in limits if limit})
#: Two periods for the dimmer to follow, and one to be judged by.
_HOLD = 5 * MS
_BRIEF, _IDLE = 10 * US, 200 * US
#: The windows of the high that wakes the chip.
_FIRST_HIGHS = "t_START_UP", "t_PROG_SETUP"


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
    host, random = Mic2844aHost(), randomizer.random
    for index, level in enumerate(randomizer.deal(range(MIC2844A.LEVELS))):
        start = [*_loosened(randomizer, host.shutdown() + host.preset(level)), (_HOLD, _DC)]
        moves = host.set_level(random.randrange(MIC2844A.LEVELS))
        moves += random.choice((host.mode, host.one_step))(random.random() < 0.5) + host.step(
            random.randrange(12)
        )
        for up in (True, False) if index % 7 == 0 else ():
            moves += host.mode(up) + host.step(MIC2844A.LEVELS)
        transaction = [*start, *_loosened(randomizer, moves)]
        if random.random() < 0.2:
            transaction.append((_HOLD, _DC))
        yield transaction


class _MarginalCase(NamedTuple):
    """A width for one window, and the count mode in which it is sent. None is before the LEDs light."""

    window: str
    width: int
    count_up: bool | None


def _marginal_cases(clock: int) -> Iterator[_MarginalCase]:
    """Each limit met, just missed and clearly missed, and the middle of each window."""
    for name, (_, least, most) in WINDOWS.items():
        widths = [least * US - miss for miss in (0, 3 * clock, least * US // 2)]
        if most:
            widths += [most * US + miss for miss in (0, 3 * clock, most * US // 4)]
        widths.append((least + (most or least + 20)) * US // 2)
        modes = [None] if name in _FIRST_HIGHS else [None, False, True]
        yield from (_MarginalCase(name, width, up) for width, up in product(widths, modes))


def _marginal_command(case: _MarginalCase) -> list[int]:
    """Widths that begin with a low. A low of 0 is left out."""
    if case.window in _FIRST_HIGHS:
        return [0, case.width, _BRIEF]
    if case.window == "t_DELAY":
        other_mode = MIC2844A.T_MODE_DOWN_US if case.count_up else MIC2844A.T_MODE_UP_US
        return [_BRIEF, case.width, sum(other_mode) * US // 2]
    if case.window == "t_PROG_HIGH":
        return [_BRIEF, case.width, _BRIEF]
    if case.window == "t_PROG_LOW":
        return [case.width, _BRIEF] * 3 + [case.width]
    return [case.width]


def marginal(randomizer: Randomizer) -> Iterator[Transaction]:
    """Each starts the chip afresh, and sends a command with one kind of width at or past a limit."""
    for case in randomizer.deal(_marginal_cases(randomizer.clock)):
        host = Mic2844aHost()
        lead = _words(host.shutdown())
        if case.count_up is not None:
            level = randomizer.random.randrange(40, MIC2844A.LEVELS)
            lead += _words(host.preset(level) + host.mode(case.count_up))
        elif case.window not in _FIRST_HIGHS:
            lead.append((2 * _BRIEF, _DC))
        pulses = alternating(0, _DC, [*_marginal_command(case), _BRIEF, _BRIEF, _IDLE])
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
            host = Mic2844aHost(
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
