"""A program that has pywellen unpack some signals."""

import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import pywellen

from .. import limits
from ..arrays import LEVELS, Integers, Values, changes, number_of
from ..strings import level_in
from ..survey import Swing

_CHANGES_AT_ONCE = 1 << 16


def _changes(variable: Any, offset: int) -> tuple[Integers, Values] | str:
    """The ticks and the values, or else the first string that is no level."""
    signal, ticks, levels = iter(variable.signal), [np.empty(0, np.int64)], [np.empty(0, np.float32)]
    while batch := list(islice(signal, _CHANGES_AT_ONCE)):
        if variable.is_string:
            try:
                values = np.array([level_in(value) for _, value in batch], np.float32)
            except ValueError as error:
                return str(error)
        else:
            values = np.array([_level(value, offset) for _, value in batch], np.float32)
        changed = changes(values)
        ticks.append(np.array([time for time, _ in batch], np.int64)[changed])
        levels.append(values[changed])
    return np.concatenate(ticks), np.concatenate(levels)


def _level(value: Any, offset: int) -> float:
    """pywellen gives a number, or letters where any bit is X or Z."""
    if isinstance(value, int):
        return value >> offset & 1
    if isinstance(value, float):
        return value if abs(value) < limits.VOLTS else np.nan
    return float(LEVELS[ord(value[-1 - offset])])


def _ever_changes(variable: Any) -> bool:
    """An unknown bit counts as low."""
    swing = Swing()
    for _, value in variable.signal:
        if variable.is_string:
            with suppress(ValueError):
                swing.add_one(level_in(value))
        else:
            swing.add_one(number_of(value.encode()) if isinstance(value, str) else value)
        if swing.is_change:
            return True
    return False


_QUESTIONS: dict[str, Callable[..., object]] = {"changes": _changes, "ever_changes": _ever_changes}


def _main() -> None:
    path, question, wanted, answer = pickle.load(sys.stdin.buffer)
    waves = pywellen.Waveform(str(path), multi_threaded=False)
    variables = {each.name: each for each in waves.all_vars()}
    answers = [_QUESTIONS[question](variables[name], *arguments) for name, *arguments in wanted]
    answer.write_bytes(pickle.dumps(answers))


if __name__ == "__main__":
    _main()
