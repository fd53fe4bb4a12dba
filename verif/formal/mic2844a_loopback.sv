// The host controller wired to the MIC2844A core. `rst` resets both, and `host_rst` the controller alone.

module proof (
    input logic clk, rst, host_rst, command__valid,
    input logic [6:0] command__payload,
    input logic leap_wanted,
    output logic [5:0] level,
    output logic command__ready, dc, count_up, active
);
  import datasheet::*;

  logic [5:0] believed_level;
  logic believed_up, believed_active;
  wire resets = rst || host_rst;

  mic2844a_host host (.rst(resets), .level(believed_level), .count_up(believed_up), .active(believed_active), .*);
  mic2844a core (.d(), .peak_full(), .*);

  // The manual's promise: no command takes longer than a shutdown.
  localparam int LONGEST = HOST_SHUTDOWN_US * CLOCKS_PER_US;

  // ---- Observer. It notes the last command. A reset counts as the command "off".

  typedef logic [$clog2(LONGEST):0] clocks_t;

  logic wanted_off = 1;
  logic [5:0] wanted_level = TOP_LEVEL;  // which a chip that is off has too
  clocks_t busy_for = 0;  // clocks before this one for which `ready` has been low, since the last reset
  logic was_active = 0;
  clocks_t leap;

  always_ff @(posedge clk) begin
    if (command__valid && command__ready) begin
      wanted_off <= command__payload[6];
      wanted_level <= command__payload > TOP_LEVEL ? TOP_LEVEL : command__payload;
    end
    if (resets) {wanted_off, wanted_level} <= {1'b1, 6'(TOP_LEVEL)};
    busy_for <= command__ready || resets ? 0 : busy_for + 1 + leap;
    was_active <= active;
  end

  // ---- Properties

  always_comb begin
    if (command__ready) begin
      reaches_the_level: assert (active == !wanted_off && level == wanted_level);
      belief_is_true: assert ({believed_level, believed_up, believed_active} == {level, count_up, active});
    end else ready_in_time: assert (busy_for <= LONGEST);
    if (active && !was_active && !wanted_off) lights_at_the_level: assert (level == wanted_level);
    level_in_range: assert (believed_level <= TOP_LEVEL);
  end

  // ---- Covers. A free search would take minutes, so they name the way there: a preset to 47, and then up to 0.

  logic [1:0] commands = 0;
  logic on_the_way = 1;

  always_ff @(posedge clk) begin
    commands <= commands + command__ready;
    on_the_way <= on_the_way && !resets && leap_wanted && command__valid
                  && command__payload == (commands == 0 ? TOP_LEVEL - 1 : 0);
  end

  always_comb begin
    preset_lights: cover (on_the_way && active && !was_active && level == TOP_LEVEL - 1);
    rolls_over: cover (on_the_way && command__ready && count_up && level == 0);
  end

  // ---- Leaps: one step stands for 1 + `leap` clocks.
  // They lie in the middle of a pulse, and not past a limit at which the core changes its state.

  localparam int LATENCY = 4;  // from an edge of `dc` to the restart of the core's stopwatch
  localparam int MIDDLE = LATENCY + 2;  // by then the core has acted on that edge
  // The stopwatch's marks. It stops at the second.
  localparam int START_UP = T_START_UP_US * CLOCKS_PER_US - 2, SHUTDOWN = T_SHUTDOWN_US * CLOCKS_PER_US - 2;

  function automatic clocks_t least(clocks_t a, clocks_t b);
    return a < b ? a : b;
  endfunction

  wire core_is_on = core.decoder_on && active;
  wire core_is_off = !core.decoder_on && core.decoder_first_edge && !core.decoder_preset_began
                     && !active && !count_up && level == TOP_LEVEL;
  wire has_settled = dc ? core_is_on : core_is_off;
  wire clocks_t limit = dc ? START_UP : SHUTDOWN;
  wire clocks_t room_in_pulse = host.elapsed >= MIDDLE && host.remaining > 2 ? host.remaining - 2 : 0;
  wire clocks_t room_to_limit = core.stopwatch_elapsed < limit ? limit - 1 - core.stopwatch_elapsed : 0;
  wire clocks_t room_in_stopwatch = core.stopwatch_elapsed < SHUTDOWN ? SHUTDOWN - 1 - core.stopwatch_elapsed : 0;

  assign leap = resets || !leap_wanted ? 0 : has_settled ? room_in_pulse : least(room_in_pulse, room_to_limit);
  wire clocks_t core_leap = least(leap, room_in_stopwatch);

  // ---- Lemmas on the controller: how its registers stand to the observer's. They are proved, never assumed.

  localparam int PROG = HOST_PROG_US * CLOCKS_PER_US, DELAY = HOST_DELAY_US * CLOCKS_PER_US;
  localparam int MODE_DOWN = HOST_MODE_DOWN_US * CLOCKS_PER_US;
  localparam int TIMER_WRAPS = 2 ** $clog2(LONGEST);

  wire [6:0] steps = {host.shutdown, host.idle, host.plan, host.first_low, host.prog_high, host.prog_low, host.delay};
  wire resting = host.idle || host.plan;
  wire mid_pulse = !resting && host.elapsed >= MIDDLE;
  wire stepping = host.first_low || host.prog_high || host.prog_low;

  wire goes_up = host.first_low ? host.up_at_once : believed_up;
  wire [5:0] from = goes_up ? believed_level : wanted_level, to = goes_up ? wanted_level : believed_level;
  wire [5:0] levels_to_go = to >= from ? to - from : to + TOP_LEVEL + 1 - from;

  // The most clocks that this pulse takes, and that all from this one on take.
  wire clocks_t this_pulse = host.shutdown ? LONGEST : host.first_low ? MODE_DOWN : host.delay ? DELAY : PROG;
  wire clocks_t to_go = this_pulse + (stepping ? (2 * levels_to_go - host.prog_high) * PROG + DELAY : 0);
  clocks_t pulse_began = 0;  // as `busy_for` counts

  always_ff @(posedge clk) begin
    if (host.plan || host.ends) pulse_began <= busy_for + 1;
    if (resets) pulse_began <= 0;
  end

  wire [4:0] passes_carry = believed_up ? believed_level[4:0] : ~believed_level[4:0];
  wire [4:0] carries = passes_carry & ~(passes_carry + 5'd1);

  always_comb begin
    lemma_one_step: assert ($onehot(steps));
    lemma_dc: assert (dc == (resting ? believed_active : host.prog_high || host.delay));
    lemma_ends: assert (resting ? !host.ends && host.elapsed == 0 : host.ends == (host.remaining == 0));
    lemma_no_overrun: assert (host.elapsed + host.remaining < TIMER_WRAPS);
    lemma_wanted: assert (wanted_off ? wanted_level == TOP_LEVEL : wanted_level <= TOP_LEVEL);
    if (wanted_off) lemma_off: assert (host.shutdown || host.plan && host.target_off || host.idle && !dc);
    else lemma_target: assert (!host.shutdown && !host.target_off && host.target_level == wanted_level);
    if (host.delay) lemma_arrived: assert (host.arrived);
    if (host.first_low || host.prog_high) lemma_on_the_way: assert (!host.arrived);
    if (!believed_active) begin
      lemma_preset: assert (!believed_up && !host.first_low && believed_level >= wanted_level);
      if (resting) lemma_at_the_top: assert (believed_level == TOP_LEVEL);
    end
    if (mid_pulse && host.prog_high) begin
      lemma_carries: assert (host.counter_carries == carries);
      lemma_rolls_over: assert (host.counter_rolls_over == (believed_level == (believed_up ? TOP_LEVEL : 0)));
    end
    if (host.plan) lemma_plan: assert (busy_for == 0);
    if (!resting) begin
      lemma_busy_for: assert (busy_for == pulse_began + host.elapsed && host.elapsed < this_pulse);
      lemma_time_left: assert (pulse_began + to_go <= LONGEST + 1);
    end
  end

  // ---- Lemmas on the core: how its registers stand to the controller's.
  // They speak only of a rest, or of the middle of a pulse, where nothing is on its way through a pipeline.

  wire is_awake = resting ? believed_active : mid_pulse && !host.shutdown;
  wire clocks_t seen_for = least(host.elapsed - LATENCY, SHUTDOWN);
  wire [3:0] pipeline = {core.synchroniser_stage0, core.synchroniser_stage1, core.timer_previous, core.timer_pulse_high};
  wire is_armed = core.decoder_after_prog_low || core.decoder_after_mode_up || core.decoder_after_mode_down;

  always_comb begin
    lemma_stopped: assert (core.stopwatch_elapsed <= SHUTDOWN);
    if (resting || mid_pulse)
      lemma_pipeline: assert (pipeline == {4{dc}} && !core.timer_ends && !core.timer_pulse_rises
                              && !core.timer_pulse_falls && !core.decoder_step);
    if (mid_pulse)
      lemma_timer: assert (host.shutdown ? core.stopwatch_elapsed >= seen_for : core.stopwatch_elapsed == seen_for);
    if (resting || mid_pulse && host.elapsed >= limit + 2 * LATENCY) lemma_settled: assert (has_settled);
    if (is_awake) begin
      lemma_in_step: assert (level == believed_level && count_up == believed_up);
      lemma_mode: assert (believed_up ? !core.decoder_after_mode_down : !core.decoder_after_mode_up);
      if (believed_active) lemma_on: assert (core_is_on);
      else if (stepping) lemma_dark: assert (!core.decoder_on && !active);
      if (resting) lemma_idle: assert (core.stopwatch_elapsed >= START_UP);
      if (host.first_low) lemma_delay: assert (core.decoder_delay_met);
      if (core.decoder_first_edge) lemma_first_high: assert (dc && level == TOP_LEVEL);
      else if (!believed_active) lemma_presetting: assert (core.decoder_preset_began);
      if (host.prog_high) lemma_armed: assert (core.decoder_first_edge || is_armed);
    end
  end
endmodule
