"""Parts the highs of a CTRL pin into trains of PWM, each at about one rate, and highs that stand alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit_model.adm884x.rules import debounced
from backlit_model.judging.highs import highs
from backlit_model.judging.runs import Runs, runs
from backlit_model.waveform import MS, US

from ..behaviour import Behaviour, Integers

__all__ = ["FEWEST_PULSES", "Trains", "trains_on"]

#: Fewer have no period that repeats, and so are not PWM.
FEWEST_PULSES = 3
#: Anything slower is blinking.
_LONGEST_PERIOD = 50 * MS
#: One period may differ from the next by a share between these two. The pin's own jitter decides.
_LEAST_TOLERANCE, _MOST_TOLERANCE = 0.1, 0.5
#: The worst jitter is taken to be so many times the usual one, which is judged from so many periods.
_WORST_JITTER, _JITTER_SAMPLES = 6, 1000
#: An interrupt or a coarse sample may move an edge of fast PWM by this much.
_SHORTEST_PAUSE = 100 * US

Mask = NDArray[np.bool_]


class Trains(NamedTuple):
    #: When each high begins and ends.
    rise: Integers
    fall: Integers
    #: The highs of each train. A high that stands alone is a train of one.
    runs: Runs


def trains_on(pin: str, behaviour: Behaviour) -> Trains:
    line = debounced(behaviour.stimulus.pins[pin])  # ringing is a finding, and no change of rate
    rise, fall = highs(line, behaviour.stimulus)
    width, period = fall - rise, np.diff(rise)
    if line.initial and len(period):  # the start may have cut the first high short
        period[0] += max(width[1] - width[0], 0)
    return Trains(rise, fall, runs(_is_pwm(period, width), len(rise)))


def _is_pwm(period: Integers, width: Integers) -> Mask:
    """Which periods tie their high to the next one. A period that is like neither neighbour is a pause."""
    if len(period) < FEWEST_PULSES - 1:
        return np.zeros(len(period), np.bool_)
    alike = _like_the_next(period)
    ties = (np.append(alike, False) | np.append(False, alike)) & (period <= _LONGEST_PERIOD)

    # Where two rates meet, the high between them goes with the neighbour that is more like it.
    between = np.flatnonzero(ties[:-1] & ties[1:] & ~alike) + 1
    from_last, from_next = (np.abs(width[between] - width[between + side]) for side in (-1, 1))
    slows_down = period[between] > period[between - 1]
    ends_train = np.where(from_last == from_next, slows_down, from_last < from_next)
    ties[np.where(ends_train, between, between - 1)] = False

    # A last high that outlasts the period is a steady one.
    is_last = np.append(~ties[1:], True)
    return np.asarray(ties & ~(is_last & (width[1:] >= period)))


def _like_the_next(period: Integers) -> Mask:
    change, shorter = np.abs(np.diff(period)), np.minimum(period[:-1], period[1:])
    some = slice(None, None, len(change) // _JITTER_SAMPLES + 1)
    jitter = np.quantile(change[some] / np.maximum(shorter[some], 1), 0.5, method="lower")
    tolerance = _LEAST_TOLERANCE + _WORST_JITTER * jitter
    is_jitter = (change <= tolerance * shorter) | (change <= _SHORTEST_PAUSE)
    return np.asarray(is_jitter & (change <= _MOST_TOLERANCE * shorter))
