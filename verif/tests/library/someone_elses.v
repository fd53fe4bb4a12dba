// A design that is not ours: other port names, a coarse timescale, and faults that a test can switch on.
`timescale 1ns / 1ns
module someone_elses(input clock, reset, wire_in, sub, main, stick_d3, blur_level);
  wire [5:0] sinks, true_level, fb;
  wire peak_full, count_up, active, pump_en, pump_clk, soft_start;
  wire [1:0] pump_phase, gain;
  wire [5:0] d = sinks | {stick_d3, 2'b00};
  wire [5:0] level = blur_level ? 6'bx : true_level;
  mic2844a mic(clock, reset, wire_in, sinks, peak_full, true_level, count_up, active);
  adm8846 adm(clock, reset, sub, main, 13'd3600, fb, pump_en, pump_clk, pump_phase, gain, soft_start);
endmodule
