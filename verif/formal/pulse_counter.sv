// A pulse counter, as the macro CORE names it, against an observer with a plain width counter.

module proof (
    input logic clk, rst, en,
    input logic leap_wanted,
    output logic [$clog2(datasheet::TOP + 1)-1:0] level,
    output logic active
);
  import datasheet::*;

  `CORE dut (.*);

  // The fewest clocks that can sample a width of `ns`.
  function automatic int shortest(int ns);
    return (ns * CLOCKS_PER_US + 999) / 1000 - 1;
  endfunction

  localparam int LATENCY = 2;
  localparam int T_LO = shortest(T_LO_NS), T_OFF = shortest(T_OFF_NS);

  // ---- Observer. A name with `was_` is that signal one clock ago.

  logic [LATENCY:0] samples = 0;  // the pin's latest
  typedef logic [$clog2(T_OFF + 1):0] clocks_t;
  clocks_t low_for = T_OFF, was_low_for = T_OFF;  // clocks of low, LATENCY clocks ago; it stops at T_OFF
  logic [$bits(level)-1:0] was_level = TOP;
  clocks_t leap;

  wire off = low_for == T_OFF;
  wire low_ends = samples[LATENCY] && was_low_for > 0;
  wire wakes = low_ends && was_low_for == T_OFF;
  wire steps = low_ends && T_LO <= was_low_for && was_low_for < T_OFF;

  always_ff @(posedge clk) begin
    samples <= {samples[LATENCY-1:0], en};
    if (samples[LATENCY-1]) low_for <= 0;
    else if (!off) low_for <= low_for + 1 + leap;
    {was_low_for, was_level} <= {low_for, level};
    if (rst) {samples, low_for, was_low_for} <= {3'b0, {2{clocks_t'(T_OFF)}}};  // as if it had always been low
  end

  // ---- Properties

  always_comb begin
    level_in_range: assert (BOTTOM <= level && level <= TOP);
    if (off) long_low_resets: assert (!active && level == TOP);
    else on_until_t_off: assert (active);
    if (wakes) lights_at_the_top: assert (level == TOP);
    if (steps) steps_by_the_rule: assert (level == (was_level == BOTTOM ? TOP : was_level - 1));
    else if (!off) steps_only_by_the_rule: assert (level == was_level);
  end

  // ---- Covers

  // The wrap lies a whole round of the counter deep, and a free search takes minutes. So its cover names the way there.
  logic [$clog2(T_LO + 1)-1:0] beat = 0;
  logic fastest_train = 1;
  always_ff @(posedge clk) begin
    beat <= beat == T_LO ? 0 : beat + 1;
    fastest_train <= fastest_train && en == (beat == 0) && !rst && !leap_wanted;
  end

  always_comb begin
    lights: cover (wakes && active);
    ignores_a_short_low: cover (low_ends && was_low_for == T_LO - 1 || T_LO == 1);  // or no low is too short
    steps_after_t_lo: cover (steps && was_low_for == T_LO);
    steps_just_before_t_off: cover (steps && was_low_for == T_OFF - 1);
    switches_off: cover (off && was_low_for == T_OFF - 1 && was_level != TOP);
    wraps: cover (fastest_train && steps && level == TOP);
  end

  // ---- Leaps: one step stands for 1 + `leap` clocks of a steady low, and ends a little before t_OFF.

  localparam int LANDING = T_OFF - 5;
  wire steady = !rst && {samples, en} == 0;
  assign leap = leap_wanted && steady && low_for < LANDING ? LANDING - low_for : 0;

  // ---- Lemmas: how the core's registers stand to the observer's. They are proved, never assumed.

  always_comb begin
    lemma_pipeline: assert (samples[1:0] == {dut.synchroniser_high, dut.synchroniser_stage0});
    lemma_count: assert (low_for <= T_OFF && (low_for == 0) == samples[LATENCY]);
    if (active) lemma_timer: assert (dut.low_elapsed == low_for);
  end
endmodule
