"""Endless random traffic, legal and not, as (picoseconds, input word). The benches and the soak share it."""

from math import exp, log

from backlit_model.datasheet import ADM8846, MIC2844A
from backlit_model.ports import ADM_INPUTS, MIC_INPUTS
from backlit_model.sequences import Host
from backlit_model.waveform import MS, SECOND, US

DC_LIMITS = [
    *MIC2844A.T_PROG_LOW_US,
    *MIC2844A.T_PROG_SETUP_US,
    *MIC2844A.T_MODE_UP_US,
    *MIC2844A.T_MODE_DOWN_US,
    MIC2844A.T_START_UP_US,
    MIC2844A.T_SHUTDOWN_US,
]
THRESHOLDS = [*ADM8846.lower_threshold, *ADM8846.upper_threshold]


def traffic_for(chip, rng, clock_hz, tolerance=0):
    clock = round(SECOND / clock_hz)
    return dc_traffic(rng, clock, tolerance) if chip == "mic2844a" else ctrl_traffic(rng, clock)


def any_scale(rng, low, high):
    return round(exp(rng.uniform(log(low), log(high))))


def dc_traffic(rng, clock, tolerance):
    dc, rst = MIC_INPUTS.mask("dc"), MIC_INPUTS.mask("rst")

    def odd_width():
        kind = rng.random()
        if kind < 0.35:
            limit = rng.choice(DC_LIMITS) * US * (1 + rng.choice((-tolerance, tolerance)))
            return round(limit + rng.uniform(-3, 3) * clock)
        return rng.randint(2 * US, 32 * US) if kind < 0.7 else any_scale(rng, clock / 3, 1.5 * MS)

    while True:
        kind = rng.random()
        if kind < 0.35:  # a legal command, whatever state it finds the chip in
            level = rng.choice((None, rng.randrange(49), rng.randrange(49)))
            host = Host(level, level is not None and rng.random() < 0.5, any_scale(rng, 2 * US, 32 * US))
            for pulse in host.set_level(rng.randrange(49)):
                yield pulse.width, dc * pulse.high
        elif kind < 0.8:
            for _ in range(rng.randint(1, 6)):
                yield odd_width(), 0
                yield odd_width(), dc
        elif kind < 0.93:  # time for the dimmer to show
            yield rng.randint(100 * US, 2 * MS), dc
        elif kind < 0.96:
            yield 1300 * US, 0
        else:
            yield rng.randint(clock, 3 * clock), rst | rng.choice((0, dc))


def ctrl_traffic(rng, clock):
    def pins():
        return ADM_INPUTS.pack(ctrl1=rng.getrandbits(1), ctrl2=rng.getrandbits(1))

    def any_supply():
        near = rng.choice(THRESHOLDS) + rng.randint(-3, 3)
        return ADM_INPUTS.pack(vcc_mv=rng.choice((near, near, rng.randint(2600, 5500), rng.getrandbits(13))))

    supply = any_supply()
    while True:
        kind = rng.random()
        if kind < 0.3:  # PWM, from below the allowed range to above it
            period, high, low = any_scale(rng, 2 * US, 400 * US), pins(), pins()
            width = rng.randint(1, period - 1)
            for _ in range(rng.randint(1, 8)):
                yield width, supply | high
                yield period - width, supply | low
        elif kind < 0.55:  # glitches
            for _ in range(rng.randint(1, 8)):
                yield any_scale(rng, clock / 3, 20 * clock), supply | pins()
        elif kind < 0.9:  # a noisy supply
            held = pins()
            for _ in range(rng.randint(1, 12)):
                supply = any_supply()
                yield any_scale(rng, clock, 5 * US), supply | held
        elif kind < 0.98:
            yield rng.randint(clock, 3 * clock), supply | pins() | ADM_INPUTS.mask("rst")
            yield any_scale(rng, clock, 100 * US), supply | pins()
        elif kind < 0.997:
            yield any_scale(rng, 100 * US, 4 * MS), supply
        else:  # the next high comes just as the pump stops
            yield 15 * MS + rng.randint(-US, 3 * US), supply
