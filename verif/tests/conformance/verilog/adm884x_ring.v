// An ADM8843 or ADM8846 whose pump is a ring of five clocks: 1.6 MHz from 8 MHz.
//
// Where the datasheet is silent or gives only a typical value, it chooses otherwise than docs/adm884x.md:
// - t_CP is counted down in ticks of a free prescaler, so it varies from 14.98 to 15.01 ms.
// - The pump does not switch at 1x, and its transfer phase comes first.
// - `gain` is 1x while the pump is off.
// - The sinks wait for the end of the soft start, which takes about 0.25 ms.
`timescale 1ns / 1ps

module adm884x_ring #(
    parameter MHZ = 8,
    parameter MAIN_LEDS = 3,
    parameter SUB_LEDS = 1
) (
    input clk,
    input rst_n,
    input ctrl1,
    input ctrl2,
    input [12:0] vcc_mv,
    output reg [MAIN_LEDS+SUB_LEDS-1:0] fb,
    output pump_en,
    output reg pump_clk,
    output reg [1:0] pump_phase,
    output reg [1:0] gain,
    output soft_start
);
  localparam TICK_US = 32;
  reg [2:0] sub_samples, main_samples;
  reg [15:0] prescaler;
  reg [8:0] t_cp_left;
  reg [3:0] soft_start_left;

  assign pump_en = t_cp_left != 0;
  assign soft_start = pump_en && soft_start_left != 0;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      {sub_samples, main_samples, prescaler, t_cp_left, fb} <= 0;
      soft_start_left <= 8;
    end else begin
      sub_samples <= {sub_samples[1:0], ctrl1};
      main_samples <= {main_samples[1:0], ctrl2};
      if (prescaler == 0) begin
        prescaler <= TICK_US * MHZ - 1;
        if (pump_en) t_cp_left <= t_cp_left - 1;
        if (soft_start) soft_start_left <= soft_start_left - 1;
      end else begin
        prescaler <= prescaler - 1;
      end
      if (sub_samples[2] || main_samples[2]) t_cp_left <= 469;
      if (!pump_en) soft_start_left <= 8;
      fb <= soft_start_left != 0 ? 0 : {{SUB_LEDS{sub_samples[2]}}, {MAIN_LEDS{main_samples[2]}}};
    end
  end

  // Two comparators, each with its hysteresis. The gain is the number of them that find the supply low.
  reg below_upper, below_lower;
  wire [1:0] wanted_gain = pump_en ? below_upper + below_lower : 0;

  // The ring rests with its token in bit 0, where every switch is open.
  reg [4:0] ring;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      {below_upper, below_lower} <= 2'b11;
      ring <= 1;
      {pump_clk, pump_phase, gain} <= 0;
    end else begin
      below_upper <= vcc_mv < (below_upper ? 4810 : 4770);
      below_lower <= vcc_mv < (below_lower ? 3360 : 3330);
      if (!ring[0] || wanted_gain != 0) ring <= {ring[3:0], ring[4]};
      if (ring[0]) gain <= wanted_gain;
      pump_clk <= ring[1] || ring[2];
      pump_phase <= {ring[1], ring[3]};
    end
  end
endmodule
