"""Runs the RTL beside the model, and compares them on every clock."""

import sys

from tqdm import tqdm

from backlit_model.mismatch import Mismatch, first_mismatch
from backlit_model.timing import format_width

from ..report import Observed
from ..waves.vcd import VcdWriter
from .engines.choice import trace
from .observer import Observer
from .schedule import Schedule

__all__ = ["simulate"]


def simulate(engine: str, schedule: Schedule, waves: VcdWriter | None = None) -> tuple[Observed, str | None]:
    """What the RTL did, and where it first differed from the model, if it did. It runs to the end."""
    model, observer = schedule.core.model(), Observer(schedule)
    mismatch: Mismatch | None = None
    first = 0
    blocks = trace(engine, schedule)
    # Progress shows only on long work, and seldom where it would fill a log.
    pace = 0.2 if sys.stderr.isatty() else 5
    with tqdm(
        total=schedule.clocks,
        unit=" clocks",
        unit_scale=True,
        delay=max(pace, 1),
        mininterval=pace,
        leave=False,
    ) as progress:
        for inputs, seen in blocks:
            mismatch = mismatch or first_mismatch(model.outputs, model.predict(inputs).dense(), seen, first)
            observer.add(first, seen)
            if waves:
                waves.write(first, inputs, seen)
            first += inputs.cycles
            progress.update(inputs.cycles)

    closing = f"The RTL matched the model on all {first:,} clocks ({engine})."
    details = None
    if mismatch:
        time = int(schedule.time_of(mismatch.clock))
        closing = f"The RTL differs from the model ({engine}): at {format_width(time, 9)}, {mismatch}."
        details = {
            "t_s": time / 1e12,
            "signal": mismatch.signal,
            "expected": mismatch.expected,
            "seen": mismatch.seen,
        }
    extra = {"engine": engine, "clocks": first, "mismatch": details}
    observed = Observed(observer.events(), observer.final(), observer.on_time(), extra, closing)
    return observed, closing if mismatch else None
