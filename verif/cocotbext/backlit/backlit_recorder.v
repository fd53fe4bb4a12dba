// Logs a core's ports to a file whenever they change, so that Python need not wake for each pump edge.
// Pack `inputs` and `outputs` as backlit_model.ports does, and give `flush` a register for the monitor.
// The reset is active high there: connect !rst_n.
`timescale 1ps / 1ps
module backlit_recorder #(parameter FILE = "ports.hex") (
  input clk,
  input flush,
  input [31:0] inputs,
  input [31:0] outputs
);
  integer file;
  initial file = $fopen(FILE, "wb");  // binary, so that lines are as long on Windows

  reg [31:0] sampled = 0, clocks = 0;
  always @(posedge clk) begin
    sampled <= inputs;
    clocks <= clocks + 1;
  end

  // X and Z become 0. Bit 31 then says so, and bits 30 to 26 give the place of the lowest.
  function [31:0] marked(input [31:0] word);
    integer place;
    begin
      marked = 0;
      for (place = 25; place >= 0; place = place - 1)
        if (^word[place] === 1'bx) marked[31:26] = {1'b1, place[4:0]};
        else marked[place] = word[place];
    end
  endfunction

  wire [65:0] present = {1'b1, flush, sampled, outputs};
  reg [65:0] logged = 0;
  reg [63:0] now;
  always @(negedge clk)
    if (present !== logged)
      if ($time > 0) begin
        now = $time;
        if (^present === 1'bx) $fwrite(file, "%h%h%h%h\n", now, clocks, marked(sampled), marked(outputs));
        else $fwrite(file, "%h%h%h%h\n", now, clocks, sampled, outputs);
        if (flush !== logged[64]) $fflush(file);
        logged = present;
      end
endmodule
