"""The chips with one pin, whose rising edges count the level down.

Each part is one class here, which `backlit` then offers under the same name.
"""

from fractions import Fraction

from .core import Figures, PulseCounterCore


class AW9364(PulseCounterCore):
    """Levels 16 to 1; off after 2.5 ms.

    Parameters
    ----------
    clock_hz : float
        As for `PulseCounterCore`, which also describes the ports `en`, `level` and `active`.
    """

    FIGURES = Figures(top=16, bottom=1, t_lo=Fraction("0.5"), t_off=2500)


class CAT4004(PulseCounterCore):
    """Levels 6 to 1; off after 1.5 ms.

    Parameters
    ----------
    clock_hz : float
        As for `PulseCounterCore`, which also describes the ports `en`, `level` and `active`.
    """

    FIGURES = Figures(top=6, bottom=1, t_lo=Fraction("0.2"), t_off=1500)


class CAT4004A(PulseCounterCore):
    """Levels 31 to 0; off after 3 ms.

    Parameters
    ----------
    clock_hz : float
        As for `PulseCounterCore`, which also describes the ports `en`, `level` and `active`.
    """

    FIGURES = Figures(top=31, bottom=0, t_lo=Fraction("0.2"), t_off=3000)
