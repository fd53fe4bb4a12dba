"""What the user asks of a reader."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral
from typing import Self

from backlit_model.timing import DEFAULT_VCC_MV

from ..arguments import listed
from ..chips.chip import Chip
from ..errors import InputError
from ..units import Given, given, parse_hertz, parse_time_unit, parse_volts
from .source import quoted

#: Pins and their channels: as a mapping, as pairs, or as `PIN=CHANNEL`.
Ties = Mapping[str, str | int] | Iterable[tuple[str, str | int] | str] | None


@dataclass(frozen=True)
class Request:
    """The chip's pins and the flags. A flag that is given wins over what the file says."""

    pins: tuple[str, ...]
    channels: dict[str, str]
    threshold: float | None
    hysteresis: float | None
    time_unit: Fraction | None
    sample_rate: Fraction | None
    #: --threshold or --hysteresis, if its value has the unit of a voltage.
    flag_in_volts: str = ""
    #: The chip's V_IL and V_IH, if they are known. They are no flag, and so not compared.
    logic: tuple[float, float] | None = field(default=None, compare=False)

    @classmethod
    def checked(
        cls,
        chip: Chip,
        channels: Ties = (),
        threshold: Given = None,
        hysteresis: Given = None,
        time_unit: Given = None,
        sample_rate: Given = None,
        vcc_mv: int = DEFAULT_VCC_MV,
    ) -> Self:
        level = _within("--threshold", threshold, parse_volts, -1e9, 1e9, "-1e9 to 1e9")
        band = _within("--hysteresis", hysteresis, parse_volts, 0, 1e9, "0 to 1e9")
        unit = _within("--time-unit", time_unit, parse_time_unit, 1e-15, 3600, "1 fs to 1 h", "s")
        rate = _within("--sample-rate", sample_rate, parse_hertz, 1e-3, 1e12, "0.001 Hz to 1000 GHz")
        flags = {"--threshold": threshold, "--hysteresis": hysteresis}
        return cls(
            chip.part.pins,
            _tied(chip, channels),
            _as_float(level),
            _as_float(band),
            unit,
            rate,
            next((flag for flag, value in flags.items() if str(value).strip().lower().endswith("v")), ""),
            chip.logic_levels(vcc_mv / 1e3),
        )


def _tied(chip: Chip, ties: Ties) -> dict[str, str]:
    tied: dict[str, str] = {}
    pins = chip.part.pins
    for tie in ties.items() if isinstance(ties, Mapping) else listed(ties):
        name, channel = _halves(tie)
        pin = name.strip().lower()
        if not pin or not channel.strip():
            raise InputError(f"--map: {tie!r} is not PIN=CHANNEL, such as {pins[0]}=D0")
        if pin not in pins:
            raise InputError(f"--map: the {chip.title} has no pin {quoted(name)}, only {' and '.join(pins)}")
        if tied.setdefault(pin, channel) != channel:
            raise InputError(f"--map: {pin} is tied to both {quoted(tied[pin])} and {quoted(channel)}")
    return tied


def _halves(tie: object) -> tuple[str, str]:
    """The pin and the channel, or two empty names. A number is a channel's name, as in `--map dc=1`."""
    match tie:
        case str():
            return tie.partition("=")[::2]
        case [str(pin), str() | Integral() as channel]:
            return pin, str(channel)
    return "", ""


def _as_float(number: Fraction | None) -> float | None:
    return None if number is None else float(number)


def _within(
    flag: str,
    value: Given,
    parse: Callable[[str], Fraction],
    least: float,
    most: float,
    allowed: str,
    unit: str = "",
) -> Fraction | None:
    number = value if isinstance(value, float | Fraction) else given(flag, value, parse, unit)
    if number is not None and not least <= float(number) <= most:
        raise InputError(f"{flag} must be from {allowed}, not {float(number):g}")
    return None if number is None else Fraction(str(number))  # so that 1e-9 is exactly a nanosecond
