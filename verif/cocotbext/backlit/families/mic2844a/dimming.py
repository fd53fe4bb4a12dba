"""Judges the six channels by their frequency, duty and spacing. Where a period begins is the design's own."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from backlit_model.mic2844a import MIC2844A
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND

from ...checker import Checker, Fault, Span

__all__ = ["DARK", "judge_dimming"]

#: Stands for the level of a chip that is not on.
DARK = MIC2844A.LEVELS

#: For each channel, when it changed and to what.
_Edges = list[list[tuple[int, int]]]


def judge_dimming(checker: Checker, spans: list[Span]) -> None:
    """Each span allows one level, or `DARK`, or anything."""
    _, longest = _allowed_periods(checker.options)
    for span in spans:
        if span.allowed in ({DARK}, set()):
            checker.compare_span("d", span._replace(allowed=frozenset(0 for _ in span.allowed)))
            continue
        (level,) = span.allowed
        duty, begin = MIC2844A.DUTY_PERCENT[level] / 100, min(span.begin + round(2 * longest), span.end)
        checker.skip("d", span.begin, begin, "the dimmer may take two periods to follow the level")
        if not checker.is_known("d", span.begin, span.end) or begin == span.end:
            continue
        span = span._replace(begin=begin, why=f"level {level} was set")
        if duty in (0, 1):
            checker.compare_span(
                "d", span._replace(allowed=frozenset({int(duty) * (2**MIC2844A.CHANNELS - 1)}))
            )
        elif fault := next(_faults(checker, span, duty), None):
            checker.fail(fault.time, f"at level {level}, {fault.message}")
        elif span.end - begin >= longest:
            checker.credit("d", begin, span.end)
        else:
            checker.skip("d", begin, span.end, "the level was not held for a third period")


def _allowed_periods(tolerances: Mapping[str, float]) -> tuple[float, float]:
    period, error = SECOND / MIC2844A.DIMMING_HZ, tolerances["frequency_tolerance"]
    return period / (1 + error), period / (1 - error)


def _edges(checker: Checker, begin: int, end: int) -> _Edges:
    return [checker.signals["d"].edges(bit, begin, end) for bit in range(MIC2844A.CHANNELS)]


def _periods(edges: _Edges) -> list[tuple[int, int, int]]:
    """The channel's number, when each period ended, and how long it was."""
    return [
        (number, time, time - first)
        for number, channel in enumerate(edges, 1)
        for (first, _), (time, _) in zip(channel, channel[2:], strict=False)
    ]


def _faults(checker: Checker, span: Span, duty: float) -> Iterator[Fault]:
    """In the order that names the cause best.

    A wrong frequency also shows as a wrong width, and a glitch as a wrong period.
    """
    d, tolerances = checker.signals["d"], checker.options
    edges = _edges(checker, span.begin, span.end)
    shortest, longest = _allowed_periods(tolerances)
    periods = _periods(edges)
    good = [period for _, _, period in periods if shortest <= period <= longest]
    # A width can be wrong before a whole period has passed. The one before the span then tells why.
    usual = periods or _periods(_edges(checker, span.begin - round(longest), span.end))
    strays = [
        Fault(
            max(time, span.begin),
            f"D{number} has a frequency of {SECOND / period:.4g} Hz, but the datasheet has"
            f" {MIC2844A.DIMMING_HZ} Hz (frequency_tolerance={tolerances['frequency_tolerance']:g})",
        )
        for number, time, period in usual
        if not shortest <= period <= longest
    ]
    mostly = strays[:1] if 2 * len(strays) > len(usual) else []
    if periods:
        yield from mostly
    if good:
        shortest, longest = min(good), max(good)

    error = tolerances["duty_tolerance"]
    for bit, channel in enumerate(edges):
        bounds = [(span.begin, d.at(span.begin) >> bit & 1), *channel, (span.end, 0)]
        for (begin, lit), (end, _) in sorted(pairwise(bounds), key=lambda pair: pair[1][0] - pair[0][0]):
            share, whole = duty if lit else 1 - duty, span.begin < begin and end < span.end
            if end - begin > (share + error) * longest or (
                whole and end - begin < (share - error) * shortest
            ):
                yield from mostly
                period = f" of a period of {format_width(round(longest), 4)}" * bool(good)
                yield Fault(
                    end,
                    f"D{bit + 1} is {'on' if lit else 'off'} for {'at least ' * (not whole)}"
                    f"{format_width(end - begin, 4)}{period}, but the datasheet has a duty of"
                    f" {100 * duty:g} % at {MIC2844A.DIMMING_HZ} Hz (duty_tolerance={error:g})",
                )
    if periods:
        yield from strays

    # The datasheet does not say which way round the channels go.
    forwards, backwards = (list(_lags(order, shortest, longest, checker)) for order in (edges, edges[::-1]))
    if forwards and backwards:
        yield forwards[0]


def _lags(edges: _Edges, shortest: float, longest: float, checker: Checker) -> Iterator[Fault]:
    """Each pulse that does not follow its neighbour's by a sixth of a period."""
    lag, error = MIC2844A.CHANNEL_LAG_DEGREES, checker.options["spacing_degrees"]
    for number, (leader, follower) in enumerate(pairwise(edges), 1):
        leads = [time for time, lit in leader if lit]
        for time in (time for time, lit in follower if lit):
            while len(leads) > 1 and leads[1] <= time:
                del leads[0]
            if leads and leads[0] <= time:
                gap = 360 * (time - leads[0])
                if not (lag - error) * shortest <= gap <= (lag + error) * longest:
                    yield Fault(
                        time,
                        f"D{number + 1} follows D{number} by {2 * gap / (shortest + longest):.0f}°,"
                        f" but the datasheet has a spacing of {lag}° (spacing_degrees={error:g})",
                    )
