"""The AW9364, CAT4004 and CAT4004A: one pin, whose rising edges count the level down."""

from .core import AW9364, CAT4004, CAT4004A, PulseCounter

__all__ = ["AW9364", "CAT4004", "CAT4004A", "PulseCounter"]
