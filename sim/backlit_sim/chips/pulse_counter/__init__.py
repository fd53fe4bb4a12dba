"""The AW9364, CAT4004 and CAT4004A, and any part like them, as the commands see them."""

from backlit_model.pulse_counter import COUNTERS, PulseCounter

from .chip import chip_of

__all__ = ["CHIPS", "PulseCounter", "chip_of"]

CHIPS = [chip_of(counter) for counter in COUNTERS.values()]
