"""The figures of each pulse counter that its logic depends on."""

from fractions import Fraction
from typing import NamedTuple


class Figures(NamedTuple):
    top: int
    bottom: int
    t_lo: Fraction  # its minimum, in microseconds
    t_off: int  # microseconds


AW9364 = Figures(top=16, bottom=1, t_lo=Fraction("0.5"), t_off=2500)
CAT4004 = Figures(top=6, bottom=1, t_lo=Fraction("0.2"), t_off=1500)
CAT4004A = Figures(top=31, bottom=0, t_lo=Fraction("0.2"), t_off=3000)
