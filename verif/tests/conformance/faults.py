"""Faults to plant in the sound designs, and the rule that each one breaks.

The MIC2844A's datasheet does not say what a width just outside t_MODE_UP, t_MODE_DOWN or t_PROG_SETUP does.
So a window that is too narrow is a fault here, and one that is too wide is not.
"""

from dataclasses import dataclass, field

from tests.conformance.designs import Design


@dataclass(frozen=True)
class Fault:
    """In the design's Verilog, `sound` becomes `faulty`.

    The failure must begin with the name `rule`. Where a rule has several limits, `limit` is the broken one.
    `keywords` are those of `Design.run_conformance`.
    """

    design: Design
    sound: str
    faulty: str
    rule: str
    limit: str = ""
    keywords: dict = field(default_factory=dict)

    @property
    def source(self):
        assert self.design.source.count(self.sound) == 1, f"{self.sound!r} must occur exactly once"
        return self.design.source.replace(self.sound, self.faulty)


# A slow clock is quick to simulate.
MIC = Design("mic2844a_stopwatch", "mic2844a", mhz=4)
MIC_COUNTDOWN = Design("mic2844a_countdown", "mic2844a", mhz=4)
ADM = Design("adm884x_accumulator", "adm8846", mhz=10)
ADM_RING = Design("adm884x_ring", "adm8843", mhz=8)
AW9364 = Design("pulse_counter_stopwatch", "aw9364", mhz=8)
CAT4004 = Design("pulse_counter_stopwatch", "cat4004", mhz=10)
CAT4004A = Design("pulse_counter_stopwatch", "cat4004a", mhz=10)
AW9364_ONE_SHOTS = Design("pulse_counter_one_shots", "aw9364", mhz=8)
CAT4004_ONE_SHOTS = Design("pulse_counter_one_shots", "cat4004", mhz=8)

DUTY = "wire [31:0] duty = slots_at(level);"
SINKS = "assign d = active ? lit : 0;"


def dimmer_follows_only_if(condition):
    """Stands in for `DUTY`. `falls` counts those since the last mode pulse, up to 2."""
    return f"""
    reg [5:0] shown = 48;
    reg [1:0] falls = 2;
    always @(posedge clk) begin
      if ({condition}) shown <= level;
      if (rise && active && at_least(100)) falls <= 0;
      else if (fall && falls < 2) falls <= falls + 1;
    end
    wire [31:0] duty = slots_at(shown);"""


def dark_after_the_step(old, new):
    """Stands in for `DUTY`."""
    return f"""
    reg [5:0] last = 48, last_other = 48;
    always @(posedge clk) if (level != last) {{last_other, last}} <= {{last, level}};
    wire [31:0] duty = active && last_other == {old} && level == {new} ? 0 : slots_at(level);"""


def sinks_are(value, when, age_is_0_if):
    """Stands in for `SINKS`. `age` counts microseconds."""
    return f"""
    integer ticks = 0;
    reg [5:0] last;
    always @(posedge clk) {{last, ticks}} <= {{level, ({age_is_0_if}) !== 0 ? 32'd0 : ticks + 32'd1}};
    wire [31:0] age = ticks / MHZ;
    assign d = !active ? 0 : {when} ? {value} : lit;"""


