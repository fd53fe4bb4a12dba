// Stands for your design. After reset it switches a MIC2844A on, with a pulse for each level below 48.
`timescale 1ns / 1ps
module host (
  input clk,  // 1 MHz
  input rst,
  input [5:0] level,
  input [7:0] low_us,
  output reg dc
);
  reg [6:0] edges_left;
  reg [7:0] timer;

  always @(posedge clk)
    if (rst) begin
      dc <= 0;
      edges_left <= 2 * (48 - level) + 1;
      timer <= 0;
    end else if (timer != 0) begin
      timer <= timer - 1;
    end else if (edges_left != 0) begin
      dc <= !dc;
      edges_left <= edges_left - 1;
      timer <= (dc ? low_us : 10) - 1;
    end
endmodule
