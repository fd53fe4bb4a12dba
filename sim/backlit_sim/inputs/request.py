"""What the user asks of a reader."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from ..chips import PINS
from ..errors import InputError
from .source import quoted

Number = float | Fraction


@dataclass(frozen=True)
class Request:
    """The chip and the flags. A flag that is given wins over what the file says."""

    chip: str
    pins: tuple[str, ...]
    channels: dict[str, str]
    threshold: float | None
    hysteresis: float | None
    time_unit: Fraction | None
    sample_rate: Fraction | None

    @classmethod
    def checked(
        cls,
        chip: str,
        channels: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        threshold: Number | None = None,
        hysteresis: Number | None = None,
        time_unit: Number | None = None,
        sample_rate: Number | None = None,
    ) -> Self:
        tied: dict[str, str] = {}
        for name, channel in channels.items() if isinstance(channels, Mapping) else channels:
            pin = name.strip().lower()
            if pin not in PINS[chip]:
                pins = " and ".join(PINS[chip])
                raise InputError(f"--map: the {chip.upper()} has no pin {quoted(name)}, only {pins}")
            if tied.setdefault(pin, channel) != channel:
                raise InputError(f"--map: {pin} is tied to both {quoted(tied[pin])} and {quoted(channel)}")
        _check("--threshold", threshold, -1e3, 1e3, "-1000 to 1000 V")
        _check("--hysteresis", hysteresis, 0, 1e3, "0 to 1000 V")
        _check("--time-unit", time_unit, 1e-15, 3600, "1 fs to 1 h")
        _check("--sample-rate", sample_rate, 1e-3, 1e12, "0.001 Hz to 1000 GHz")
        return cls(
            chip,
            PINS[chip],
            tied,
            None if threshold is None else float(threshold),
            None if hysteresis is None else float(hysteresis),
            # By way of the text, so that 1e-9 is exactly a nanosecond.
            None if time_unit is None else Fraction(str(time_unit)),
            None if sample_rate is None else Fraction(str(sample_rate)),
        )


def _check(flag: str, value: Number | None, least: float, most: float, allowed: str) -> None:
    if value is not None and not least <= float(value) <= most:
        raise InputError(f"{flag} must be from {allowed}, not {float(value):g}")
