"""Which benches run on which cores, and how one is run. The sign-off tools use the same list."""

import json
import os
import shlex
from pathlib import Path

import backlit
from backlit_sim.simulation.cores import Core
from backlit_sim.simulation.engines.bench import TOPLEVEL, write_bench
from backlit_sim.simulation.engines.hdl import BenchFailure, run_cocotb
from tests.benches.failure_waves import write_failure_waves

BUILD = Path(__file__).parents[3] / "build"
SEED = int(os.environ.get("SEED", "1"))

MODULES = {
    "mic2844a": ("mic2844a_protocol", "mic2844a_limits", "mic2844a_dimming"),
    "adm884x": ("adm884x", "adm884x_timeout"),
    "pulse_counter": ("pulse_counter", "pulse_counter_timeout"),
}


def component_of(core):
    return getattr(backlit, core.chip.gateware.component)


def family_of(core):
    """The name of its folder in the package `backlit`."""
    return component_of(core).__module__.split(".")[1]


def modules_for(core):
    return MODULES[family_of(core)]


def label(core):
    settings = "".join(f"-{name}{value}" for name, value in core.parameters.items())
    return f"{core.name}-{core.clock_hz / 1e6:g}MHz{settings}"


def run_bench(simulator, core: Core, module, folder, *, keep_traces=False, sources=None, **options):
    """Returns the names of the cocotb tests that passed, and raises if any failed, leaving waves."""
    print(f"SEED={SEED}")
    settings = {"chip": core.name, "clock_hz": core.clock_hz, "parameters": core.parameters, "seed": SEED}
    sources = sources or write_bench(core, folder)

    def run(sources, folder):
        return run_cocotb(
            simulator,
            sources=sources,
            toplevel=TOPLEVEL,
            module=f"tests.benches.{module}",
            folder=folder,
            env={"BACKLIT_BENCH": json.dumps(settings | {"keep_traces": keep_traces})},
            **options,
        )

    for stale in folder.glob("failure.*"):
        stale.unlink()
    try:
        return run(sources, folder)
    except BenchFailure as failure:
        if save_file := write_failure_waves(core, folder, sources, run):
            raise BenchFailure(f"{failure}\nwaves: gtkwave {shlex.quote(str(save_file))}") from None
        raise
    finally:
        (folder / "ports.hex").unlink(missing_ok=True)  # tens of megabytes, all checked by now
