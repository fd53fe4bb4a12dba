// A pulse counter that times each low with a stopwatch, and steps as soon as the pin rises.
// Where the datasheet is silent, it chooses as docs/pulse_counters.md does.
`timescale 1ns / 1ps

module pulse_counter_stopwatch #(
    parameter MHZ = 10,
    parameter TOP = 16,
    parameter BOTTOM = 1,
    parameter T_LO_NS = 500,
    parameter T_OFF_US = 2500
) (
    input clk,
    input rst,
    input en,
    output reg [4:0] level,
    output reg active
);
  localparam T_LO = T_LO_NS * MHZ / 1000 - 1;  // sampling can take a clock away
  localparam T_OFF = T_OFF_US * MHZ;

  reg en_early = 0, pin = 0;
  integer low;  // the clocks for which the pin has been low
  wire step = pin && low > 0 && low >= T_LO;

  always @(posedge clk) begin
    {pin, en_early} <= {en_early, en};
    low <= pin ? 0 : low + 1;

    if (rst) begin
      active <= 0;
      level <= TOP;
    end else if (!active) begin
      if (pin) active <= 1;
    end else if (step) begin
      level <= level == BOTTOM ? TOP : level - 1;
    end else if (!pin && low == T_OFF - 2) begin
      active <= 0;
      level <= TOP;
    end
  end
endmodule
