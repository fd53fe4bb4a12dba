"""The ADM8843 and ADM8846: CTRL decoder, t_CP timeout, pump clock and gain selection."""

from .core import ADM8843, ADM8846, ADM884x
from .gain import Gain

__all__ = ["ADM8843", "ADM8846", "ADM884x", "Gain"]
