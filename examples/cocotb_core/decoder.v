// Stands for your design: the MIC2844A's single-wire decoder, on a 2 MHz clock.
// Where the datasheet is silent it differs from backlit's core: it steps as a pulse ends, takes any longer
// low for the nearer mode pulse, shuts down after 1 ms, and counts on after a late first edge.
module decoder (
  input clk,
  input rst_n,
  input dc,
  output reg [5:0] level,
  output reg count_up,
  output reg active
);
  localparam US = 2;  // clocks
  localparam LAST_UP = `FAULT == 1 ? 49 : 48;  // the planted fault: counting up runs past the top

  reg [2:0] pin;  // two flip-flops to synchronise, and one to find edges
  reg [11:0] width;  // of the present high or low
  reg awake, follows_pulse, counts, rested;

  wire rose = pin[2:1] == 2'b01, fell = pin[2:1] == 2'b10;
  wire brief = width >= 2 * US - 1 && width <= 32 * US + 1;  // a clock's slack on each side
  wire sets_mode = rested && width > 66 * US;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      {pin, width, awake, follows_pulse, counts, rested, count_up, active} <= 0;
      level <= 48;
    end else begin
      pin <= {pin[1:0], dc};
      if (rose || fell) width <= 1;
      else if (~&width) width <= width + 1;

      if (fell) begin
        counts <= awake ? follows_pulse && brief : width <= 75 * US + 1;
        rested <= active && width >= 120 * US;
        awake <= 1;
      end
      if (rose && awake) begin
        follows_pulse <= brief || sets_mode;
        if (sets_mode) count_up <= width < 290 * US;
        else if (counts && brief)
          level <= count_up ? (level == LAST_UP ? 0 : level + 1) : (level == 0 ? 48 : level - 1);
      end

      if (pin[2] && width == 140 * US - 1) {awake, active} <= 2'b11;
      if (!pin[2] && width == 1000 * US) begin
        {awake, count_up, active} <= 0;
        level <= 48;
      end
    end
endmodule
