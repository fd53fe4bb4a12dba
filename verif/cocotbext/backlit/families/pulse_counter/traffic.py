"""Endless random traffic on EN."""

from collections.abc import Iterator

from backlit_model.pulse_counter import PulseCounter
from backlit_model.pulse_counter.datasheet import INPUTS
from backlit_model.pulse_counter.sequences import PulseCounterHost
from backlit_model.waveform import US

from ...sequence import Randomizer, Transaction

__all__ = ["illegal", "legal", "marginal"]

_EN, _RST = INPUTS.mask("en"), INPUTS.mask("rst")
_IDLE = 50 * US


def _limits(counter: PulseCounter) -> tuple[int, int, int, int]:
    """t_LO's two, t_HI's and t_SETUP's."""
    return counter.t_lo.min or 0, counter.t_lo.max or 0, counter.t_hi.min or 0, counter.t_setup.min or 0


def _afresh(counter: PulseCounter, first_high: int) -> list[tuple[int, int]]:
    return [(counter.t_off * 5 // 4, 0), (first_high, _EN)]


def legal(counter: PulseCounter, randomizer: Randomizer) -> Iterator[Transaction]:
    """Each transaction starts the chip afresh, and rests at the next level. It then goes right round."""
    shortest, longest, t_hi, t_setup = _limits(counter)
    for first in randomizer.deal(range(len(counter.levels))):
        transaction = _afresh(counter, randomizer.inside(t_setup, t_setup + _IDLE))
        for count in first, len(counter.levels):
            for _ in range(count):
                most = longest if randomizer.random.random() < 0.1 else min(longest, shortest + 20 * US)
                transaction += [
                    (randomizer.inside(shortest, most), 0),
                    (randomizer.inside(t_hi, t_hi + 20 * US), _EN),
                ]
            transaction.append((_IDLE, _EN))
        yield transaction


def marginal(counter: PulseCounter, randomizer: Randomizer) -> Iterator[Transaction]:
    """Each starts the chip afresh, and sends one width at or past a limit between two good steps."""
    shortest, longest, t_hi, t_setup = _limits(counter)
    low, high, miss = (shortest + min(longest, _IDLE)) // 2, t_hi + _IDLE, 3 * randomizer.clock

    def under(limit: int) -> list[int]:
        return [limit, max(limit - miss, randomizer.clock), limit // 2]

    lows = [*under(shortest), longest, longest + miss, *under(counter.t_off)]
    cases = [(t_setup + _IDLE, width, high) for width in lows]
    cases += [(t_setup + _IDLE, low, width) for width in under(t_hi)]
    cases += [(width, low, high) for width in under(t_setup)]
    for first, odd_low, odd_high in randomizer.deal(cases):
        yield [
            *_afresh(counter, first),
            (low, 0),
            (high, _EN),
            (odd_low, 0),
            (odd_high, _EN),
            (low, 0),
            (high, _EN),
        ]


def illegal(counter: PulseCounter, randomizer: Randomizer) -> Iterator[Transaction]:
    random, clock, limits = randomizer.random, randomizer.clock, [*_limits(counter), counter.t_off]

    def odd_width() -> int:
        kind = random.random()
        if kind < 0.35:
            return randomizer.near(random.choice(limits))
        return randomizer.any_scale(clock / 3, 30 * US if kind < 0.9 else 1.2 * counter.t_off)

    while True:
        kind = random.random()
        if kind < 0.35:  # a legal command, whatever state it finds the chip in
            host = PulseCounterHost(
                counter,
                random.choice((None, *counter.levels)),
                randomizer.any_scale(limits[0], min(limits[1], limits[0] + _IDLE)),
            )
            yield [(pulse.width, _EN * pulse.high) for pulse in host.set_level(random.choice(counter.levels))]
        elif kind < 0.88:
            yield [(odd_width(), en) for _ in range(random.randint(1, 6)) for en in (0, _EN)]
        elif kind < 0.92:
            yield [(counter.t_off * 21 // 20, 0)]
        else:
            yield [(random.randint(clock, 3 * clock), _RST | random.choice((0, _EN)))]