MIC2844A_FAULTS = {
    # The counter
    "no_roll_over_down": Fault(MIC, "level == 0 ? 48", "level == 0 ? 0", "Roll-over"),
    "no_roll_over_up": Fault(MIC, "level == 48 ? 0", "level == 48 ? 48", "Roll-over"),
    "no_roll_over_in_a_preset": Fault(MIC, "level == 0 ? 48", "level == 0 ? (active ? 48 : 0)", "Roll-over"),
    "rolls_over_a_level_early": Fault(MIC, "level == 48 ? 0", "level >= 47 ? 0", "Step"),
    "first_edge_from_idle_steps": Fault(
        MIC, "armed && between(2, 32)", "armed && (between(2, 32) || at_least(140))", "First edge"
    ),
    "no_one_step": Fault(MIC, "armed <= 1;", "armed <= 0;", "Step"),
    "first_preset_edge_ignored": Fault(MIC, "if (between(5, 75)) step;", "if (between(5, 75));", "Preset"),
    "mode_pulse_toggles": Fault(MIC, "count_up <= up;", "count_up <= !count_up;", "t_MODE_DOWN"),
    "count_up_is_lost_after_1_ms": Fault(
        MIC, "state <= ON;", "state <= ON; else if (width == 1000 * MHZ) count_up <= 0;", "Mode"
    ),
    "mode_changes_while_presetting": Fault(
        MIC, "state == ON && rested", "state == STARTING || rested", "t_START_UP"
    ),
    "shutdown_keeps_the_level": Fault(MIC, "level <= 48;", "if (rst) level <= 48;", "Start"),
    "shutdown_keeps_the_mode": Fault(MIC, "count_up <= 0;", "if (rst) count_up <= 0;", "Start"),
    "no_shutdown_at_level_16": Fault(MIC, "1260 * MHZ - 2)", "1260 * MHZ - 2 && level != 16)", "t_SHUTDOWN"),
    # With the LEDs dark either way, this shows only when the next preset is wrong.
    "no_shutdown_while_presetting": Fault(MIC, "1260 * MHZ - 2)", "1260 * MHZ - 2 && state == ON)", "Preset"),
    # Windows that are too wide
    "t_prog_high_from_1_us": Fault(MIC, "&& between(2, 32)", "&& between(1, 32)", "t_PROG_HIGH"),
    "t_prog_high_to_35_us": Fault(MIC, "&& between(2, 32)", "&& between(2, 35)", "t_PROG_HIGH"),
    "t_prog_low_from_1_us": Fault(MIC, "<= between(2, 32)", "<= between(1, 32)", "t_PROG_LOW"),
    "t_prog_low_to_35_us": Fault(MIC, "<= between(2, 32)", "<= between(2, 35)", "t_PROG_LOW"),
    # Windows that are too narrow
    "t_prog_high_from_3_us": Fault(MIC, "&& between(2, 32)", "&& between(3, 32)", "Step", "t_PROG_HIGH"),
    "t_prog_high_to_31_us": Fault(MIC, "&& between(2, 32)", "&& between(2, 31)", "Step", "t_PROG_HIGH"),
    "t_prog_low_from_3_us": Fault(MIC, "<= between(2, 32)", "<= between(3, 32)", "Step", "t_PROG_LOW"),
    "t_prog_low_to_31_us": Fault(MIC, "<= between(2, 32)", "<= between(2, 31)", "Step", "t_PROG_LOW"),
    "t_prog_setup_from_6_us": Fault(MIC, "between(5, 75)", "between(6, 75)", "Preset", "t_PROG_SETUP"),
    "t_prog_setup_to_74_us": Fault(MIC, "between(5, 75)", "between(5, 74)", "Preset", "t_PROG_SETUP"),
    "t_mode_up_from_101_us": Fault(MIC, "between(100, 160)", "between(101, 160)", "t_MODE_UP"),
    "t_mode_up_to_159_us": Fault(MIC, "between(100, 160)", "between(100, 159)", "t_MODE_UP"),
    "t_mode_down_from_421_us": Fault(MIC, "between(420, 500)", "between(421, 500)", "t_MODE_DOWN"),
    "t_mode_down_to_499_us": Fault(MIC, "between(420, 500)", "between(420, 499)", "t_MODE_DOWN"),
    # Waits that are too short or too long
    "t_delay_of_97_us": Fault(MIC, "at_least(100)", "at_least(97)", "t_DELAY"),
    "t_delay_of_141_us": Fault(MIC, "at_least(100)", "at_least(141)", "t_MODE_UP", "t_DELAY"),
    "t_start_up_of_137_us": Fault(MIC, "140 * MHZ", "137 * MHZ", "t_START_UP"),
    "t_start_up_of_143_us": Fault(MIC, "140 * MHZ", "143 * MHZ", "t_START_UP"),
    "t_shutdown_of_495_us": Fault(MIC, "1260 * MHZ", "495 * MHZ", "t_SHUTDOWN"),
    "t_shutdown_of_1263_us": Fault(MIC, "1260 * MHZ", "1263 * MHZ", "t_SHUTDOWN"),
    # Dimming
    "level_29_a_slot_too_long": Fault(MIC, "29: slots_at = 19", "29: slots_at = 20", "Duty"),
    "level_17_dark": Fault(MIC, "15, 17, 18:", "15, 18:", "Duty"),
    "level_16_lit": Fault(MIC, "default: slots_at = 0", "default: slots_at = 1", "Duty"),
    "level_4_one_per_cent_too_long": Fault(MIC_COUNTDOWN, "4833, 16'd3667", "4833, 16'd3767", "Duty"),
    "d6_stuck_off": Fault(MIC, "active ? lit : 0", "active ? lit[4:0] : 0", "Duty"),
    "lows_blank_the_leds": Fault(MIC, "active ? lit : 0", "active && pin ? lit : 0", "Blanking"),
    "long_lows_blank_the_leds": Fault(
        MIC, "active ? lit : 0", "active && (pin_before || width < 200 * MHZ) ? lit : 0", "Blanking"
    ),
    "lit_while_presetting": Fault(MIC, "active ? lit : 0", "state != OFF ? lit : 0", "Dark"),
    "full_peak_at_level_17": Fault(MIC, "level >= 18", "level >= 17", "Peak current"),
    "channels_51_degrees_apart": Fault(MIC, "40 * channel", "34 * channel", "Channel spacing"),
    "dims_at_600_hz": Fault(MIC, "+ 84) / 168", "+ 72) / 144", "Dimming frequency"),
    # The dimmer strays, although `level` is right
    "dimmer_ignores_steps_up": Fault(MIC, DUTY, dimmer_follows_only_if("!count_up"), "Duty"),
    "dimmer_ignores_steps_down": Fault(MIC, DUTY, dimmer_follows_only_if("count_up || !active"), "Duty"),
    "dimmer_ignores_one_step": Fault(MIC, DUTY, dimmer_follows_only_if("falls != 1 || !active"), "Duty"),
    "dimmer_ignores_a_preset": Fault(
        MIC, DUTY, dimmer_follows_only_if("state == OFF || active && !pin"), "Duty"
    ),
    "dark_after_the_roll_over_up": Fault(MIC, DUTY, dark_after_the_step(48, 0), "Duty"),
    "dark_after_the_roll_over_down": Fault(MIC, DUTY, dark_after_the_step(0, 48), "Duty"),
    "dark_after_the_step_up_to_24": Fault(MIC, DUTY, dark_after_the_step(23, 24), "Duty"),
    "level_40_goes_dark_after_2_ms": Fault(
        MIC, SINKS, sinks_are(0, "level == 40 && age > 2000", "level != last"), "Duty"
    ),
    # Flashes
    "flash_of_a_period_after_a_preset": Fault(MIC, SINKS, sinks_are(63, "age < 1430", "!active"), "Flash"),
    "flash_of_20_us_after_a_preset": Fault(MIC, SINKS, sinks_are(63, "age < 20", "!active"), "Flash"),
    "d3_flashes_in_the_second_period": Fault(
        MIC, SINKS, sinks_are("lit | 4", "age > 2000 && age < 2300", "!active"), "Flash"
    ),
    "flash_of_200_us_after_each_step": Fault(
        MIC, SINKS, sinks_are(63, "age < 200", "active && level != last"), "Flash"
    ),
}

