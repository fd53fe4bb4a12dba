"""Endless random traffic on the CTRL pins and the supply."""

from collections.abc import Iterator
from itertools import product

from backlit_model.adm884x.datasheet import ADM8846, ADM_INPUTS
from backlit_model.part import DEFAULT_VCC_MV
from backlit_model.waveform import MS, SECOND, US

from ...sequence import Randomizer, Transaction

__all__ = ["illegal", "legal", "marginal"]

_THRESHOLDS = [*ADM8846.lower_threshold, *ADM8846.upper_threshold]
_T_CP = ADM8846.t_cp_ms * MS
_SHORTEST, _LONGEST = SECOND // ADM8846.pwm_hz.max, SECOND // ADM8846.pwm_hz.min
#: What the two pins do. None is PWM.
_ROWS = list(product((0, 1, None), repeat=2))
_RST = ADM_INPUTS.mask("rst")


def _pwm(row: tuple[int | None, ...], high: int, low: int, vcc_mv: int) -> list[tuple[int, int]]:
    """One period."""
    return [
        (width, ADM_INPUTS.pack(ctrl1=ctrl1, ctrl2=ctrl2, vcc_mv=vcc_mv))
        for width, level in ((high, 1), (low, 0))
        for ctrl1, ctrl2 in [[level if use is None else use for use in row]]
    ]


def legal(randomizer: Randomizer) -> Iterator[Transaction]:
    """Each row of the truth table in turn, under a supply that wanders. Then the pump is left to stop."""
    random, supplies = (
        randomizer.random,
        randomizer.deal((2600, 3300, 3345, 3400, 4200, 4750, 4790, 4830, 5500)),
    )
    while True:
        for row in random.sample(_ROWS, len(_ROWS)):
            period = randomizer.any_scale(_SHORTEST + 2 * randomizer.clock, 100 * US)
            high = random.randint(period // 5, period * 4 // 5)
            supply = [vcc_mv for _ in range(4) for vcc_mv in [next(supplies)] * (40 * US // period + 1)]
            yield [word for vcc_mv in supply for word in _pwm(row, high, period - high, vcc_mv)]
        yield [(40 * MS, ADM_INPUTS.pack(vcc_mv=next(supplies)))]  # a shorter pause may not stop a real part


def marginal(randomizer: Randomizer) -> Iterator[Transaction]:
    """From a reset: each row at each limit of PWM, pauses round t_CP, and the supply at each threshold."""
    idle, lit = (ADM_INPUTS.pack(ctrl2=on, vcc_mv=DEFAULT_VCC_MV) for on in (0, 1))
    cases = []
    for row in _ROWS:
        cases.append(_pwm(row, _SHORTEST // 2, _SHORTEST // 2, DEFAULT_VCC_MV) * 20)
        if None in row:
            cases.append(_pwm(row, _LONGEST // 2, _LONGEST // 2, DEFAULT_VCC_MV) * 3)
    cases += [[(10 * US, lit), (_T_CP + miss, idle), (100 * US, lit)] for miss in (-MS, -US, 2 * US, MS)]
    sweep = [3000, *(limit + miss for limit in _THRESHOLDS for miss in (-15, -1, 0, 15)), 5000]
    sweep += [*reversed(sweep), 5000, 3000]
    cases += [[(10 * US, ADM_INPUTS.pack(ctrl2=on, vcc_mv=vcc_mv)) for vcc_mv in sweep] for on in (0, 1)]
    for case in randomizer.deal(cases):
        yield [(3 * randomizer.clock, idle | _RST), *case]


def illegal(randomizer: Randomizer) -> Iterator[Transaction]:
    random, clock = randomizer.random, randomizer.clock

    def pins() -> int:
        return ADM_INPUTS.pack(ctrl1=random.getrandbits(1), ctrl2=random.getrandbits(1))

    def any_supply() -> int:
        near = random.choice(_THRESHOLDS) + random.randint(-3, 3)
        return ADM_INPUTS.pack(
            vcc_mv=random.choice((near, near, random.randint(2600, 5500), random.getrandbits(13)))
        )

    supply = any_supply()
    while True:
        kind = random.random()
        if kind < 0.3:  # PWM, from below the allowed range to above it
            period, high, low = randomizer.any_scale(2 * US, 400 * US), pins(), pins()
            width = random.randint(1, period - 1)
            yield [(width, supply | high), (period - width, supply | low)] * random.randint(1, 8)
        elif kind < 0.55:  # glitches
            yield [
                (randomizer.any_scale(clock / 3, 20 * clock), supply | pins())
                for _ in range(random.randint(1, 8))
            ]
        elif kind < 0.9:  # a noisy supply
            held = pins()
            for _ in range(random.randint(1, 12)):
                supply = any_supply()
                yield [(randomizer.any_scale(clock, 5 * US), supply | held)]
        elif kind < 0.98:
            reset = random.randint(clock, 3 * clock), supply | pins() | _RST
            yield [reset, (randomizer.any_scale(clock, 100 * US), supply | pins())]
        elif kind < 0.997:
            yield [(randomizer.any_scale(100 * US, 4 * MS), supply)]
        else:  # the next high comes just as the pump stops
            yield [(_T_CP + random.randint(-US, 3 * US), supply)]
