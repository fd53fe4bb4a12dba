"""The pulses that a host sends to a MIC2844A."""

from .mic2844a.sequences import Host
from .waveform import Pulse

__all__ = ["Host", "Pulse"]
