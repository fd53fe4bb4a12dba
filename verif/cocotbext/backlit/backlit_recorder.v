// Logs a core's ports to a file whenever they change, so that Python need not wake for each pump edge.
// Pack `inputs` and `outputs` as backlit_model.ports does, and give `flush` a register for the monitor.
`timescale 1ps / 1ps
module backlit_recorder #(parameter FILE = "ports.hex") (
  input clk,
  input flush,
  input [31:0] inputs,
  input [31:0] outputs
);
  integer file;
  initial file = $fopen(FILE, "w");

  reg [31:0] sampled = 0;
  always @(posedge clk) sampled <= inputs;

  wire [65:0] present = {1'b1, flush, sampled, outputs};
  reg [65:0] logged = 0;
  reg [63:0] now;
  always @(negedge clk)
    if (present !== logged)
      if ($time > 0) begin
        now = $time;
        $fwrite(file, "%h%h%h\n", now, sampled, ^outputs === 1'bx ? 32'h80000000 : outputs);
        if (flush !== logged[64]) $fflush(file);
        logged = present;
      end
endmodule