SHORT_HIGHS_FILTERED = """
    begin : filter
      integer high;
      high <= sub || main ? high + 1 : 0;
      idle <= high >= 5 * MHZ || !pump_en ? 0 : idle + 1;
    end"""

GATE_CLOSES_A_CLOCK_LATE = """
    reg [1:0] ran = 0;
    always @(posedge clk) ran <= rst ? 0 : {ran[0], running};
    assign pump_clk = pulse || ran == 2'b10;"""

PULSES_OF_5_NS = """
    wire #5 late = pulse;
    assign pump_clk = pulse && !late;"""

FB = "assign fb = {{SUB_LEDS{sub}}, {MAIN_LEDS{main}}};"
STARTS_AND_STOPS = """else if (sub || main) pump_en <= 1;
    else if (idle == T_CP) pump_en <= 0;"""
ONLY_LONGER_HIGHS_START = """else begin : filter
      reg [7:0] highs;
      highs = {highs[6:0], sub || main};
      if (&highs) pump_en <= 1;
      else if (idle == T_CP) pump_en <= 0;
    end"""
MOVED_THRESHOLDS = {"threshold_tolerance": 0.04}


def dark_if(condition, age_is_0_if):
    """Stands in for `FB`. `age` counts clocks."""
    return f"""
    integer age = 0;
    always @(posedge clk) age <= {age_is_0_if} ? 0 : age + 1;
    assign fb = {condition} ? 0 : {{{{SUB_LEDS{{sub}}}}, {{MAIN_LEDS{{main}}}}}};"""


