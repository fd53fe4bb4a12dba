// A MIC2844A that times each high and low with one stopwatch, and looks at the width when the pin changes.
// Where the datasheet is silent, it chooses as docs/mic2844a.md does.
`timescale 1ns / 1ps

module mic2844a_stopwatch #(
    parameter MHZ = 4
) (
    input clk,
    input rst,
    input dc,
    output [5:0] d,
    output peak_full,
    output reg [5:0] level,
    output reg count_up,
    output active
);
  localparam OFF = 0, STARTING = 1, ON = 2;
  reg [1:0] state;

  reg dc_early = 0, pin = 0, pin_before = 0;
  integer width;  // the clocks for which the pin has been at `pin_before`
  wire rise = pin && !pin_before;
  wire fall = !pin && pin_before;

  // Sampling can add a clock to a width or take one away, so each limit has a clock to spare.
  function at_least(input integer us);
    at_least = width >= us * MHZ - 1;
  endfunction

  function between(input integer shortest_us, input integer longest_us);
    between = at_least(shortest_us) && width <= longest_us * MHZ + 1;
  endfunction

  reg first_edge;  // DC has not fallen since it woke the chip
  reg missed_preset;
  reg armed;  // the last low lets the next falling edge step
  reg rested;  // the last high lasted t_DELAY

  task step;
    if (count_up) level <= level == 48 ? 0 : level + 1;
    else level <= level == 0 ? 48 : level - 1;
  endtask

  task select_mode(input up);
    begin
      count_up <= up;
      armed <= 1;
    end
  endtask

  task shut_down;
    begin
      state <= OFF;
      level <= 48;
      count_up <= 0;
    end
  endtask

  always @(posedge clk) begin
    {pin_before, pin, dc_early} <= {pin, dc_early, dc};
    width <= rise || fall ? 1 : width + 1;

    if (rst) begin
      shut_down;
    end else if (state == OFF) begin
      if (pin) state <= STARTING;
      width <= 1;
      first_edge <= 1;
      missed_preset <= 0;
    end else if (fall) begin
      first_edge <= 0;
      rested <= at_least(100);
      if (state == STARTING && first_edge) begin
        if (between(5, 75)) step;
        else missed_preset <= 1;
      end else if (state == ON || !missed_preset) begin
        if (armed && between(2, 32)) step;
      end
    end else if (rise) begin
      armed <= between(2, 32);
      if (state == ON && rested) begin
        if (between(100, 160)) select_mode(1);
        if (between(420, 500)) select_mode(0);
      end
    end else if (pin) begin
      // These two act while the width still lasts, which takes one more clock to spare.
      if (width == 140 * MHZ - 2) state <= ON;
    end else begin
      if (width == 1260 * MHZ - 2) shut_down;
    end
  end

  assign active = state == ON;
  assign peak_full = level >= 18;

  // Table 1, in 240ths of a period.
  function integer slots_at(input [5:0] row);
    case (row)
      0, 48: slots_at = 240;
      47: slots_at = 216;
      1, 46: slots_at = 192;
      45: slots_at = 168;
      2, 44: slots_at = 144;
      43: slots_at = 130;
      3, 42: slots_at = 116;
      41: slots_at = 102;
      4, 40: slots_at = 88;
      39: slots_at = 79;
      5, 38: slots_at = 70;
      37: slots_at = 61;
      6, 36: slots_at = 52;
      35: slots_at = 46;
      7, 34: slots_at = 40;
      33: slots_at = 34;
      8, 32: slots_at = 28;
      31: slots_at = 25;
      9, 30: slots_at = 22;
      29: slots_at = 19;
      10, 28: slots_at = 16;
      27: slots_at = 14;
      11, 26: slots_at = 12;
      25: slots_at = 10;
      12, 24: slots_at = 8;
      23: slots_at = 7;
      13, 22: slots_at = 6;
      21: slots_at = 5;
      14, 20: slots_at = 4;
      19: slots_at = 3;
      15, 17, 18: slots_at = 2;
      default: slots_at = 0;
    endcase
  endfunction

  localparam SLOT_CLOCKS = (MHZ * 1000 + 84) / 168;  // 240 slots at 700 Hz
  wire [31:0] duty = slots_at(level);
  integer clocks, slot, channel, own_slot;
  reg [5:0] lit;

  always @(posedge clk) begin
    if (!active) begin
      clocks <= 0;
      slot <= 0;
      lit <= {6{duty == 240}};
    end else if (clocks != 0) begin
      clocks <= clocks - 1;
    end else begin
      clocks <= SLOT_CLOCKS - 1;
      slot <= (slot + 1) % 240;
      for (channel = 0; channel < 6; channel = channel + 1) begin
        own_slot = (slot + 240 - 40 * channel) % 240;
        lit[channel] <= own_slot < duty && (own_slot == 0 || lit[channel]);
      end
    end
  end

  assign d = active ? lit : 0;
endmodule
