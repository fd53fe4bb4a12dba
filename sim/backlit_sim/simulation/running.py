"""One run of a core on a stimulus: its engine, its limits and its waves."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from backlit.files import is_own_file
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND

from ..errors import InputError
from ..report import Observed
from ..waves.vcd import recording
from .compare import compare
from .engines.choice import ENGINES, PROBING_ENGINES, REPLAYING_ENGINE, default_engine, trace, trace_inside
from .schedule import Schedule

__all__ = ["WavesWanted", "observe"]

#: The limit of what takes time or space for every clock.
_MOST_CLOCKS = 10**10
#: Each clock of the inside takes about 100 bytes.
_MOST_CLOCKS_INSIDE = 2_000_000


class WavesWanted(NamedTuple):
    """What the flags of `run` ask for. `first` and `last` are in picoseconds."""

    vcd: Path | None = None
    signals: Sequence[str] = ()
    first: int | None = None
    last: int | None = None
    inside: bool = False


def observe(schedule: Schedule, source: str, engine: str | None, wanted: WavesWanted) -> Observed:
    """Run the schedule on its core, and write the waves. `source` is the input's name."""
    _check_flags(engine, wanted)
    window = _window(schedule, source, wanted.first, wanted.last)
    engine = engine or default_engine()
    if engine != REPLAYING_ENGINE and not wanted.inside:
        _check_length(schedule, source, engine)
    if not wanted.vcd:
        return compare(engine, schedule, trace(engine, schedule))

    _check_window(schedule, source, window, wanted.inside)
    inside, simulate = None, partial(trace, engine, schedule)
    if wanted.inside:
        from .inside import Inside  # imports Amaranth, which a warm start does without

        inside = Inside(schedule.core)
        simulate = partial(trace_inside, engine, schedule, inside, window)
    record = partial(
        recording, wanted.vcd, schedule.core.chip, window, schedule.time_of, wanted.signals, inside
    )
    with record() as waves:
        observed = compare(engine, schedule, simulate(), waves)
    # A VCD names its signals before any value, so the expected ones take a second run. A pipe cannot have it.
    if observed.mismatch_at is not None and is_own_file(wanted.vcd):
        with record(shows_expected=True) as waves:
            compare(engine, schedule, simulate(), waves)
    return observed


def _check_flags(engine: str | None, wanted: WavesWanted) -> None:
    if engine not in (None, *ENGINES):
        raise InputError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if not wanted.vcd and (wanted.signals or wanted.inside or (wanted.first, wanted.last) != (None, None)):
        raise InputError(
            "--inside, --signals, --from and --to choose what --vcd writes, so they need --vcd FILE"
        )
    if wanted.inside and engine not in (None, *PROBING_ENGINES):
        raise InputError(
            f"--inside: the {engine} engine shows only the ports; use --engine {' or '.join(PROBING_ENGINES)}"
        )


def _check_length(schedule: Schedule, source: str, engine: str) -> None:
    if len(schedule.span) > _MOST_CLOCKS:
        length = format_width(schedule.stimulus.end - schedule.stimulus.start)
        limit = _limit(schedule, _MOST_CLOCKS)
        raise InputError(
            f"{source}: it lasts {length}, and the {engine} engine's limit is {limit};"
            f" `backlit check` takes it whole, as does the {REPLAYING_ENGINE} engine with a C++ compiler"
        )


def _check_window(schedule: Schedule, source: str, window: range, inside: bool) -> None:
    most, waves = (_MOST_CLOCKS_INSIDE, "waves with --inside") if inside else (_MOST_CLOCKS, "waves")
    if len(window) > most:
        raise InputError(
            f"{source}: the limit of {waves} is {_limit(schedule, most)}; --from and --to choose a part"
        )


def _limit(schedule: Schedule, clocks: int) -> str:
    return f"{clocks:,} clocks, or {format_width(clocks * SECOND // schedule.core.clock_hz)}"


def _window(schedule: Schedule, source: str, first: int | None, last: int | None) -> range:
    """The clocks that the waves show."""
    if first is None and last is None:
        return range(schedule.lead, schedule.clocks)
    stimulus = schedule.stimulus
    first = stimulus.start if first is None else max(first, stimulus.start)
    last = stimulus.end if last is None else min(last, stimulus.end)
    if first >= last:
        raise InputError(
            f"--from and --to leave nothing of {source}, which runs from"
            f" {format_width(stimulus.start, 6)} to {format_width(stimulus.end, 6)}"
        )
    start, stop = schedule.clock_at([first, last]).tolist()
    return range(start, max(stop, start + 1))
