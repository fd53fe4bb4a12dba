"""The MIC2844A, as the commands see it."""

from ..chip import Gateware
from .chip import Mic2844aChip

__all__ = ["HOST", "Mic2844aChip"]

HOST = Gateware("MIC2844AHost")
