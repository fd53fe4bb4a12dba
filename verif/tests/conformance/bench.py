"""The cocotb test of every design: the one call that a user would write."""

import json
import os

import cocotb
from cocotb.clock import Clock

from cocotbext.backlit import conformance


@cocotb.test()
async def conforms(dut):
    design = json.loads(os.environ["DESIGN"])
    if not design["hdl_clock"]:
        Clock(dut.clk, round(1e12 / design["clock_hz"]), "ps").start()
    ports = {name: getattr(dut, name) for name in design["ports"]}
    await conformance(design["chip"], clock_hz=design["clock_hz"], **ports)
