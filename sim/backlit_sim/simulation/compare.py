"""Runs the RTL beside the model, and compares them on every clock."""

import sys
from collections.abc import Iterable
from typing import Never

from tqdm import tqdm

from backlit_model.mismatch import Mismatch, first_mismatch_with
from backlit_model.timing import format_width
from backlit_model.waveform import SECOND

from ..report import Observed
from ..waves.vcd import CoreWaves
from .block import Block
from .observer import Observer
from .schedule import Schedule

__all__ = ["compare"]


def compare(
    engine: str, schedule: Schedule, blocks: Iterable[Block], waves: CoreWaves | None = None
) -> Observed:
    """What the RTL did in the engine's `blocks`, and where it first differed from the model, if it did."""
    model = schedule.core.model()
    observer = Observer(schedule)
    mismatch: Mismatch | None = None
    clocks = evaluated = 0
    with _progress_bar(schedule.clocks) as progress:
        for block in blocks:
            expected = model.predict(block.inputs)
            mismatch = mismatch or first_mismatch_with(model.outputs, expected, block.watched, clocks)
            observer.add(clocks, block)
            if waves:
                shown = block._replace(expected=expected) if waves.shows_expected else block
                for first, piece in shown.pieces(clocks, waves.window):
                    waves.write(first, *piece)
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
    return Observed(
        observer.events(),
        observer.final(),
        observer.on_time(),
        extra,
        closing,
        mismatch_at=time,
        sampled=schedule.sampled_stimulus(),
        tolerance=schedule.core.parameters.get("tolerance", 0),
        matched=not mismatch,
    )


def _progress_bar(clocks: int) -> "tqdm[Never]":
    """It shows only on long work, and seldom where it would fill a log."""
    pace = 0.2 if sys.stderr.isatty() else 5
    return tqdm(
        total=clocks, unit=" clocks", unit_scale=True, delay=max(pace, 1), mininterval=pace, leave=False
    )
