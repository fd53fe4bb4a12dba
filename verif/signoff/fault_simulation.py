"""Finds the mutants that the regression does not catch, by simulating many side by side.

One by one, a core's thousands of mutants would take hours. Most are caught within a few thousand clocks. So
all get a short beginning of the regression, and those that are left get a longer one, until it is whole.
"""

import ctypes
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from backlit.errors import ToolError
from backlit_model.layout import Layout
from backlit_sim.simulation.engines.toolchain import find_compiler

from .gates import Cell, Gates, Mutant
from .netlist import NetId
from .stimuli import Replay

__all__ = ["Outcome", "outcomes"]

_LOOP = Path(__file__).with_suffix(".cc")
_LANES = 128
_FIRST_CLOCKS, _GROWTH = 1 << 15, 6
_FORMULAS = {
    "$_NOT_": "~{A}",
    "$_AND_": "{A} & {B}",
    "$_NAND_": "~({A} & {B})",
    "$_ANDNOT_": "{A} & ~{B}",
    "$_OR_": "{A} | {B}",
    "$_NOR_": "~({A} | {B})",
    "$_ORNOT_": "{A} | ~{B}",
    "$_XOR_": "{A} ^ {B}",
    "$_XNOR_": "~({A} ^ {B})",
    "$_MUX_": "({A} & ~{S}) | ({B} & {S})",
}
#: For each mode, whether the pin is cleared, and whether it is then inverted.
_FAULTS = {"none": (0, 0), "inv": (0, 1), "const0": (1, 0), "const1": (1, 1)}

#: For each pin that some mutant changes, as a cell's name and the pin's, its place in the table of faults.
_Places = dict[tuple[str, str], int]


class Outcome(NamedTuple):
    mutant: Mutant
    #: Whether an output ever differed from the model's.
    is_caught: bool
    #: The flip-flops that ever differed from the sound core's.
    reached: set[str]


def outcomes(gates: Gates, mutants: Sequence[Mutant], replay: Replay) -> list[Outcome]:
    """One for each mutant, in their order."""
    latest: dict[Mutant, Outcome] = {}
    clocks = _FIRST_CLOCKS
    while len(mutants) >= _LANES and clocks < len(replay.inputs):
        latest |= {outcome.mutant: outcome for outcome in _after(clocks, gates, mutants, replay)}
        mutants = [mutant for mutant in mutants if not latest[mutant].is_caught]
        clocks *= _GROWTH
    latest |= {outcome.mutant: outcome for outcome in _after(len(replay.inputs), gates, mutants, replay)}
    return list(latest.values())


def _after(clocks: int, gates: Gates, mutants: Sequence[Mutant], replay: Replay) -> Iterator[Outcome]:
    pins = dict.fromkeys((mutant.cell, mutant.pin) for mutant in mutants)
    places = {pin: place for place, pin in enumerate(pins)}
    run = _compiled(_sources(gates, places, replay)).run
    for first in range(0, len(mutants), _LANES - 1):
        group = dict(enumerate(mutants[first : first + _LANES - 1], start=1))
        faults = np.zeros((len(places), 2, _LANES), np.bool_)
        for lane, mutant in group.items():
            faults[places[mutant.cell, mutant.pin], :, lane] = _FAULTS[mutant.mode]
        # The loop ends once every lane is caught, so those with no mutant begin so.
        caught = _packed([lane not in group for lane in range(_LANES)])
        strayed = _packed(np.zeros((len(gates.flip_flops), _LANES), np.bool_))
        inputs = _packed(faults).ctypes, replay.inputs.ctypes, replay.expected.ctypes, ctypes.c_size_t(clocks)
        run(*inputs, caught.ctypes, strayed.ctypes)

        is_caught, has_strayed = _unpacked(caught), _unpacked(strayed)
        for lane, mutant in group.items():
            reached = {cell.name for cell in compress(gates.flip_flops, has_strayed[:, lane])}
            yield Outcome(mutant, bool(is_caught[lane]), reached)


def _packed(lanes: ArrayLike) -> NDArray[np.uint8]:
    return np.packbits(np.asarray(lanes), axis=-1, bitorder="little")


def _unpacked(vectors: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return np.unpackbits(vectors, axis=-1, bitorder="little").astype(np.bool_)


def _sources(gates: Gates, places: _Places, replay: Replay) -> dict[str, list[str]]:
    """The lines of each file that the loop includes. `net_N` is a net, and `held_N` its flip-flop."""

    def through(cell: Cell, pin: str, value: str) -> str:
        return f"faults[{places[cell.name, pin]}].on({value})" if (cell.name, pin) in places else value

    def read(cell: Cell, pin: str) -> str:
        return through(cell, pin, f"net_{cell.pins[pin]}")

    def bits(layout: Layout) -> Iterator[tuple[int, NetId]]:
        return enumerate(net for port in layout.widths for net in gates.ports[port])

    power_on, edge = [], []
    values = {net: f"in_every_lane(inputs[clock], {bit})" for bit, net in bits(replay.core.inputs)}
    for number, cell in enumerate(gates.flip_flops):
        net = cell.pins["Q"]
        power_on.append(f"Lanes held_{net} = net_{gates.initial[net]};")
        values[net] = through(cell, "Q", f"held_{net}")
        edge.append(f"held_{net} = {read(cell, 'D')};")
        edge.append(f"strayed[{number}] |= held_{net} ^ in_every_lane(held_{net}[0], 0);")
    for cell in gates.logic:
        formula = _FORMULAS[cell.kind].format_map({pin: read(cell, pin) for pin in cell.pins})
        values[cell.pins["Y"]] = through(cell, "Y", formula)
    return {
        "power_on.inc": power_on,
        "logic.inc": [f"const Lanes net_{net} = {value};" for net, value in values.items()],
        "compare.inc": [
            f"differed |= net_{net} ^ in_every_lane(expected[clock - 1], {bit});"
            for bit, net in bits(replay.core.outputs)
        ],
        "edge.inc": edge,
    }


def _compiled(sources: dict[str, list[str]]) -> ctypes.CDLL:
    compiler = find_compiler()
    if compiler is None:
        raise ToolError("the mutants need a C++ compiler: install g++ or clang++, or set CXX")
    with tempfile.TemporaryDirectory(prefix="backlit-") as folder:
        for name, lines in sources.items():
            Path(folder, name).write_text("\n".join(lines))
        flags = "-std=c++14", "-O1", "-shared", "-fPIC", "-I."
        subprocess.run([*compiler, *flags, _LOOP, "-o", "mutants.so"], cwd=folder, check=True)
        return ctypes.CDLL(str(Path(folder, "mutants.so")))