ADM884X_FAULTS = {
    # The sinks
    "pins_swapped": Fault(ADM, "ctrl1, ctrl2};", "ctrl2, ctrl1};", "Truth table"),
    "fb1_stuck_on_at_1x": Fault(ADM, "{MAIN_LEDS{main}}}", "{MAIN_LEDS{main}}} | (gain == 0)", "Truth table"),
    "fb4_in_the_sub_display": Fault(ADM, "SUB_LEDS{sub}}, {MAIN_LEDS", "3{sub}}, {3", "Truth table"),
    "sub_dark_when_both_are_high": Fault(ADM, "{sub}", "{sub && !main}", "Truth table"),
    "sub_dark_when_alone": Fault(ADM, "{sub}", "{sub && main}", "Truth table"),
    "main_lit_until_t_cp": Fault(ADM, "{main}", "{main || pump_en && !sub}", "Truth table"),
    "main_goes_off_1_us_late": Fault(
        ADM, "{main}", "{main || pump_en && idle > 0 && idle < MHZ}", "PWM duty"
    ),
    # Starting and stopping
    "t_cp_of_14_6_ms": Fault(ADM, "15000 * MHZ", "14600 * MHZ", "t_CP"),
    "t_cp_of_15_4_ms": Fault(ADM, "15000 * MHZ", "15400 * MHZ", "t_CP"),
    "ctrl1_does_not_restart_t_cp": Fault(ADM, "idle <= sub || main ?", "idle <= main || !pump_en ?", "t_CP"),
    "ctrl2_does_not_restart_t_cp": Fault(ADM, "idle <= sub || main ?", "idle <= sub || !pump_en ?", "t_CP"),
    "both_high_do_not_restart_t_cp": Fault(
        ADM, "idle <= sub || main ?", "idle <= sub != main || !pump_en ?", "t_CP"
    ),
    "high_under_5_us_does_not_restart_t_cp": Fault(
        ADM, "idle <= sub || main ? 0 : idle + 1;", SHORT_HIGHS_FILTERED, "t_CP"
    ),
    "ctrl1_does_not_start_the_pump": Fault(ADM, "if (sub || main)", "if (main)", "Pump start"),
    "pump_runs_from_reset": Fault(ADM, "if (rst) pump_en <= 0", "if (rst) pump_en <= 1", "Reset"),
    "soft_start_only_after_a_reset": Fault(ADM, "periods <= 0;", "if (rst) periods <= 0;", "Soft start"),
    # The pump's clock
    "last_pulse_cut_to_100_ns": Fault(
        ADM, "assign pump_clk = pulse;", GATE_CLOSES_A_CLOCK_LATE, "Whole pulses"
    ),
    "every_pulse_100_ns": Fault(ADM, "&& !second_half;", "&& !second_half && first_clock;", "Whole pulses"),
    "every_pulse_5_ns": Fault(ADM, "assign pump_clk = pulse;", PULSES_OF_5_NS, "Whole pulses"),
    "every_gap_100_ns": Fault(ADM, "&& !second_half;", "&& !(second_half && last_clock);", "Whole pulses"),
    "pump_at_1_25_mhz": Fault(ADM, "accumulator + STEP - MHZ;", "0;", "Pump frequency"),
    "pump_never_stops": Fault(ADM, "if (second_half) running <= pump_en;", "", "Pump clock"),
    # The pump's phases
    "charge_stuck_low": Fault(ADM, "{transfer, charge}", "{transfer, 1'b0}", "Phases"),
    "transfer_stuck_low": Fault(ADM, "{transfer, charge}", "{1'b0, charge}", "Phases"),
    "both_phases_stuck_low": Fault(ADM, "{transfer, charge}", "2'b00", "Phases"),
    "transfer_misses_one_period_in_64": Fault(
        ADM, "transfer <= running", "transfer <= running && periods % 64 != 63", "Phases"
    ),
    "no_dead_time": Fault(ADM, "dead_time = first_clock || last_clock", "dead_time = 0", "Dead time"),
    "no_dead_time_on_one_side": Fault(
        ADM_RING, "{ring[1], ring[3]}", "{ring[1] || ring[2], ring[3]}", "Dead time"
    ),
    "phases_overlap": Fault(
        ADM_RING, "{ring[1], ring[3]}", "{ring[1] || ring[2], ring[2] || ring[3]}", "Phase overlap"
    ),
    # The gain
    "gain_changes_during_a_phase": Fault(ADM, "!running || first_clock;", "1;", "Steady gain"),
    "falls_to_1_5x_at_4760_mv": Fault(ADM, "4770", "4760", "Gain thresholds"),
    "falls_to_1_5x_at_4780_mv": Fault(ADM, "4770", "4780", "Gain thresholds"),
    "falls_to_2x_at_3320_mv": Fault(ADM, "3330", "3320", "Gain thresholds"),
    "falls_to_2x_at_3340_mv": Fault(ADM, "3330", "3340", "Gain thresholds"),
    "rises_to_1_5x_at_3350_mv": Fault(ADM, "3360", "3350", "Gain thresholds"),
    # The datasheet's 40 mV of hysteresis would allow 3370 mV.
    "rises_to_1_5x_at_3380_mv": Fault(ADM, "3360", "3380", "Gain thresholds"),
    "rises_to_1x_at_4800_mv": Fault(ADM, "4810", "4800", "Gain thresholds"),
    "rises_to_1x_at_4820_mv": Fault(ADM, "4810", "4820", "Gain thresholds"),
    "no_upper_hysteresis": Fault(ADM, "4810", "4770", "Hysteresis", keywords=MOVED_THRESHOLDS),
    "no_lower_hysteresis": Fault(
        ADM_RING, "3360 : 3330", "3420 : 3420", "Hysteresis", keywords=MOVED_THRESHOLDS
    ),
    "hysteresis_of_10_mv": Fault(
        ADM_RING, "4810 : 4770", "4703 : 4693", "Hysteresis", keywords=MOVED_THRESHOLDS
    ),
    # Steady states
    "soft_start_blanks_the_leds_every_29_ms": Fault(
        ADM, FB, dark_if("age < 100 * MHZ", "!pump_en || age == 29000 * MHZ"), "Truth table"
    ),
    "soft_start_counter_of_15_bits_wraps": Fault(
        ADM, "integer periods;", "reg [14:0] periods;", "Soft start"
    ),
    "sub_alone_goes_dark_after_29_ms_at_2x": Fault(
        ADM, FB, dark_if("age > 29000 * MHZ", "!sub || main || gain != 2"), "Truth table"
    ),
    "pump_wakes_25_ms_after_it_stops": Fault(
        ADM, STARTS_AND_STOPS, f"{STARTS_AND_STOPS} else if (idle == 40000 * MHZ) pump_en <= 1;", "Pump start"
    ),
}

