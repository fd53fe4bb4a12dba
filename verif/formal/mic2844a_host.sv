// The host controller's widths against the datasheet's limits, with no allowance for sampling.

module proof (
    input logic clk, rst, command__valid,
    input logic [6:0] command__payload,
    input logic leap_wanted,
    output logic [5:0] level,
    output logic command__ready, dc, count_up, active
);
  import datasheet::*;

  mic2844a_host dut (.*);

  function automatic logic fits(int clocks, window_t us);
    return us.min * CLOCKS_PER_US <= clocks && clocks <= us.max * CLOCKS_PER_US;
  endfunction

  localparam int DELAY = T_DELAY_IN_TEXT_US * CLOCKS_PER_US;
  localparam int START_UP = T_START_UP_US * CLOCKS_PER_US;
  localparam int SHUTDOWN = T_SHUTDOWN_US * CLOCKS_PER_US;

  // ---- Observer. It describes the pulse that was on `dc` one clock ago.

  typedef logic [$clog2(SHUTDOWN)+1:0] width_t;

  logic high = 0;
  width_t width = 0;  // its clocks so far; counting stops once past SHUTDOWN
  logic after_shutdown = 0, after_delay = 0;  // what the pulse before it was
  logic must_shut_down = 1;  // there has been a reset since `dc` last rose
  logic was_reset = 0;
  width_t leap;

  wire falls = high && !dc;
  wire rises = !high && dc;

  always_ff @(posedge clk) begin
    {high, was_reset} <= {dc, rst};
    if (rises || falls) width <= 1 + leap;
    else if (width < SHUTDOWN) width <= width + 1 + leap;
    if (rises) {after_shutdown, must_shut_down} <= {width >= SHUTDOWN, 1'b0};
    if (falls) after_delay <= width >= DELAY;
    if (rst) must_shut_down <= 1;
  end

  // ---- Properties. A reset may cut a high short, and is then followed by a shutdown.

  wire high_ends = falls && !was_reset;
  wire mode_pulse = fits(width, T_MODE_UP_US) || fits(width, T_MODE_DOWN_US);

  always_comb begin
    if (rises) lows_are_legal: assert (fits(width, T_PROG_LOW_US) || mode_pulse || width >= SHUTDOWN);
    if (high_ends && !after_shutdown)
      highs_are_legal: assert (fits(width, T_PROG_HIGH_US) || width >= DELAY);
    if (high_ends && after_shutdown)
      first_high_is_legal: assert (fits(width, T_PROG_SETUP_US) || width >= START_UP);
    if (rises && mode_pulse) mode_pulse_follows_delay: assert (after_delay);
    if (rises && must_shut_down) shutdown_follows_reset: assert (width >= SHUTDOWN);
  end

  // ---- Covers

  always_comb begin
    preset: cover (high_ends && after_shutdown && fits(width, T_PROG_SETUP_US));
    start_up: cover (high_ends && after_shutdown && width >= START_UP);
    prog_low: cover (rises && fits(width, T_PROG_LOW_US));
    prog_high: cover (high_ends && !after_shutdown && fits(width, T_PROG_HIGH_US));
    delay: cover (high_ends && !after_shutdown && width >= DELAY);
    mode_up: cover (rises && fits(width, T_MODE_UP_US));
    mode_down: cover (rises && fits(width, T_MODE_DOWN_US));
    shutdown: cover (rises && !must_shut_down && width >= SHUTDOWN);
    shutdown_after_reset: cover (rises && must_shut_down && after_shutdown);
  end

  // ---- Leaps: one step stands for 1 + `leap` clocks. They go from the third clock of a pulse to its last but one.

  assign leap = !rst && leap_wanted && dut.elapsed >= 2 && dut.remaining > 2 ? dut.remaining - 2 : 0;

  // ---- Lemmas: how the core's registers stand to the observer's. They are proved, never assumed.

  typedef enum logic [3:0] {
    SHUTTING_DOWN, IDLE, PLAN, MODE_UP, MODE_DOWN, FIRST_EDGE, PROG_HIGH, PROG_LOW, DELAYING
  } state_t;

  wire [$bits(width_t):0] in_all = (dc == high ? width : 0) + 1 + dut.remaining;  // the width that this pulse will have
  wire delayed = falls ? width >= DELAY : after_delay;

  localparam int TIMER_WRAPS = 2 ** $clog2(HOST_SHUTDOWN_US * CLOCKS_PER_US);
  wire [6:0] steps = {dut.shutdown, dut.idle, dut.plan, dut.first_low, dut.prog_high, dut.prog_low, dut.delay};
  wire resting = dut.idle || dut.plan;

  always_comb begin
    lemma_one_step: assert ($onehot(steps));
    lemma_timer: assert (resting ? !dut.ends && dut.elapsed == 0 : dut.ends == (dut.remaining == 0));
    lemma_no_overrun: assert (dut.elapsed + dut.remaining < TIMER_WRAPS);
    lemma_timer_in_range: assert (dut.elapsed < (dut.shutdown ? HOST_SHUTDOWN_US : HOST_MODE_DOWN_US) * CLOCKS_PER_US);
    if (dut.first_low) lemma_distance: assert (dut.distance == dut.difference);
    if (dut.first_low && dut.elapsed >= 1) lemma_direction: assert (dut.up == dut.up_at_once);
    case (dut.state)
      SHUTTING_DOWN: lemma_shutdown: assert (!dc && in_all >= SHUTDOWN);
      IDLE, PLAN: lemma_rest: assert (dc == active && dc == high && dut.remaining == 0
                                      && width >= (active ? DELAY : SHUTDOWN));
      MODE_UP: lemma_mode_up: assert (!dc && fits(in_all, T_MODE_UP_US) && delayed);
      MODE_DOWN: lemma_mode_down: assert (!dc && fits(in_all, T_MODE_DOWN_US) && delayed);
      FIRST_EDGE, PROG_LOW: lemma_low: assert (!dc && fits(in_all, T_PROG_LOW_US));
      PROG_HIGH: lemma_high: assert (dc && fits(in_all, T_PROG_HIGH_US) && fits(in_all, T_PROG_SETUP_US));
      DELAYING: lemma_delay: assert (dc && in_all >= DELAY && in_all >= START_UP);
      default: lemma_state: assert (0);
    endcase
    if (must_shut_down && !dc) lemma_reset: assert (dut.state inside {SHUTTING_DOWN, IDLE, PLAN});
    if (must_shut_down && dc) lemma_first_rise: assert (rises);
  end
endmodule
