// A design that is not ours: other port names, a coarse timescale, and faults that a test can switch on.
`timescale 1ns / 1ns
module someone_elses(input clock, reset, wire_in, sub, main, enable, stick_d3, blur_level, gate, input [3:0] bus);
  wire [5:0] sinks, true_level, fb;
  wire [4:0] count;
  wire peak_full, count_up, active, pump_en, pump_clk, soft_start, counting;
  wire [1:0] pump_phase, gain;
  wire [5:0] d = sinks | {3'b000, stick_d3, 2'b00};
  wire [5:0] level = blur_level ? {true_level[5:3], 1'bz, true_level[1], 1'bx} : true_level;
  real volts = 3.6;
  wire reset_n = !reset, gated = clock && !gate;
  mic2844a mic(clock, reset, wire_in, sinks, peak_full, true_level, count_up, active);
  adm8846 adm(clock, reset, sub, main, 13'd3600, fb, pump_en, pump_clk, pump_phase, gain, soft_start);
  aw9364 counter(clock, reset, enable, count, counting);
endmodule