PULSE_COUNTER_FAULTS = {
    # The counter
    "no_roll_over": Fault(AW9364, "BOTTOM ? TOP", "BOTTOM ? BOTTOM", "Roll-over"),
    "rolls_over_to_15": Fault(AW9364, "BOTTOM ? TOP", "BOTTOM ? TOP - 1", "Roll-over"),
    "counts_below_the_bottom": Fault(CAT4004, "level == BOTTOM ?", "level == 0 ?", "Roll-over"),
    "never_reaches_level_0": Fault(CAT4004A, "level == BOTTOM ?", "level == 1 ?", "Step"),
    "skips_level_7": Fault(CAT4004A, ": level - 1;", ": level == 8 ? 6 : level - 1;", "Step"),
    "counts_up": Fault(AW9364, "BOTTOM ? TOP : level - 1", "TOP ? BOTTOM : level + 1", "Step"),
    "counts_falling_edges": Fault(
        AW9364, "pin && low > 0 && low >= T_LO", "!pin && low == 0", "Counting edge"
    ),
    "counts_both_edges": Fault(AW9364, "pin && low > 0 && low >= T_LO", "pin == (low > 0)", "Counting edge"),
    "first_rise_steps": Fault(AW9364, "active <= 1;", "{active, level} <= {1'b1, level - 1'b1};", "Wake"),
    "lit_without_a_rise": Fault(AW9364, "if (pin) active <= 1;", "active <= 1;", "Reset"),
    # Windows that are too narrow
    "t_lo_from_750_ns": Fault(AW9364, "T_LO = T_LO_NS *", "T_LO = 750 *", "Step", "t_LO"),
    "t_lo_to_99_us": Fault(CAT4004, "low >= T_LO;", "low >= T_LO && low <= 99 * MHZ;", "Step", "t_LO"),
    "t_hi_of_750_ns": Fault(
        AW9364_ONE_SHOTS, "low_left > 1 ? T_HI", "low_left > 1 ? T_HI + 3", "Step", "t_HI"
    ),
    "t_setup_of_11_us": Fault(CAT4004_ONE_SHOTS, "T_SETUP_US * MHZ", "11 * MHZ", "Wake", "t_SETUP"),
    # Switching off
    "t_off_5_us_late": Fault(CAT4004, "T_OFF_US * MHZ;", "(T_OFF_US + 5) * MHZ;", "t_OFF"),
    "never_switches_off": Fault(CAT4004A, "!pin && low == T_OFF - 2", "0", "t_OFF"),
    "stays_on_at_the_bottom": Fault(CAT4004, "T_OFF - 2", "T_OFF - 2 && level != BOTTOM", "t_OFF"),
    "t_off_within_t_lo": Fault(AW9364, "T_OFF_US * MHZ;", "495 * MHZ;", "t_LO"),
    "lows_add_up_to_t_off": Fault(
        AW9364_ONE_SHOTS, "low_left <= T_OFF;", "if (!active) low_left <= T_OFF;", "t_LO"
    ),
    "t_off_keeps_the_level": Fault(
        CAT4004_ONE_SHOTS,
        "active && steps != TOP - BOTTOM ? steps + 1 : 0",
        "(steps + active) % (TOP - BOTTOM + 1)",
        "Wake",
    ),
    # Steady states
    "level_3_is_lost_after_2_9_ms": Fault(
        CAT4004,
        "end else if (step) begin",
        """end else if (pin && low == 0) begin : decay
          integer high;
          high = level == 3 ? high + 1 : 0;
          if (high == 2900 * MHZ) level <= 2;
        end else if (step) begin""",
        "Level",
    ),
}

