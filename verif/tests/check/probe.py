"""A model of what an oscilloscope's probe makes of a pin."""

from dataclasses import dataclass

import numpy as np

#: Eight bits over 8 V.
STEP = 8 / 256


@dataclass(frozen=True)
class Probe:
    """Times are in µs."""

    period: float = 0.25
    #: The time constant of each edge.
    rc: float = 0.1
    overshoot: float = 0.1
    ring_period: float = 1
    noise: float = 0.06

    def csv(self, segments, seed=0, name="CH1"):
        """The capture of a pin that is driven to each (volts, µs) in turn. A pair of volts is a ramp."""
        volts = np.concatenate(list(self._settling(segments)))
        if self.noise:
            noisy = volts + np.random.default_rng(seed).normal(0, self.noise, len(volts))
            volts = np.rint(noisy / STEP) * STEP
        rows = (f"{index * self.period:.4f},{value:.4f}\n" for index, value in enumerate(volts.tolist()))
        return f"Time (us),{name} (V)\n{''.join(rows)}"

    def _settling(self, segments):
        now = np.ravel(segments[0][0])[0]
        for target, width in segments:
            time = np.arange(1, max(round(width / self.period), 1) + 1) * self.period
            if isinstance(target, tuple):
                volts = np.linspace(*target, len(time))
            else:
                # The ringing's first peak is the overshoot, and each later one is 0.6 of the one before.
                turns = 2 * time / self.ring_period
                ringing = self.overshoot * np.sin(np.pi * turns) * 0.6 ** np.maximum(turns - 0.5, 0)
                volts = target + (now - target) * (np.exp(-time / self.rc) - ringing)
            now = volts[-1]
            yield volts


CLEAN = Probe(rc=0.01, overshoot=0, noise=0)
