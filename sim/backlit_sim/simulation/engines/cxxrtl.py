"""Verilog compiled to native code through CXXRTL, and called a block of clocks at a time."""

import ctypes
import platform
import re
import subprocess
import sys
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from backlit.cache import cached_folder
from backlit.errors import ToolError
from backlit.yowasp import yosys, yosys_share, yosys_version
from backlit_model.ports import Layout

from ..cache import rtl_fingerprint
from .toolchain import find_compiler

__all__ = ["Simulator", "compiled"]

_LOOP = Path(__file__).with_name("cxxrtl_loop.cc")
# Python on Windows would not look for the compiler's own libraries on PATH.
_LIBRARY, _LINKING = ("design.dll", "-static") if sys.platform == "win32" else ("design.so", "-fPIC")
#: Of C++. The largest core has half of this, and the board three times as much.
_SMALL_BYTES = 100_000
# On single bits, `!`, `&&` and `||` are `~`, `&` and `|`. As branches on an LFSR they would halve the speed.
_WITHOUT_BRANCHES = (
    "chtype -map $logic_not $not -map $logic_and $and -map $logic_or $or "
    "r:A_WIDTH=1 r:Y_WIDTH=1 %i r:B_WIDTH>1 %d"
)


class Simulator:
    """One instance of a compiled design, starting from its power-on state."""

    def __init__(self, library: Path, probe_count: int) -> None:
        try:
            code = ctypes.CDLL(str(library))
        except OSError as error:  # built for another processor, or on a disk that allows no programs
            raise ToolError(f"cannot load {library}: {error}; try --engine amaranth") from None
        code.create.restype = ctypes.c_void_p
        self._design = ctypes.c_void_p(code.create())
        self._run, self._probe, self._probe_count = code.run, code.probe, probe_count
        design = inputs = outputs = probed = ctypes.c_void_p
        self._probe.argtypes = [design, inputs, outputs, ctypes.c_size_t, probed]
        self._run.argtypes = [design, inputs, outputs, ctypes.c_size_t, ctypes.POINTER(ctypes.c_bool)]
        self._run.restype = ctypes.c_size_t
        weakref.finalize(self, code.destroy, self._design)

    def run(self, words: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """Apply one input word per clock, and return the outputs after each edge. All are evaluated."""
        outputs, _ = self._advance(np.ascontiguousarray(words, np.uint32), until_repeat=False)
        return outputs

    def probe(self, words: NDArray[np.uint32]) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """The same, and also the probes: a row for each clock, and a column for each probe."""
        inputs = np.ascontiguousarray(words, np.uint32)
        outputs, probed = np.empty_like(inputs), np.empty((inputs.size, self._probe_count), np.uint32)
        self._probe(self._design, inputs.ctypes.data, outputs.ctypes.data, inputs.size, probed.ctypes.data)
        return outputs, probed

    def hold(self, word: int, clocks: int) -> tuple[NDArray[np.uint32], bool]:
        """`run` for one word, but stop early if the whole state is again as it is now, and say so."""
        return self._advance(np.full(clocks, word, np.uint32), until_repeat=True)

    def _advance(self, inputs: NDArray[np.uint32], until_repeat: bool) -> tuple[NDArray[np.uint32], bool]:
        outputs = np.empty(inputs.size + 1, np.uint32)  # the first is from before any edge
        repeats = ctypes.c_bool(until_repeat)
        clocks = self._run(self._design, inputs.ctypes.data, outputs.ctypes.data, inputs.size, repeats)
        return outputs[1 : clocks + 1], repeats.value


def compiled(
    key: str,
    verilog: str | Callable[[], str],
    inputs: Layout,
    outputs: Layout,
    probes: Mapping[str, int] = {},
) -> Simulator:
    """Simulate a Verilog module whose one clock is `clk`. It is compiled once, and `key` names it.

    Given as a function, the Verilog is asked for only when `key` or the RTL's sources are new. `outputs` may
    name inner wires too, and each must depend on registers alone. `probes` gives the widths of more wires,
    which may depend on anything, and are read only when asked for.
    """

    def build(folder: Path) -> None:
        compiler = find_compiler()
        if compiler is None:
            raise ToolError("the cxxrtl engine needs a C++ compiler: install g++ or clang++, or set CXX")
        print(f"backlit: compiling {key}; later runs reuse it", file=sys.stderr)
        (folder / "design.v").write_text(verilog if isinstance(verilog, str) else verilog())
        _write_cxxrtl(folder, inputs, outputs, probes)
        _compile(compiler, folder, key)

    sources = (
        Path(__file__).read_bytes(),
        _LOOP.read_bytes(),
        yosys_version(),
        rtl_fingerprint() if callable(verilog) else verilog,
    )
    identity = key, inputs.widths, outputs.widths, probes, sources, sys.platform, platform.machine()
    return Simulator(cached_folder("cxxrtl", identity, build) / _LIBRARY, len(probes))


def _write_cxxrtl(folder: Path, inputs: Layout, outputs: Layout, probes: Mapping[str, int]) -> None:
    """Turn design.v into the two files that the loop includes."""
    (folder / "top.v").write_text(_wrapper(inputs, outputs, probes))
    watched = " ".join(f"w:{name}" for name in (*outputs.widths, *probes))
    yosys(
        f"read_verilog design.v; hierarchy -auto-top; proc; flatten; expose {watched}; "
        "rename -top wrapped; read_verilog top.v; hierarchy -top top; flatten; setattr -unset keep; "
        f"{_WITHOUT_BRANCHES}; splitnets -driver; opt_clean -purge; write_cxxrtl -g0 design.cc",
        folder=folder,
    )
    (folder / "facts.h").write_text(_facts((folder / "design.cc").read_text("utf-8"), len(probes)))


def _compile(compiler: list[str], folder: Path, key: str) -> None:
    headers = yosys_share() / "include/backends/cxxrtl/runtime"
    flags = ["-std=c++14", "-O2", "-DNDEBUG", "-shared", _LINKING, "-fvisibility=hidden"]
    done = subprocess.run(
        [*compiler, *flags, "-I.", f"-I{headers}", str(_LOOP), "-o", _LIBRARY],
        cwd=folder,
        capture_output=True,
        errors="replace",
    )
    if done.returncode:
        lines = done.stderr.splitlines() or ["no message"]
        cause = next((line for line in lines if "error" in line), lines[0])
        raise ToolError(f"{compiler[0]} could not compile {key} ({cause}); try --engine amaranth")


def _facts(source: str, probe_count: int) -> str:
    """What the loop must know of a design, and C++ cannot ask."""
    registers = " ".join(f"X({name})" for name in re.findall(r"\bwire<\d+> (\w+);", source))
    probes = " ".join(f"X(p_inverted{number})" for number in range(probe_count))
    is_small = len(source) < _SMALL_BYTES and not probe_count
    return f"#define REGISTERS(X) {registers}\n#define PROBES(X) {probes}\n#define IS_SMALL {is_small:d}\n"


def _wrapper(inputs: Layout, outputs: Layout, probes: Mapping[str, int]) -> str:
    """A top level with one word in, one out, and one more out for each probe.

    The outputs are inverted so that Yosys cannot use the word's bits as the design's own wires. CXXRTL would
    take that for a loop, and evaluate each clock several times.
    """
    connections = [
        f".{name}({word}[{layout.offset(name)} +: {width}])"
        for word, layout in (("inputs", inputs), ("outputs", outputs))
        for name, width in layout.widths.items()
    ]
    ports = ["input clk", "input [31:0] inputs", "output [31:0] inverted"]
    body = [f"wire [{sum(outputs.widths.values()) - 1}:0] outputs;", "assign inverted = ~outputs;"]
    for number, (name, width) in enumerate(probes.items()):
        ports.append(f"output [31:0] inverted{number}")
        body += [f"wire [{width - 1}:0] {name};", f"assign inverted{number} = ~{name};"]
        connections.append(f".{name}({name})")
    body.append(f"wrapped wrapped(.clk(clk), {', '.join(connections)});")
    return "\n".join([f"module top({', '.join(ports)});", *body, "endmodule\n"])