FAULTS = MIC2844A_FAULTS | ADM884X_FAULTS | PULSE_COUNTER_FAULTS

#: The situation in which a whole run finds each fault that shows late. To save time, only that is played.
SHOWN_BY = {
    "mode_changes_while_presetting": "a mode pulse in the middle of a preset",
    "no_shutdown_while_presetting": "a shutdown in the middle of a preset",
    "t_prog_high_from_1_us": "t_PROG_HIGH below its minimum",
    "t_prog_high_to_35_us": "t_PROG_HIGH above its maximum",
    "t_prog_low_from_1_us": "t_PROG_LOW below its minimum",
    "t_prog_low_to_35_us": "t_PROG_LOW above its maximum",
    "t_prog_high_from_3_us": "t_PROG_HIGH on the minimum",
    "t_prog_high_to_31_us": "t_PROG_HIGH on the maximum",
    "t_prog_low_to_31_us": "t_PROG_LOW on the maximum",
    "t_prog_setup_to_74_us": "t_PROG_SETUP on the maximum",
    "t_mode_up_to_159_us": "t_MODE_UP on the maximum",
    "t_mode_down_to_499_us": "t_MODE_DOWN on the maximum",
    "t_delay_of_97_us": "t_DELAY below its minimum",
    "t_delay_of_141_us": "t_DELAY of 140 µs",
    "level_29_a_slot_too_long": "a hold at level 29",
    "level_4_one_per_cent_too_long": "a hold at level 4",
    "t_cp_of_14_6_ms": "just under t_CP after CTRL2",
    "t_cp_of_15_4_ms": "just over t_CP after CTRL2",
    "ctrl1_does_not_restart_t_cp": "a lone short high on CTRL1 in the middle of t_CP",
    "ctrl2_does_not_restart_t_cp": "a lone short high on CTRL2 in the middle of t_CP",
    "both_high_do_not_restart_t_cp": "just under t_CP after CTRL2 and CTRL1",
    "high_under_5_us_does_not_restart_t_cp": "a lone short high on CTRL2 in the middle of t_CP",
    "soft_start_only_after_a_reset": "a start after t_CP",
    "last_pulse_cut_to_100_ns": "just over t_CP after CTRL2",
    "pump_never_stops": "just over t_CP after CTRL2",
    "level_40_goes_dark_after_2_ms": "a hold at level 40",
    "flash_of_200_us_after_each_step": "t_PROG_LOW on the minimum",
    "soft_start_blanks_the_leds_every_29_ms": "a hold of CTRL2 high at a gain of 2×",
    "soft_start_counter_of_15_bits_wraps": "a hold of CTRL2 high at a gain of 2×",
    "sub_alone_goes_dark_after_29_ms_at_2x": "a hold of CTRL1 high at a gain of 2×",
    "pump_wakes_25_ms_after_it_stops": "a hold while off",
}

