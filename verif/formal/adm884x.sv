// The ADM8843 or ADM8846, as the macro CORE names it, against an observer with plain width counters.

module proof (
    input logic clk, rst, ctrl1, ctrl2,
    input logic [12:0] vcc_mv,
    input logic leap_wanted,
    output logic [datasheet::CHANNELS-1:0] fb,
    output logic [1:0] pump_phase, gain,
    output logic pump_en, pump_clk, soft_start
);
  import datasheet::*;

  `CORE dut (.*);

  localparam int LATENCY = 2;
  localparam int PERIOD = CLOCKS_PER_US * 1_000_000 / PUMP_HZ;
  localparam int HALF = PERIOD / 2;
  localparam int T_CP = T_CP_US * CLOCKS_PER_US;
  // The manual's own promises.
  localparam int STOPPED = T_CP + 2 * CLOCKS_PER_US - LATENCY;
  localparam int GAIN_SETTLED = 2 * CLOCKS_PER_US;
  localparam int SOFT_START = 128 * PERIOD;
  localparam logic IS_BRIEF = HALF < 3;  // a half has dead time only after its phase, and none before it
  localparam logic [1:0] X1 = 0, X1_5 = 1, X2 = 2;

  // ---- Observer. A name with `was_` is that signal one clock ago. Each count stops at its last limit.

  typedef logic [$clog2(STOPPED + 1)-1:0] clocks_t;
  typedef logic [$clog2(PERIOD + 1)-1:0] beats_t;

  logic [LATENCY:0] sub = 0, main = 0;  // the pins' latest samples
  clocks_t low_for = STOPPED;  // clocks for which both pins have been low, LATENCY clocks ago
  logic [$clog2(SOFT_START + 1)-1:0] ran_for = 0;  // clocks before this one for which pump_en has been high
  beats_t half_was = HALF;  // clocks for which pump_clk had been was_pump_clk
  logic above_lower = 0, above_upper = 0;
  logic [$clog2(GAIN_SETTLED + 1)-1:0] due_for = 0;  // clocks for which was_due has stood
  logic was_reset = 1, was_pump_en = 0, was_pump_clk = 0;
  logic [1:0] was_phase = 0, was_gain = X2, was_due = X2;
  clocks_t leap;

  function automatic logic above(logic was_above, threshold_t mv);
    return vcc_mv >= (was_above ? mv.falling : mv.rising);
  endfunction

  wire [1:0] due = above_upper ? X1 : above_lower ? X1_5 : X2;  // the gain that the supply calls for
  wire turns = pump_clk != was_pump_clk;
  wire beats_t half = turns ? 1 : half_was + (half_was <= HALF);  // the same for pump_clk, this clock included
  wire conducts = was_pump_en && (half > 1 || IS_BRIEF) && half < HALF;

  always_ff @(posedge clk) begin
    {sub, main} <= {sub[LATENCY-1:0], ctrl1, main[LATENCY-1:0], ctrl2};
    if (sub[LATENCY-1] || main[LATENCY-1]) low_for <= 0;
    else if (low_for < STOPPED) low_for <= low_for + 1 + leap;
    if (!pump_en) ran_for <= 0;
    else if (ran_for < SOFT_START) ran_for <= ran_for + 1 + leap;
    half_was <= half;
    above_lower <= above(above_lower, LOWER_MV);
    above_upper <= above(above_upper, UPPER_MV);
    due_for <= due != was_due ? 1 : due_for + (due_for < GAIN_SETTLED);
    {was_reset, was_pump_en, was_pump_clk} <= {rst, pump_en, pump_clk};
    {was_phase, was_gain, was_due} <= {pump_phase, gain, due};

    if (rst) begin  // It may cut anything short, so the observer starts afresh.
      {sub, main, ran_for, above_lower, above_upper, due_for} <= 0;
      {was_pump_en, was_pump_clk, was_phase} <= 0;
      low_for <= STOPPED;
      half_was <= HALF;
      {was_gain, was_due} <= {X2, X2};
    end
  end

  // ---- Properties

  always_comb begin
    sinks_follow_pins: assert (fb == ((main[LATENCY] ? MAIN_SINKS : 0) | (sub[LATENCY] ? SUB_SINKS : 0)));
    if (low_for <= T_CP) never_stops_early: assert (pump_en);
    if (low_for >= STOPPED) always_stops: assert (!pump_en);
    if (turns) no_short_pulse: assert (half_was >= HALF);
    if (was_pump_en) pump_clock_runs: assert (half <= HALF);
    else pump_clock_rests: assert (!pump_clk && pump_phase == 0);
    phases_never_touch: assert ((pump_phase | was_phase) != 2'b11);
    if (conducts) phase_in_its_half: assert (pump_phase == {!pump_clk, pump_clk});
    if (gain != was_gain) gain_obeys_thresholds: assert (gain == was_due);
    if (due_for >= GAIN_SETTLED) gain_follows_supply: assert (gain == was_due);
    if (pump_phase != 0 || was_phase != 0 && !IS_BRIEF) gain_holds_in_phase: assert (gain == was_gain);
    soft_start_lasts: assert (soft_start == (pump_en && ran_for < SOFT_START));
  end

  // ---- Covers

  // Three lie many pump periods deep, and a free search takes minutes on a fast clock. So they name the way there.
  logic is_first_clock = 1, one_pulse_then_quiet = 1;
  always_ff @(posedge clk) begin
    is_first_clock <= 0;
    one_pulse_then_quiet <= one_pulse_then_quiet && ctrl1 == is_first_clock && !ctrl2 && !rst && leap_wanted
                            && vcc_mv == UPPER_MV.rising;
  end

`ifdef GUIDED  // only in a search for a planted fault, never in a proof
  always_comb assume (one_pulse_then_quiet);
