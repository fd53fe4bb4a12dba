"""The AW9364, CAT4004 and CAT4004A, and any part like them, as the commands see them."""

from .chip import PulseCounterChip

__all__ = ["PulseCounterChip"]
