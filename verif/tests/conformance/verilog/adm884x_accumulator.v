// An ADM8843 or ADM8846 whose pump clock comes from a phase accumulator. It needs 9 MHz or more.
// Where the datasheet is silent, it chooses as docs/adm884x.md does.
`timescale 1ns / 1ps

module adm884x_accumulator #(
    parameter MHZ = 10,
    parameter MAIN_LEDS = 4,
    parameter SUB_LEDS = 2
) (
    input clk,
    input rst,
    input ctrl1,
    input ctrl2,
    input [12:0] vcc_mv,
    output [MAIN_LEDS+SUB_LEDS-1:0] fb,
    output reg pump_en,
    output pump_clk,
    output [1:0] pump_phase,
    output reg [1:0] gain,
    output soft_start
);
  reg sub_early, sub, main_early, main;

  always @(posedge clk) begin
    if (rst) {sub, main, sub_early, main_early} <= 0;
    else {sub, main, sub_early, main_early} <= {sub_early, main_early, ctrl1, ctrl2};
  end

  assign fb = {{SUB_LEDS{sub}}, {MAIN_LEDS{main}}};

  localparam T_CP = 15000 * MHZ;
  integer idle;  // the clocks for which both pins have been low

  always @(posedge clk) begin
    idle <= sub || main ? 0 : idle + 1;
    if (rst) pump_en <= 0;
    else if (sub || main) pump_en <= 1;
    else if (idle == T_CP) pump_en <= 0;
  end

  // The pump has three half periods in a microsecond. It always finishes a period that it has begun.
  localparam STEP = 3;
  reg running, second_half, first_clock;
  reg [7:0] accumulator;
  wire last_clock = accumulator + STEP >= MHZ;
  integer periods;

  always @(posedge clk) begin
    if (rst || !running) begin
      running <= pump_en && !rst;
      {accumulator, second_half, first_clock} <= 1;
      periods <= 0;
    end else if (last_clock) begin
      accumulator <= accumulator + STEP - MHZ;
      second_half <= !second_half;
      first_clock <= 1;
      if (second_half) running <= pump_en;
      if (second_half) periods <= periods + 1;
    end else begin
      accumulator <= accumulator + STEP;
      first_clock <= 0;
    end
  end

  wire dead_time = first_clock || last_clock;
  reg pulse, charge, transfer;

  always @(posedge clk) begin
    pulse <= running && !second_half;
    charge <= running && !second_half && !dead_time;
    transfer <= running && second_half && !dead_time;
  end

  assign pump_clk = pulse;
  assign pump_phase = {transfer, charge};
  assign soft_start = pump_en && periods < 128;

  localparam X1 = 0, X1_5 = 1, X2 = 2;
  wire between_phases = !running || first_clock;

  always @(posedge clk) begin
    if (rst) begin
      gain <= X2;
    end else if (between_phases) begin
      case (gain)
        X1: if (vcc_mv < 4770) gain <= X1_5;
        X2: if (vcc_mv >= 3360) gain <= X1_5;
        default: begin
          if (vcc_mv < 3330) gain <= X2;
          if (vcc_mv >= 4810) gain <= X1;
        end
      endcase
    end
  end
endmodule
