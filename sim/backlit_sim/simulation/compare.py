"""Runs the RTL beside the model, and compares them on every clock."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Never

from tqdm import tqdm

from backlit_model.mismatch import Mismatch, first_mismatch_with
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND, Stimulus

from ..errors import InputError
from ..report import Observed, Options
from ..waves.vcd import VcdWriter, recording
from .cores import Core
from .engines.choice import ENGINES, REPLAYING_ENGINE, default_engine, trace
from .observer import Observer
from .schedule import Schedule

__all__ = ["observe", "simulate"]

#: The limit of what takes time or space for every clock.
_MOST_CLOCKS = 10**10


def observe(
    options: Options,
    stimulus: Stimulus,
    source: str,
    engine: str | None,
    vcd: Path | None,
    first: int | None,
    last: int | None,
    signals: Sequence[str] = (),
) -> Observed:
    """Run the chip's core on the stimulus, and write its waves from `first` to `last` to `vcd`."""
    if engine not in (None, *ENGINES):
        raise InputError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if not vcd and (signals or (first, last) != (None, None)):
        raise InputError("--signals, --from and --to choose what --vcd writes, so they need --vcd FILE")
    core = Core(options.chip, options.clock_hz)
    schedule = Schedule(core, stimulus, options.start(stimulus), options.vcc_mv)
    window = _window(schedule, source, first, last)
    engine = engine or default_engine()
    _check_length(schedule, source, engine, window if vcd else range(0))
    if not vcd:
        return simulate(engine, schedule)
    with recording(vcd, core.chip, window, schedule.time_of, signals) as waves:
        return simulate(engine, schedule, waves)


def _check_length(schedule: Schedule, source: str, engine: str, waves: range) -> None:
    """Refuse a run that would evaluate, or write as waves, more than `_MOST_CLOCKS`."""
    limit = f"{_MOST_CLOCKS:,} clocks, or {format_width(_MOST_CLOCKS * SECOND // schedule.core.clock_hz)}"
    if engine != REPLAYING_ENGINE and len(schedule.span) > _MOST_CLOCKS:
        length = format_width(schedule.stimulus.end - schedule.stimulus.start)
        raise InputError(
            f"{source}: it lasts {length}, and the {engine} engine's limit is {limit};"
            f" the {REPLAYING_ENGINE} engine and `backlit check` take it whole"
        )
    if len(waves) > _MOST_CLOCKS:
        raise InputError(f"{source}: the limit of waves is {limit}; --from and --to choose a part")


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


def simulate(engine: str, schedule: Schedule, waves: VcdWriter | None = None) -> Observed:
    """What the RTL did, and where it first differed from the model, if it did. It runs to the end."""
    model = schedule.core.model()
    observer = Observer(schedule)
    mismatch: Mismatch | None = None
    clocks = evaluated = 0
    blocks = trace(engine, schedule)
    with _progress_bar(schedule.clocks) as progress:
        for block in blocks:
            if not mismatch:
                expected = model.predict(block.inputs)
                mismatch = first_mismatch_with(model.outputs, expected, block.watched, clocks)
            observer.add(clocks, block)
            if waves:
                for piece in block.pieces(clocks, waves.window):
                    waves.write(*piece)
            clocks += block.inputs.cycles
            evaluated += len(block.watched)
            progress.update(block.inputs.cycles)

    replayed = clocks - evaluated
    extra: dict[str, object] = {
        "engine": engine,
        "clocks": clocks,
        "clocks_evaluated": evaluated,
        "clocks_replayed": replayed,
        "mismatch": None,
    }
    time = None
    if mismatch:
        time = int(schedule.time_of(mismatch.clock))
        closing = f"The RTL differs from the model ({engine}): at {format_width(time, 9)}, {mismatch}."
        extra["mismatch"] = {
            "t_s": time / SECOND,
            "signal": mismatch.signal,
            "expected": mismatch.expected,
            "seen": mismatch.seen,
        }
    else:
        shares = f"; {evaluated:,} evaluated, {replayed:,} replayed" if replayed else ""
        closing = f"The RTL matched the model on all {clocks:,} clocks ({engine}{shares})."
    return Observed(observer.events(), observer.final(), observer.on_time(), extra, closing, time)


def _progress_bar(clocks: int) -> "tqdm[Never]":
    """It shows only on long work, and seldom where it would fill a log."""
    pace = 0.2 if sys.stderr.isatty() else 5
    return tqdm(
        total=clocks, unit=" clocks", unit_scale=True, delay=max(pace, 1), mininterval=pace, leave=False
    )
