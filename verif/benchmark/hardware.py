"""Cells and Fmax of the exported Verilog on the iCE40, under each build of Yosys."""

import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

from backlit.yowasp import run_tool, yosys, yosys_version
from backlit_sim.simulation.cores import Core

from .figures import Figure

__all__ = ["BUDGETS", "BUILDS", "Placed", "both_in_lp384", "figures", "place_core", "using_build"]


class Budget(NamedTuple):
    most_cells: int
    least_megahertz: int


#: What each core must meet under every build.
BUDGETS = {
    "mic2844a": Budget(185, 85),
    "adm8843": Budget(68, 80),
    "adm8846": Budget(68, 80),
    "aw9364": Budget(50, 100),
    "cat4004": Budget(50, 100),
    "cat4004a": Budget(50, 100),
    "mic2844a_host": Budget(120, 65),
}

#: The builds of Yosys that users get. They are different versions, and map the same Verilog differently.
BUILDS = ("pyosys", "yowasp")

#: A count of logic cells would hide what a design puts into these.
_HARD_BLOCKS = ("ICESTORM_RAM", "ICESTORM_DSP", "ICESTORM_SPRAM")

_BOTH = """
module both(input clk, rst, dc, ctrl1, ctrl2, output [14:0] mic, output [12:0] adm);
  mic2844a a(clk, rst, dc, mic[5:0], mic[6], mic[12:7], mic[13], mic[14]);
  adm8846 b(clk, rst, ctrl1, ctrl2, 13'd3600, adm[5:0], adm[6], adm[7], adm[9:8], adm[11:10], adm[12]);
endmodule
"""


class Placed(NamedTuple):
    cells: int
    available: int
    megahertz: float


@contextmanager
def using_build(build: str) -> Iterator[bool]:
    """Synthesise with one of `BUILDS`. Gives whether it is installed, as pyosys is not everywhere."""
    with patch.dict(os.environ, BACKLIT_YOSYS=build):
        yield yosys_version().startswith(build)


def _place_and_route(device: Sequence[str], seed: int, folder: Path) -> Placed:
    options = "--json", "top.json", "--seed", str(seed), "--report", "report.json", "--quiet"
    run_tool("nextpnr_ice40", *device, *options, folder=folder)
    report = json.loads((folder / "report.json").read_text())
    usage = report["utilization"]
    for block in _HARD_BLOCKS:
        if block in usage and usage[block]["used"]:
            raise AssertionError(f"{folder.name} uses {block}, which a count of cells would hide")
    cells = usage["ICESTORM_LC"]
    [clock] = report["fmax"].values()
    return Placed(cells["used"], cells["available"], clock["achieved"])


def _place(
    top: str, cores: Sequence[Core], device: Sequence[str], seeds: Sequence[int], folder: Path
) -> Placed:
    """The median Fmax over `seeds`. `folder` holds any Verilog that is not a core's."""
    for core in cores:
        shutil.copy(core.verilog_file(), folder)
    sources = " ".join(sorted(path.name for path in folder.glob("*.v")))
    yosys(f"read_verilog {sources}; synth_ice40 -top {top} -json top.json", folder=folder)
    results = [_place_and_route(device, seed, folder) for seed in seeds]
    return results[0]._replace(megahertz=median(result.megahertz for result in results))


def place_core(core: Core, folder: Path, seeds: Sequence[int] = (1, 2, 3)) -> Placed:
    """One core by itself in an iCE40UP5K, with every port on a pin."""
    folder = folder / f"{core.name}-{core.clock_hz}"
    folder.mkdir(parents=True)
    return _place(core.name, [core], ("--up5k", "--package", "sg48"), seeds, folder)


def both_in_lp384(folder: Path) -> Placed:
    """A MIC2844A and an ADM8846 with every output on a pin, and the supply tied off."""
    folder = folder / "both"
    folder.mkdir(parents=True)
    (folder / "both.v").write_text(_BOTH)
    return _place("both", [Core("mic2844a"), Core("adm8846")], ("--lp384", "--package", "cm49"), (1,), folder)


def figures(folder: Path) -> Iterator[Figure]:
    for build in BUILDS:
        with using_build(build) as installed:
            if installed:
                yield Figure("**Yosys**", yosys_version())
                yield from _figures_of_one_build(folder / build)
            else:
                yield Figure("**Yosys**", f"{build}: not installed")


def _figures_of_one_build(folder: Path) -> Iterator[Figure]:
    for name, (most, least) in BUDGETS.items():
        cells, _, megahertz = place_core(Core(name), folder)
        yield Figure(f"{name}: logic cells", str(cells), f"at most {most}", cells <= most)
        yield Figure(f"{name}: Fmax", f"{megahertz:.1f} MHz", f"at least {least}", megahertz >= least)
    for name in BUDGETS:
        cells, _, megahertz = place_core(Core(name, 48_000_000), folder)
        measured = f"{megahertz:.1f} MHz, {cells} cells"
        yield Figure(f"{name} built for 48 MHz", measured, "at least 48", megahertz >= 48)
    cells, available, megahertz = both_in_lp384(folder)
    measured = f"{cells} cells, {megahertz:.1f} MHz"
    yield Figure(
        "mic2844a and adm8846 in an iCE40LP384", measured, f"at most {available}", cells <= available
    )
