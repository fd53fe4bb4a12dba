"""Cells and Fmax of the exported Verilog on the iCE40."""

import json
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from backlit.yowasp import run_tool, yosys
from backlit_sim.simulation.cores import Core

from .figures import Figure

__all__ = ["REQUIRED", "Placed", "both_in_lp384", "figures", "place_core"]

#: The most cells and the least megahertz that each core may have.
REQUIRED = {
    "mic2844a": (195, 80),
    "adm8843": (70, 75),
    "adm8846": (70, 75),
    **dict.fromkeys(("aw9364", "cat4004", "cat4004a"), (50, 100)),
    "mic2844a_host": (120, 65),
}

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


def _place(
    top: str, cores: Sequence[Core], device: Sequence[str], seeds: Sequence[int], folder: Path
) -> Placed:
    """The medians over `seeds`. `folder` holds any Verilog that is not a core's."""
    for core in cores:
        shutil.copy(core.verilog_file(), folder)
    sources = " ".join(sorted(path.name for path in folder.glob("*.v")))
    yosys(f"read_verilog {sources}; synth_ice40 -top {top} -json top.json", folder=folder)
    results = []
    for seed in seeds:
        options = "--json", "top.json", "--seed", str(seed), "--report", "report.json", "--quiet"
        run_tool("nextpnr_ice40", *device, *options, folder=folder)
        report = json.loads((folder / "report.json").read_text())
        usage, [clock] = report["utilization"], report["fmax"].values()
        if any(
            usage.get(block, {}).get("used") for block in ("ICESTORM_RAM", "ICESTORM_DSP", "ICESTORM_SPRAM")
        ):
            raise AssertionError(f"{top} uses block RAM or a DSP, which a count of cells would hide")
        results.append(
            Placed(usage["ICESTORM_LC"]["used"], usage["ICESTORM_LC"]["available"], clock["achieved"])
        )
    return results[0]._replace(megahertz=median(result.megahertz for result in results))


def place_core(core: Core, folder: Path, seeds: Sequence[int] = (1, 2, 3)) -> Placed:
    folder = folder / f"{core.name}-{core.clock_hz}"
    folder.mkdir()
    return _place(core.name, [core], ("--up5k", "--package", "sg48"), seeds, folder)


def both_in_lp384(folder: Path) -> Placed:
    """A MIC2844A and an ADM8846 with every output on a pin, and the supply tied off."""
    folder = folder / "both"
    folder.mkdir()
    (folder / "both.v").write_text(_BOTH)
    return _place("both", [Core("mic2844a"), Core("adm8846")], ("--lp384", "--package", "cm49"), (1,), folder)


def figures(folder: Path) -> Iterator[Figure]:
    for name, (most, least) in REQUIRED.items():
        cells, _, megahertz = place_core(Core(name), folder)
        yield Figure(f"{name}: logic cells", str(cells), f"at most {most}", cells <= most)
        yield Figure(f"{name}: Fmax", f"{megahertz:.1f} MHz", f"at least {least}", megahertz >= least)
    for name in REQUIRED:
        cells, _, megahertz = place_core(Core(name, 48_000_000), folder)
        yield Figure(
            f"{name} built for 48 MHz", f"{megahertz:.1f} MHz, {cells} cells", "at least 48", megahertz >= 48
        )
    cells, available, megahertz = both_in_lp384(folder)
    measured = f"{cells} cells, {megahertz:.1f} MHz"
    yield Figure(
        "mic2844a and adm8846 in an iCE40LP384", measured, f"at most {available}", cells <= available
    )
