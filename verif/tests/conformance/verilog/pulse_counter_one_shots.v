// A pulse counter made of two one-shots, which count down the high and the low.
//
// Where the datasheet is silent, it chooses otherwise than docs/pulse_counters.md:
// - A rise counts only once its high has lasted t_SETUP or t_HI. A shorter high does nothing.
// - A low counts however short it is.
// - It switches off at four fifths of t_OFF, so that it is surely off by t_OFF.
// - `level` is 0 while it is off.
`timescale 1ns / 1ps

module pulse_counter_one_shots #(
    parameter MHZ = 8,
    parameter TOP = 16,
    parameter BOTTOM = 1,
    parameter T_SETUP_US = 20,
    parameter T_HI_NS = 500,
    parameter T_OFF_US = 2500
) (
    input clk,
    input rst_n,
    input en,
    output [4:0] level,
    output active
);
  // A one-shot fires on the clock after it has run out, and sampling can take another clock away.
  localparam T_SETUP = T_SETUP_US * MHZ - 2;
  localparam T_HI = T_HI_NS * MHZ < 2000 ? 0 : T_HI_NS * MHZ / 1000 - 2;
  localparam T_OFF = T_OFF_US * MHZ * 4 / 5;

  reg [2:0] samples;
  reg [15:0] high_left, low_left;
  reg counted;  // this high has had its effect
  reg [4:0] steps;  // down from the top

  assign active = low_left != 0;
  assign level = active ? TOP - steps : 0;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      {samples, low_left, counted, steps} <= 0;
      high_left <= T_SETUP;
    end else begin
      samples <= {samples[1:0], en};
      if (!samples[2]) begin
        counted <= 0;
        high_left <= low_left > 1 ? T_HI : T_SETUP;
        if (active) low_left <= low_left - 1;
      end else if (high_left != 0) begin
        high_left <= high_left - 1;
      end else if (!counted) begin
        counted <= 1;
        low_left <= T_OFF;
        steps <= active && steps != TOP - BOTTOM ? steps + 1 : 0;
      end
    end
  end
endmodule
