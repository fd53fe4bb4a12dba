"""The MIC2844A: single-wire decoder, level counter and six-channel dimmer."""

from .core import MIC2844A
from .decoder import State

__all__ = ["MIC2844A", "State"]
