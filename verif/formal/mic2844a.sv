// The MIC2844A against an observer that follows the manual's protocol with a plain width counter.

module proof import datasheet::*; (
    input logic clk, rst, dc,
    input logic [$clog2(T_SHUTDOWN_US * CLOCKS_PER_US)-1:0] leap_wanted,
    output logic [5:0] d, level,
    output logic peak_full, count_up, active
);
  mic2844a dut (.*);

  // Limits in clocks. Sampling makes a width up to one clock shorter or longer than it is.
  function automatic int shortest(int us);
    return us * CLOCKS_PER_US - 1;
  endfunction

  function automatic logic fits(int clocks, window_t us);
    return shortest(us.min) <= clocks && clocks <= us.max * CLOCKS_PER_US + 1;
  endfunction

  localparam int DELAY = shortest(T_DELAY_US);
  localparam int START_UP = shortest(T_START_UP_US);
  localparam int SHUTDOWN = shortest(T_SHUTDOWN_US);

  // ---- Observer. It sees `dc` 3 clocks late, and the outputs answer it on the next: a latency of 4.

  typedef logic [$bits(leap_wanted)-1:0] width_t;
  typedef enum logic [1:0] {OFF, STARTING, ON} state_t;

  logic [2:0] samples = 0;
  logic high = 0;  // the pulse in progress
  width_t width = SHUTDOWN;  // its clocks so far, up to SHUTDOWN
  width_t width_before = 0;  // of the pulse before it
  state_t state = OFF;
  logic up = 0, first_edge = 1, preset_missed = 0, after_mode_pulse = 0;
  logic step = 0;
  width_t leap;

  wire falls = high && !samples[2];
  wire rises = !high && samples[2];
  wire long_low = !high && width >= SHUTDOWN;
  wire mode_pulse = rises && state == ON && width_before >= DELAY
                    && (fits(width, T_MODE_UP_US) || fits(width, T_MODE_DOWN_US));
  wire presets = first_edge && fits(width, T_PROG_SETUP_US);
  wire may_count = (fits(width_before, T_PROG_LOW_US) || after_mode_pulse)
                   && (state == ON || !preset_missed);
  wire programs = !first_edge && may_count && fits(width, T_PROG_HIGH_US);

  always_ff @(posedge clk) begin
    samples <= {samples[1:0], dc};
    high <= samples[2];
    step <= falls && (presets || programs);

    if (rises || falls) {width_before, width} <= {width, width_t'(1)};
    else if (width < SHUTDOWN) width <= width + 1 + leap;

    if (falls) first_edge <= 0;
    if (falls && first_edge) preset_missed <= !presets;
    if (rises) after_mode_pulse <= mode_pulse;
    if (mode_pulse) up <= fits(width, T_MODE_UP_US);

    if (high && state == OFF) state <= STARTING;
    if (high && width >= START_UP) state <= ON;
    if (long_low || rst) begin
      state <= OFF;
      {up, first_edge} <= 2'b01;
    end
    if (rst) {samples, high, step, width} <= {5'b0, width_t'(SHUTDOWN)};
  end

  // ---- Properties. A name with `was_` is that signal one clock ago.

  logic was_reset = 1, was_off = 1, was_on = 0, was_up = 0, was_step = 0;
  logic [1:0] was_mode_pulse = 0, was_long_low = 0;  // one and two clocks ago
  logic [5:0] was_level = TOP_LEVEL, level_before_low = TOP_LEVEL;

  always_ff @(posedge clk) begin
    {was_reset, was_off, was_on, was_up} <= {rst, rst || state == OFF, !rst && state == ON, !rst && up};
    {was_step, was_level} <= {!rst && step, level};
    was_long_low <= {was_long_low[0], long_low};
    was_mode_pulse <= rst ? 0 : {was_mode_pulse[0], mode_pulse};
    if (falls) level_before_low <= level;
  end

  wire [5:0] one_up = was_level == TOP_LEVEL ? 0 : was_level + 1;
  wire [5:0] one_down = was_level == 0 ? TOP_LEVEL : was_level - 1;
  wire at_reset_values = level == TOP_LEVEL && peak_full && !count_up && !active && d == 0;

  always_comb begin
    level_in_range: assert (level <= TOP_LEVEL);
    level_moves_by_one: assert (level == was_level || level == one_up || level == one_down
                                || was_off && level == TOP_LEVEL);
    if (was_step) steps_by_the_rule: assert (level == (count_up ? one_up : one_down));
    if (!was_step && !was_off) steps_only_by_the_rule: assert (level == was_level);
    if (was_mode_pulse != 0) mode_pulse_keeps_level: assert (level == level_before_low);
    mode_follows_mode_pulses: assert (count_up == was_up);
    if (was_long_low[1] || was_reset) long_low_resets: assert (at_reset_values);
    active_only_in_on: assert (active == was_on);
    if (!was_on) dark_outside_on: assert (d == 0);
    peak_follows_level: assert (peak_full == (level >= FIRST_FULL_PEAK_LEVEL));
  end

  // ---- Covers

  always_comb begin
    preset: cover (was_step && !active && level == TOP_LEVEL - 1);
    late_first_edge: cover (falls && first_edge && state == STARTING && !presets && width > DELAY);
    edge_ignored: cover (active && falls && !programs && fits(width, T_PROG_HIGH_US));
    step_down: cover (was_step && active && level == TOP_LEVEL - 1);
    roll_over_up: cover (was_step && was_level == TOP_LEVEL && level == 0);
    roll_over_down: cover (was_step && was_level == 0 && level == TOP_LEVEL);
    mode_up: cover (was_mode_pulse[1] && count_up);
    mode_down: cover (was_mode_pulse[1] && !count_up);
    shutdown: cover (was_long_low[1] && !was_reset && was_level != TOP_LEVEL);
    conducts: cover (d != 0);
  end

  // ---- Leaps: one step stands for 1 + `leap` clocks.
  // They lie within a steady pulse, and not past a limit at which the state changes.

  wire steady = !rst && {samples, dc} == {4{high}} && width >= 3;
  wire in_time = width + leap_wanted < (high && state != ON ? START_UP : SHUTDOWN);
  assign leap = steady && in_time ? leap_wanted : 0;

  // ---- Lemmas: how the core's registers stand to the observer's. They are proved, never assumed.

  wire dut_after_mode_pulse = dut.decoder_after_mode_up || dut.decoder_after_mode_down;
  wire dut_may_count = dut.decoder_after_prog_low || dut_after_mode_pulse;
  wire dut_next_up = dut.decoder_after_mode_up || count_up && !dut.decoder_after_mode_down;

  // The counter works out its carries one bit on each clock, from the third of a high. A leap is only one
  // clock to it, but the fall is still four away then.
  wire [4:0] passes_carry = up ? level[4:0] : ~level[4:0];
  wire [4:0] carries = passes_carry & ~(passes_carry + 5'd1);
  wire [4:0] settled_by_width = width >= 7 ? '1 : width >= 3 ? (1 << width - 2) - 1 : 0;
  wire [4:0] settled_despite_leap = falls ? 5'b11111 : !samples[1] ? 5'b1111 : !samples[0] ? 5'b111 : 5'b11;
  wire [4:0] settled = step ? '1 : high ? settled_by_width & settled_despite_leap : 0;

  always_comb begin
    lemma_pipeline: assert (samples[0] == dut.synchroniser_stage0 && samples[2] == dut.timer_previous
                            && high == dut.timer_pulse_high && (rises || falls) == dut.timer_ends
                            && rises == dut.timer_pulse_rises && falls == dut.timer_pulse_falls);
    lemma_decoder: assert (state == dut.decoder_state && up == (state == ON && dut_next_up)
                           && step == dut.decoder_step && first_edge == dut.decoder_first_edge);
    lemma_width: assert (1 <= width && width <= SHUTDOWN && state <= ON);
    if (state != OFF || high) lemma_timer: assert (dut.stopwatch_elapsed == width - 1);
    if (state == OFF) lemma_off: assert (first_edge && !up && !step && width == (high ? 1 : SHUTDOWN));
    if (state != OFF && first_edge) lemma_first_high: assert (high);
    if (state == STARTING && high) lemma_starting: assert (width <= START_UP);
    if (state == STARTING) lemma_no_mode: assert (!dut_after_mode_pulse);
    if (state == STARTING && !first_edge)
      lemma_missed: assert (preset_missed == !(dut.decoder_preset_began || step));
    if (high && width <= START_UP) lemma_armed: assert (dut_may_count == (may_count && !first_edge));
    if (!first_edge && !high) lemma_delay: assert ((width_before >= DELAY) == dut.decoder_delay_met);
    if (!first_edge && !high && width_before >= DELAY)
      lemma_idle_fall: assert (!step && level == level_before_low);
    if (step) lemma_step: assert (!high && width == 1);
    if (was_mode_pulse[0]) lemma_mode_pulse: assert (high && width == 1 && state == ON);
    if (was_long_low[0]) lemma_shut_down: assert (state == OFF);
    lemma_carries: assert ((dut.counter_carries & settled) == (carries & settled));
    if (settled == '1) begin
      lemma_rolls_over: assert (dut.counter_rolls_over == (level == (up ? TOP_LEVEL : 0)));
      lemma_crosses_peak: assert (dut.counter_crosses_peak == (level == FIRST_FULL_PEAK_LEVEL - up));
    end
  end
endmodule
