// A MIC2844A that counts down from each limit of the datasheet to the next, and so knows which zone a width is in.
//
// Where the datasheet is silent, it chooses otherwise than docs/mic2844a.md:
// - A step comes at the end of its pulse, once the low is known to be good.
// - Pulses count even after a missed preset.
// - t_DELAY is the text's 140 us, and not the table's 100 us.
// - It shuts down after 1200 us, so that it is surely off by 1260 us.
// - `level` is 0 while the LEDs are off.
// - It dims at 667 Hz, from D6 to D1, and at 100 % too each channel waits for its turn.
`timescale 1ns / 1ps

module mic2844a_countdown #(
    parameter MHZ = 10
) (
    input clk,
    input rst_n,
    input dc,
    output [5:0] d,
    output peak_full,
    output [5:0] level,
    output reg count_up,
    output reg active
);
  // Each zone is named after the time at which it begins.
  localparam US_0 = 0, US_2 = 1, US_5 = 2, US_32 = 3, US_75 = 4, US_100 = 5, US_140 = 6;
  localparam US_160 = 7, US_420 = 8, US_500 = 9, US_1200 = 10;

  // The clocks from an edge to a zone. A minimum comes a clock early and a maximum a clock late.
  function integer start_of(input [3:0] which);
    case (which)
      US_2: start_of = 2 * MHZ - 1;
      US_5: start_of = 5 * MHZ - 1;
      US_32: start_of = 32 * MHZ + 2;
      US_75: start_of = 75 * MHZ + 2;
      US_100: start_of = 100 * MHZ - 1;
      US_140: start_of = 140 * MHZ - 1;
      US_160: start_of = 160 * MHZ + 2;
      US_420: start_of = 420 * MHZ - 1;
      US_500: start_of = 500 * MHZ + 2;
      default: start_of = 1200 * MHZ;
    endcase
  endfunction

  reg [3:0] samples;
  wire high = samples[3];
  wire changes = samples[3] != samples[2];
  reg [3:0] zone;
  integer left;  // the clocks until the next zone

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      samples <= 0;
      zone <= US_1200;
    end else begin
      samples <= {samples[2:0], dc};
      if (changes) begin
        zone <= US_0;
        left <= start_of(US_2) - 1;
      end else if (left > 1) begin
        left <= left - 1;
      end else if (zone != US_1200) begin
        zone <= zone + 1;
        left <= start_of(zone + 2) - start_of(zone + 1);
      end
    end
  end

  wire programming = zone == US_2 || zone == US_5;
  wire in_setup = zone == US_5 || zone == US_32;
  wire mode_up = zone == US_100 || zone == US_140;
  wire mode_down = zone == US_420;
  wire long_high = high && zone >= US_140;
  wire long_low = !high && zone == US_1200;

  // What the low that is under way, or comes next, may turn out to be.
  localparam NOTHING = 0, PRESET = 1, STEP = 2, MODE = 3;
  reg [1:0] expected;
  reg [5:0] brightness;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      {active, count_up, brightness, expected} <= {1'b0, 1'b0, 6'd48, PRESET[1:0]};
    end else if (long_low) begin
      {active, count_up, brightness, expected} <= {1'b0, 1'b0, 6'd48, PRESET[1:0]};
    end else if (long_high) begin
      active <= 1;
      expected <= MODE;
    end else if (changes && high) begin
      if (expected == PRESET ? in_setup : expected == STEP && programming) expected <= STEP;
      else expected <= NOTHING;
    end else if (changes) begin
      if (programming) begin
        if (expected == STEP) brightness <= (brightness + (count_up ? 1 : 48)) % 49;
        expected <= STEP;
      end else if (expected == MODE && (mode_up || mode_down)) begin
        count_up <= mode_up;
        expected <= STEP;
      end else begin
        expected <= NOTHING;
      end
    end
  end

  assign level = active ? brightness : 0;
  assign peak_full = level > 17;

  // Table 1 as it is printed, in hundredths of a per cent, from level 0.
  localparam [0:49*16-1] DUTIES = {
    16'd10000, 16'd8000, 16'd6000, 16'd4833, 16'd3667, 16'd2917, 16'd2167,
    16'd1667,  16'd1167, 16'd917,  16'd667,  16'd500,  16'd333,  16'd250,
    16'd167,   16'd83,   16'd0,    16'd83,   16'd83,   16'd125,  16'd167,
    16'd208,   16'd250,  16'd292,  16'd333,  16'd417,  16'd500,  16'd583,
    16'd667,   16'd792,  16'd917,  16'd1042, 16'd1167, 16'd1417, 16'd1667,
    16'd1917,  16'd2167, 16'd2542, 16'd2917, 16'd3292, 16'd3667, 16'd4250,
    16'd4833,  16'd5417, 16'd6000, 16'd7000, 16'd8000, 16'd9000, 16'd10000
  };
  localparam PERIOD_US = 1500;
  wire [31:0] on_us = (DUTIES[16*brightness+:16] * PERIOD_US + 5000) / 10000;

  integer clocks_left, period_left_us, channel;
  integer on_left_us[0:5];
  reg [5:0] lit;

  always @(posedge clk) begin
    if (!active) begin
      clocks_left <= 0;
      period_left_us <= PERIOD_US;
      lit <= 0;
    end else if (clocks_left > 0) begin
      clocks_left <= clocks_left - 1;
    end else begin
      clocks_left <= MHZ - 1;
      period_left_us <= period_left_us == 1 ? PERIOD_US : period_left_us - 1;
      for (channel = 0; channel < 6; channel = channel + 1) begin
        if (period_left_us == (channel + 1) * (PERIOD_US / 6)) begin
          on_left_us[channel] <= on_us;
          lit[channel] <= on_us > 0;
        end else if (lit[channel]) begin
          on_left_us[channel] <= on_left_us[channel] - 1;
          lit[channel] <= on_left_us[channel] > 1;
        end
      end
    end
  end

  assign d = lit & {6{active}};
endmodule