`endif

  always_comb begin
    main_alone: cover (fb == MAIN_SINKS);
    sub_alone: cover (fb == SUB_SINKS);
    stops_after_t_cp: cover (one_pulse_then_quiet && was_pump_en && !pump_en);
    whole_period: cover (turns && pump_clk && ran_for > PERIOD);
    charge_phase: cover (pump_phase[0]);
    transfer_phase: cover (pump_phase[1]);
    gain_1_5x_to_1x: cover (ran_for > HALF && was_gain == X1_5 && gain == X1);
    gain_2x_to_1_5x: cover (ran_for > HALF && was_gain == X2 && gain == X1_5);
    gain_1x_to_1_5x: cover (ran_for > HALF && was_gain == X1 && gain == X1_5);
    gain_1_5x_to_2x: cover (ran_for > HALF && was_gain == X1_5 && gain == X2);
    gain_waits_for_phase: cover (pump_phase != 0 && gain != was_due);
    gain_settled: cover (one_pulse_then_quiet && due_for >= GAIN_SETTLED && gain == X1);
    soft_start_ends: cover (one_pulse_then_quiet && pump_en && !soft_start);
  end

  // ---- Leaps: one step stands for 1 + `leap` clocks.
  // They are whole pump periods with the pins low and the gain at rest, and not past a timer's end.

  wire steady = !rst && was_pump_en && {sub, main, ctrl1, ctrl2} == 0 && gain == due && was_due == due
                && above(above_lower, LOWER_MV) == above_lower && above(above_upper, UPPER_MV) == above_upper;
  wire [14:0] periods_left = (soft_start ? SOFT_START - 1 - ran_for : T_CP - 1 - low_for) / PERIOD;
  wire in_time = low_for < T_CP && periods_left > 1;
  wire [14:0] leap_periods = leap_wanted && steady && in_time ? periods_left - 1 : 0;
  assign leap = leap_periods * PERIOD;

  // ---- Lemmas: how the core's registers stand to the observer's. They are proved, never assumed.

  wire beats_t position = dut.pump_position;
  wire is_second_half = position == 0 ? pump_clk : !pump_clk;
  wire beats_t beat = (is_second_half ? HALF : 0) + position;  // clocks of this period gone by
  wire [$bits(clocks_t)+1:0] timeout = dut.timeout_elapsed * PERIOD + beat;

  always_comb begin
    lemma_pipeline: assert ({main[0], sub[0]} == dut.synchroniser_stage0
                            && {main[1], sub[1]} == dut.synchroniser_stage1);
    lemma_comparators: assert (above_lower == dut.gain_control_enough_for_1_5x
                               && above_upper == dut.gain_control_enough_for_1x);
    lemma_nested: assert (above_lower || !above_upper);
    lemma_counts: assert (low_for <= STOPPED && ran_for <= SOFT_START && due_for <= GAIN_SETTLED);
    if (pump_en) lemma_period_ends: assert (dut.pump_period_ends == (beat == PERIOD - 1));
    if (was_pump_en) lemma_half: assert (position == half % HALF);
    else lemma_rest: assert (half >= HALF && ran_for == 0 && (position == 0 || was_reset));
    if (was_reset) lemma_reset: assert (!pump_en && {sub, main} == 0 && due == X2 && was_due == X2);
    if (was_pump_en && !pump_en) lemma_whole_period: assert (beat == 0);
    if (!conducts) lemma_dead_time: assert (pump_phase == 0);
    if (pump_en) lemma_timer: assert (low_for <= timeout && timeout < low_for + PERIOD);
    if (pump_en) lemma_t_cp: assert (timeout < T_CP + PERIOD);
    if (soft_start) lemma_ramp: assert (ran_for == dut.ramp_elapsed * PERIOD + beat && low_for <= ran_for);
    if (gain != was_due) lemma_gain_waits: assert (was_pump_en && (IS_BRIEF ? conducts && due_for <= 1 : due_for < half));
  end
endmodule
