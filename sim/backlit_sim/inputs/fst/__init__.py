"""FST. pywellen unpacks the value changes; all else is read here.

pywellen hides a bus's declared range, and joins variables whose names differ only by an index. So it is given
a copy of the file in which each signal has a plain name.
"""

import pickle
import subprocess
import sys
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from backlit_model.waveform import SECOND, Stimulus

from .. import limits
from ..arrays import scaled, scaled_once
from ..channels import Channel
from ..recording import Recording
from ..request import Request
from ..source import Source, quoted
from ..strings import no_level


def read(source: Source, request: Request) -> Stimulus:
    if missing := [package for package in ("pywellen", "lz4") if not find_spec(package)]:
        raise source.error(
            f"reading FST needs `pip install {' '.join(missing)}`, and on Windows that needs Rust. "
            "Or dump VCD, or convert the file with GTKWave's fst2vcd"
        )
    from .blocks import plain_copy

    with TemporaryDirectory(prefix="backlit-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "plain.fst")
        contents = plain_copy(source, copy)
        tick = (request.time_unit or Fraction(10) ** contents.exponent) * SECOND
        start, end = (
            scaled_once(ticks + contents.timezero, tick) for ticks in (contents.start, contents.end)
        )
        if not -limits.TIME <= start <= end <= limits.TIME or contents.end >= 1 << 62:
            raise source.error(f"its header is damaged, or its times are {limits.TOO_LATE}")
        recording = Recording(source, request, contents.channels)
        bits = [(channel.key, channel.offset or 0) for channel in recording.channels]
        found = _ask(source, copy, "changes", bits)
        for channel, answer in zip(recording.channels, found, strict=True):
            if isinstance(answer, str):
                raise source.error(f"{quoted(answer)} {no_level(channel.name)}")
            ticks, values = answer
            if (np.diff(ticks, prepend=contents.start, append=contents.end) < 0).any():
                raise source.error(f"it is damaged: time runs backwards on {channel.name}")
            recording.add(channel, scaled(ticks + contents.timezero, tick), values)
        for when, on in contents.switches:
            recording.switch(max(start, min(scaled_once(when + contents.timezero, tick), end)), on)
        return recording.finish(start, end, None, partial(_changing, source, copy, contents.channels))


def _changing(source: Source, copy: Path, channels: list[Channel[str]]) -> list[Channel[str]]:
    answers = _ask(source, copy, "ever_changes", [(channel.key,) for channel in channels])
    return [channel for channel, changes in zip(channels, answers, strict=True) if changes]


def _ask(source: Source, copy: Path, question: str, wanted: list[Any]) -> list[Any]:
    """What the function `question` in changes.py gives for each of `wanted`: a signal, and any arguments.

    On a damaged file pywellen may panic, print, hang or abort, so it runs in a process of its own.
    """
    answer, patience = copy.with_suffix(".pickle"), 20 + copy.stat().st_size / 100_000
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", f"{__name__}.changes"],
            input=pickle.dumps((copy, question, wanted, answer)),
            capture_output=True,
            timeout=patience,
        )
    except subprocess.TimeoutExpired:
        raise source.error(f"it is damaged: the FST reader was still busy after {patience:.0f} s") from None
    if child.returncode:
        last_words = child.stderr.decode(errors="replace").strip().split("\n")[-1]
        raise source.error(f"it is damaged: the FST reader stopped ({last_words[:200]})")
    found: list[Any] = pickle.loads(answer.read_bytes())
    return found
