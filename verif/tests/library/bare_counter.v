// A CAT4004 for a clock of 5 MHz, as unlike ours as it may be. It works on the falling edge, has no reset,
// and shows X for its level while it is off.
`timescale 1ns / 1ps
module bare_counter(input clk, en, drops_steps, output reg active = 0, output [2:0] level);
  reg [2:0] count;
  reg [12:0] low = 0;  // clocks
  assign level = active ? count : 3'bx;

  // The fault: only random traffic has lows of 1 to 10 microseconds.
  wire dropped = drops_steps && low >= 5 && low <= 50;

  always @(negedge clk)
    if (en) begin
      if (!active) count <= 6;
      else if (low != 0 && !dropped) count <= count == 1 ? 6 : count - 1;
      {active, low} <= {1'b1, 13'd0};
    end else if (low == 5000) active <= 0;
    else low <= low + 1;
endmodule
