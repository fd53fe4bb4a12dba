// The MIC2844A's dimmer against Table 1, with the length of every slot left to the solver.

module proof import datasheet::*; (
    input logic clk, rst, enable_wanted,
    input logic [5:0] level_wanted,
    input logic [2:0] channel_wanted,
    input logic [$clog2(SLOT_CLOCKS)-1:0] clock_wanted,
    output logic [5:0] d,
    output logic running
);
  // ---- Inputs. They are free on every clock within these bounds, which are far wider than the core's.

  // A reset takes `enable` low. Once low, it stays so for at least four clocks.
  logic enable = 0;
  logic [3:1] was_enabled = 1;  // one, two and three clocks ago; power-on counts as a fall
  wire [5:0] level = level_wanted <= TOP_LEVEL ? level_wanted : TOP_LEVEL;
  wire may_enable = enable || was_enabled == 0;

  always_ff @(posedge clk) begin
    enable <= enable_wanted && may_enable && !rst;
    was_enabled <= {was_enabled[2:1], enable};
  end

  mic2844a_dimmer dut (.*);

  // ---- Slots. In the middle of one, the slot's timer may leap to any other clock of the middle, or stand
  // still. So each slot lasts any number of clocks from 8 up, and SLOT_CLOCKS if there is no leap.

  typedef logic [$bits(clock_wanted)-1:0] clocks_t;
  localparam int FIRST_OF_MIDDLE = 2, LAST_OF_MIDDLE = SLOT_CLOCKS - 5;

  function automatic logic is_middle(clocks_t clock);
    return FIRST_OF_MIDDLE <= clock && clock <= LAST_OF_MIDDLE;
  endfunction

  clocks_t clock = 0;  // of the slot that `d` shows
  wire mid_slot = enable && running && is_middle(clock);
  wire clocks_t leap = mid_slot && is_middle(clock_wanted) ? clock_wanted - (clock + 1) : 0;
  wire slot_ends = running && clock == SLOT_CLOCKS - 1;

  always_ff @(posedge clk) clock <= !running || slot_ends ? 0 : clock + 1 + leap;

  // ---- Observer. It watches one channel, which the solver picks, so what holds for it holds for all six.
  // A period is that channel's own: D1's begins when `running` rises, and each other lags the one before.

  typedef logic [7:0] slots_t;

  logic [2:0] channel = 0;
  slots_t slot = 0;  // of the period

  wire slots_t first_slot = channel == 0 ? 0 : PERIOD_SLOTS - channel * LAG_SLOTS;
  wire period_ends = slot_ends && slot == PERIOD_SLOTS - 1;
  wire period_is_next = period_ends || !running;

  always_ff @(posedge clk) begin
    if (!enable && channel_wanted < CHANNELS) channel <= channel_wanted;
    if (!running) slot <= first_slot;
    else if (period_ends) slot <= 0;
    else if (slot_ends) slot <= slot + 1;
  end

  // A level takes 3 clocks to reach `d`, so the levels of a period begin 3 clocks before it.
  logic [3:1][5:0] was_level = 0;  // one, two and three clocks ago
  logic level_held = 0;  // this period has had one level so far
  slots_t longest_duty = 0;  // among the levels of this period so far
  logic was_lit = 0;  // one clock ago
  logic has_been_lit = 0;  // earlier in this period

  wire slots_t duty = DUTY_SLOTS[was_level[3]];
  wire slots_t next_duty = DUTY_SLOTS[was_level[2]];
  wire lit = d[channel];
  wire starts = lit && !was_lit;

  always_ff @(posedge clk) begin
    was_level <= {was_level[2:1], level};
    level_held <= period_is_next || level_held && was_level[2] == was_level[3];
    if (period_is_next || next_duty > longest_duty) longest_duty <= next_duty;
    was_lit <= lit;
    has_been_lit <= !period_is_next && (has_been_lit || lit);
  end

  // ---- Properties

  always_comb begin
    if (running && level_held) held_level_gives_table_1: assert (lit == (slot < duty));
    if (starts) one_pulse_in_a_period: assert (!has_been_lit);
    if (lit) pulse_within_longest_duty: assert (slot < longest_duty);
  end

  // ---- Covers

  logic whole_period = 0;  // this period follows another
  always_ff @(posedge clk) whole_period <= running && (whole_period || period_ends);

  wire ends_held = whole_period && period_ends && level_held;
  wire stops = whole_period && running && was_lit && !lit;

  always_comb begin
    held_dark: cover (ends_held && !has_been_lit);
    held_dimmed: cover (ends_held && has_been_lit && !lit && channel == CHANNELS - 1);
    held_at_full_duty: cover (ends_held && lit);
    pulse_cut_short: cover (stops && slot < longest_duty);
    pulse_of_the_longer_duty: cover (stops && slot == longest_duty && slot > duty);
    pulse_stays_ended: cover (whole_period && has_been_lit && !lit && slot + LAG_SLOTS < duty);
    // These two are why the properties go by the channel's own periods, and not by its edges.
    first_pulse_starts_late: cover (starts && slot > 0);
    pulse_runs_into_next_period: cover (whole_period && slot == 0 && clock == 0 && lit && was_lit);
  end

  // ---- Lemmas: how the dimmer's registers stand to the observer's. They are proved, never assumed.
  // They speak only of the middle of a slot, where nothing is on its way through a pipeline.

  wire [5:0] slot_of_sector = slot % slots_t'(LAG_SLOTS);
  wire [3:0] sectors = slot / slots_t'(LAG_SLOTS) + channel;
  wire [2:0] sector = sectors < CHANNELS ? sectors : sectors - CHANNELS;

  slots_t sector_duty = 0;  // read as this sector began, or for the very first sector one clock later
  logic was_running = 0;
  wire sector_ends = slot_ends && slot_of_sector == LAG_SLOTS - 1;

  always_ff @(posedge clk) begin
    was_running <= running;
    if (sector_ends || !was_running) sector_duty <= next_duty;
  end

  localparam logic [5:0][2:0] JOHNSON = {3'b100, 3'b110, 3'b111, 3'b011, 3'b001, 3'b000};
  wire [5:0] last_slot = slots_t'(sector_duty - 1) % slots_t'(LAG_SLOTS);
  wire [4:0] rows_up = dut.duty_row == 0 ? 16 : dut.duty_row;  // each table's top level is its row 0
  wire [5:0] level_of_row = (dut.duty_is_short ? 16 : 32) + rows_up;

  always_comb begin
    lemma_ranges: assert (channel < CHANNELS && slot < PERIOD_SLOTS && clock < SLOT_CLOCKS);
    if (mid_slot) begin
      lemma_timer: assert (dut.slot_timer_elapsed == clock + 1);
      lemma_slot: assert (dut.slot == slot_of_sector);
      lemma_sector: assert (dut.ring_johnson == JOHNSON[sector] && dut.ring_sector_mod_3 == sector % 3'd3);
      lemma_longest: assert (sector_duty <= longest_duty);
      if (level_held) lemma_held: assert (sector_duty == duty);
      lemma_dark: assert (dut.duty_dark == (sector_duty == 0) && (dut.duty_is_short || !dut.duty_dark));
      if (sector_duty != 0) begin
        lemma_row: assert (DUTY_SLOTS[level_of_row] == sector_duty);
        lemma_ended: assert (dut.pulse_ended == (slot_of_sector > last_slot));
      end
    end
  end
endmodule
