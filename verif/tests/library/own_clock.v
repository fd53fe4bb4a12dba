// Our MIC2844A, whose `clk` and `dc` come either from the test or from the HDL.
`timescale 1ns / 1ns
module own_clock;
  reg clk = 0, rst = 0, dc = 0;
  reg hdl_clock = 0, hdl_dc = 0, next_dc = 0;
  always #20 if (hdl_clock) clk = !clk;
  always @(posedge clk) if (hdl_dc) dc <= next_dc;

  wire [5:0] d, level;
  wire peak_full, count_up, active;
  mic2844a core(clk, rst, dc, d, peak_full, level, count_up, active);
endmodule
