"""The integration page's recipes, as the page has them."""

import re

import pytest
from amaranth import Cat, Module
from amaranth.back import verilog
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from backlit.export import to_verilog
from backlit_sim.simulation.cores import Core
from tests.adoption.user import MANUAL
from tests.rtl.tools import icarus

pytestmark = pytest.mark.needs("icarus")

RECIPES = MANUAL[MANUAL.index("## Recipes") :]
RENAMING, REGISTER, BENCH, COMMANDS, *_ = re.findall(r"```\w+\n(.*?)```", RECIPES, re.DOTALL)


class Panel(wiring.Component):
    ctrl: In(1)
    pump: Out(2)
    beat: Out(1)

    def elaborate(self, platform):
        names = {"m": (m := Module())}
        exec(RENAMING, names)
        core = names["core"]
        m.d.comb += [core.ctrl2.eq(self.ctrl), self.pump.eq(Cat(core.pump_clk, core.pump_en))]
        m.d.sync += self.beat.eq(~self.beat)
        return m


# 1.5 MHz is 150 rises in 100 µs.
TWO_CLOCKS = """`timescale 1ns / 1ps
module bench;
  reg clk = 0, pixel_clk = 0, rst = 0, ctrl = 0;
  wire [1:0] pump;
  integer rises = 0;
  always #5 clk = !clk;
  always #20 pixel_clk = !pixel_clk;
  always @(posedge pump[0]) rises = rises + 1;
  top top (.clk(clk), .rst(rst), .pixel_clk(pixel_clk), .pixel_rst(rst), .ctrl(ctrl), .pump(pump));
  initial begin #1000 ctrl = 1; #1000 rises = 0; #100000 $display("%0d %b", rises, ^pump); $finish; end
endmodule
"""


def test_a_core_in_another_domain_keeps_its_times_and_is_never_x(tmp_path):
    printed = icarus(TWO_CLOCKS, to_verilog(Panel(), name="top"), folder=tmp_path, standard="-g2012")
    assert re.match(r"150 [01]\n", printed)


def test_the_pages_export_has_a_reset_of_its_kind_for_each_domain(tmp_path, monkeypatch):
    section = MANUAL[MANUAL.index("## Exporting a design of your own") :]
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], {"design": Panel()})
    edges = set(re.findall(r"always @\((.* or .*)\)", (tmp_path / "top.v").read_text()))
    assert edges == {"posedge clk or negedge rst_n", "posedge pixel_clk or negedge pixel_rst_n"}


@pytest.mark.slow
def test_amaranths_own_verilog_is_still_x_as_the_page_says(tmp_path):
    text = verilog.convert(Panel(), name="top")
    assert re.match(r"\d+ x\n", icarus(TWO_CLOCKS, text, folder=tmp_path, standard="-g2012"))


# Writes at every distance from the one before, and from the end of its work. Whenever `busy` is low, the chip
# must be as the last write said.
CPU = """
module bench;
  reg clk = 0, write = 0;
  reg [6:0] data = 64, last = 64;
  wire busy, dc, active;
  wire [5:0] level;
  integer gap, idle = 0;
  always #1 clk = !clk;
  backlight_register register (.clk(clk), .rst(1'b0), .write(write), .data(data), .busy(busy), .dc(dc));
  mic2844a chip (.clk(clk), .rst(1'b0), .dc(dc), .level(level), .active(active));
  always @(posedge clk) begin
    if (write) last <= data;
    if (!busy && (last[6] ? active : !active || level != last)) $display("idle at %0d, not %0d", level, last);
  end
  task put(input [6:0] value);
    begin {write, data} = {1'b1, value}; @(negedge clk) {write, data} = 0; end
  endtask
  initial begin
    for (gap = 0; gap < 4; gap = gap + 1) begin
      put(46); repeat (gap) @(negedge clk);
      put(47); while (!register.ready) @(negedge clk);
      repeat (gap) @(negedge clk);
      put(gap == 3 ? 64 : 45); while (busy) @(negedge clk);
      repeat (5) @(negedge clk) idle = idle + !busy;
    end
    $display("idle for %0d", idle);
    $finish;
  end
endmodule
"""


@pytest.mark.slow
def test_the_register_loses_no_write_and_is_busy_until_the_chip_has_obeyed(tmp_path):
    cores = [Core(name, 6_000_000).verilog() for name in ("mic2844a_host", "mic2844a")]
    assert icarus(CPU, REGISTER, *cores, folder=tmp_path).startswith("idle for 20\n")
    careless = REGISTER.replace(" || pending && !ready", "")
    assert icarus(CPU, careless, *cores, folder=tmp_path).startswith("idle at ")


@pytest.mark.parametrize(
    ("clock", "status", "verdict"), [("25MHz", 0, "on, preset to 39"), ("100MHz", 1, "t_PROG_LOW")]
)
@pytest.mark.slow
def test_the_benchs_dump_is_judged(shell, clock, status, verdict):
    (shell.folder / "backlight_register.v").write_text(REGISTER)
    (shell.folder / "bench.v").write_text(BENCH)
    *steps, check = COMMANDS.replace("25MHz", clock).splitlines()
    for step in steps:
        shell(step)
    assert verdict in shell(check, status=status)
