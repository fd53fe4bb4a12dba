"""The host controller's functional coverage: the situations that must be seen on its ports."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from backlit_model.datasheet import MIC2844A
from backlit_model.mic2844a.controller import OFF_BIT, ControllerModel
from cocotbext.backlit import Trace

__all__ = ["BINS", "hits"]

_LEVELS, _TOP = MIC2844A.LEVELS, MIC2844A.DEFAULT_LEVEL
_WAYS = "down", "up"
_INPUTS, _OUTPUTS = ControllerModel.inputs, ControllerModel.outputs

BINS = {
    *(f"preset to {level}" for level in range(_LEVELS)),
    *(
        f"{steps} {way} from count {mode}"
        for steps, way, mode in product(range(1, _LEVELS // 2 + 1), _WAYS, _WAYS)
    ),
    *(f"roll-over {way}" for way in _WAYS),
    *(f"level {level}, which is too high" for level in range(_LEVELS, OFF_BIT)),
    "the same level",
    "off while on",
    "off while off",
    "a command while busy",
    "a command in reset",
    "reset while ready, off",
    "reset while ready, on",
    *(f"reset while busy, {chip}, DC {dc}" for chip, dc in product(("off", "on"), ("low", "high"))),
}


def hits(trace: Trace) -> Iterator[str]:
    """The names of the bins that it reaches."""
    inputs, outputs = trace.inputs.dense().astype(np.int64), trace.outputs.dense()
    for pair in np.unique(
        inputs[1:] << 32 | outputs[:-1]
    ).tolist():  # each input, and the outputs that it met
        given, shown = _INPUTS.unpack(pair >> 32), _OUTPUTS.unpack(pair % (1 << 32))
        if given["rst"]:
            yield from _of_a_reset(given, shown)
        elif given["command__valid"] and shown["command__ready"]:
            yield from _of_a_command(given["command__payload"], shown)
        elif given["command__valid"]:
            yield "a command while busy"


def _of_a_reset(given: dict[str, int], shown: dict[str, int]) -> Iterator[str]:
    chip = "on" if shown["active"] else "off"
    if not shown["command__ready"]:
        yield f"reset while busy, {chip}, DC {'high' if shown['dc'] else 'low'}"
        return
    yield f"reset while ready, {chip}"
    if given["command__valid"]:
        yield "a command in reset"


def _of_a_command(payload: int, shown: dict[str, int]) -> Iterator[str]:
    if payload & OFF_BIT:
        yield "off while on" if shown["active"] else "off while off"
        return
    if payload > _TOP:
        yield f"level {payload}, which is too high"
    level = min(payload, _TOP)
    if not shown["active"]:
        yield f"preset to {level}"
    elif level == shown["level"]:
        yield "the same level"
    else:
        upwards = (level - shown["level"]) % _LEVELS
        up = upwards <= _LEVELS // 2
        yield f"{min(upwards, _LEVELS - upwards)} {_WAYS[up]} from count {_WAYS[shown['count_up']]}"
        if up == (level < shown["level"]):
            yield f"roll-over {_WAYS[up]}"
