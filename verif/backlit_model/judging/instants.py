"""How a note or a report says when something happened."""

from ..waveform import MS, SECOND, Stimulus

__all__ = ["instant", "time_unit"]


def time_unit(stimulus: Stimulus) -> tuple[int, str]:
    """The one unit for all instants of a report: its picoseconds and its name."""
    return (MS, "ms") if max(abs(stimulus.start), abs(stimulus.end)) < 10 * SECOND else (SECOND, "s")


def instant(time: int, stimulus: Stimulus) -> str:
    """To the microsecond."""
    unit, name = time_unit(stimulus)
    return f"{time / unit:.{3 if unit == MS else 6}f} {name}"
