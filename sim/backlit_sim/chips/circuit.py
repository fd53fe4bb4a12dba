"""What is wired round a chip."""

from dataclasses import dataclass

__all__ = ["Circuit"]


@dataclass(frozen=True, eq=False)
class Circuit:
    """The fields that `Options` and `Behaviour` both begin with. `Options` says what each is."""

    chip: str
    clock_hz: int
    vcc_mv: int
    vcc_given: bool
    vf: float | None
    rset: float
    leds: tuple[tuple[int, ...], ...]
