// Turns random bits into inputs for the dimmer's harness, such that a level often lasts for a whole period.

module stimulus (
    input logic clk,
    input logic [14:0] reset_bits, disable_bits,
    input logic [10:0] change_bits,
    input logic [3:0] linger_bits,
    input logic [5:0] any_level,
    input logic [$clog2(datasheet::SLOT_CLOCKS)-1:0] any_clock,
    input logic [2:0] channel_wanted
);
  // Each of these happens once in 2**bits clocks.
  wire rst = &reset_bits;
  wire enable_wanted = !(&disable_bits);
  wire level_changes = &change_bits;
  wire slot_lingers = &linger_bits;

  logic has_level = 0;
  logic [5:0] level_wanted = 0;

  always_ff @(posedge clk) begin
    has_level <= 1;
    if (level_changes || !has_level) level_wanted <= any_level;
  end

  // Most slots are as short as can be: they leap to the end of their middle, and then leap no more.
  wire [$bits(any_clock)-1:0] soonest_out = proof.clock < proof.LAST_OF_MIDDLE ? proof.LAST_OF_MIDDLE : 0;
  wire [$bits(any_clock)-1:0] clock_wanted = slot_lingers ? any_clock : soonest_out;

  proof proof (.d(), .running(), .*);
endmodule