THOROUGH = {"thorough": True}

#: Only a thorough run is sure to find these.
THOROUGH_FAULTS = {
    "stopwatch_of_20_bits_wraps": Fault(
        MIC, "integer width;", "reg [19:0] width;", "First edge", keywords=THOROUGH | {"only": "then a pulse"}
    ),
    "rise_is_lost_as_t_shutdown_ends": Fault(
        MIC,
        "if (pin) state <= STARTING;\n      width <= 1;",
        """if (pin && width == 1260 * MHZ - 1) width <= width;
        else {state, width} <= {pin ? STARTING[1:0] : state, 32'd1};""",
        "t_START_UP",
        keywords=THOROUGH | {"only": "near t_SHUTDOWN"},
    ),
    "rise_is_lost_as_t_cp_ends": Fault(
        ADM,
        STARTS_AND_STOPS,
        "else if (idle == T_CP) pump_en <= 0; else if ((sub || main) && idle !== 0) pump_en <= 1;",
        "Pump start",
        keywords=THOROUGH | {"only": "CTRL1 on each clock near t_CP"},
    ),
    "soft_start_counter_of_20_bits_of_periods_wraps": Fault(
        ADM,
        "assign soft_start = pump_en && periods < 128;",
        "assign soft_start = pump_en && periods[19:0] < 128;",
        "Soft start",
        keywords=THOROUGH
        | {"only": "a high that overflows", "ports": ["rst", "ctrl1", "ctrl2", "soft_start"]},
    ),
    "one_pulse_is_missing_after_6_ms": Fault(
        ADM,
        "&& !second_half;",
        "&& !second_half && periods != 9000;",
        "Pump clock",
        keywords=THOROUGH | {"only": "a high for longer than t_CP"},
    ),
    "rise_is_lost_as_t_off_ends": Fault(
        CAT4004,
        "if (pin) active <= 1;",
        "if (pin && low !== 0 && low !== T_OFF - 1) active <= 1;",
        "Wake",
        keywords=THOROUGH | {"only": "near t_OFF"},
    ),
    "wakes_as_a_timer_of_20_bits_wraps": Fault(
        CAT4004,
        "if (pin) active <= 1;",
        "if (pin || &low[19:0]) active <= 1;",
        "Off",
        keywords=THOROUGH | {"only": "a low that overflows"},
    ),
}


