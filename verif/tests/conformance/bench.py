"""The cocotb test of every design: the one call that a user would write."""

import json
import os
from pathlib import Path

import cocotb
from cocotb.clock import Clock

from cocotbext.backlit import conformance


@cocotb.test()
async def conforms(dut):
    design = json.loads(os.environ["DESIGN"])
    ports = {name: getattr(dut, name) for name in design["ports"]}
    if design["clock"] == "clk=":
        ports["clk"] = dut.clk
    elif design["clock"] == "cocotb":
        Clock(dut.clk, round(1e12 / design["clock_hz"]), "ps", impl="gpi").start()
    coverage = await conformance(design["chip"], clock_hz=design["clock_hz"], **ports, **design["keywords"])
    result = {"hit": sorted(coverage.hit), "missed": coverage.missed, "excluded": coverage.excluded}
    Path("coverage.json").write_text(json.dumps(result))