def allowed(design, sound, other, only, **keyword):
    """A design that fails, in the situations that `only` names, unless it is given the keyword."""
    return Fault(design, sound, other, "", keywords={"only": only, **keyword})


#: Their failures must name the keyword.
ALLOWED = {
    "lights_at_150_us": allowed(
        MIC, "140 * MHZ", "150 * MHZ", ["a start at", "t_START_UP"], start_up_tolerance=0.1
    ),
    "lights_at_400_us": allowed(
        MIC, "140 * MHZ", "400 * MHZ", ["a start at", "t_START_UP"], start_up_tolerance=2
    ),
    "lights_at_130_us": allowed(MIC, "140 * MHZ", "130 * MHZ", ["a start at", "t_START_UP"], tolerance=0.1),
    "t_prog_high_to_35_us": allowed(
        MIC, "&& between(2, 32)", "&& between(2, 35)", "t_PROG_HIGH above", tolerance=0.1
    ),
    "t_delay_of_95_us": allowed(MIC, "at_least(100)", "at_least(95)", "t_DELAY", tolerance=0.1),
    "dims_at_600_hz": allowed(MIC, "+ 84) / 168", "+ 72) / 144", "a preset to 39", frequency_tolerance=0.2),
    "t_cp_of_12_ms": allowed(
        ADM, "15000 * MHZ", "12000 * MHZ", "over t_CP after CTRL2 and", t_cp_tolerance=0.25
    ),
    "upper_thresholds_3_per_cent_low": allowed(
        ADM_RING, "4810 : 4770", "4666 : 4627", ["mV", "both thresholds"], threshold_tolerance=0.04
    ),
    "lower_thresholds_in_steps_of_16_mv": allowed(
        ADM_RING, "3360 : 3330", "3360 : 3344", "mV", threshold_tolerance=0.01
    ),
    "soft_start_of_2_2_ms": allowed(
        ADM_RING, "TICK_US = 32", "TICK_US = 300", "the first start", soft_start_us=2500
    ),
    "highs_under_800_ns_are_missed": allowed(
        ADM, STARTS_AND_STOPS, ONLY_LONGER_HIGHS_START, "a start by a lone", resolution_us=1
    ),
    "t_off_5_per_cent_late": allowed(
        CAT4004, "T_OFF_US * MHZ;", "T_OFF_US * MHZ * 21 / 20;", "off after", t_off_tolerance=0.1
    ),
}
