"""The mutants' prover may rely on what it is told, and on no more than that."""

import pytest

from backlit.yowasp import yosys
from backlit_sim.simulation.cores import Core
from signoff.bounds import Bound, bounds_of
from signoff.equivalence import is_equivalent

pytestmark = pytest.mark.slow

# The mutant of each holds the output of `gate` low.
MUTATION = "mutate -mode const0 -module tested -cell gate -port Y -portbit 0"
# That shows only at level 4.
LEVELS = """
module tested(input clk, hot, input [2:0] wanted,
              output reg [2:0] level = 0, output reg warm = 0, output at_four);
  always @(posedge clk) {warm, level} <= {hot, wanted};
  \\$_AND_ gate(.A(level[2]), .B(!level[1:0]), .Y(at_four));
endmodule
"""
# That shows only if the timer gets to 512.
TIMER = """
module tested(input clk, restart, output late);
  reg [9:0] elapsed = 0;
  always @(posedge clk) elapsed <= restart || elapsed == {last} ? 0 : elapsed + 1;
  \\$_AND_ gate(.A(elapsed[9]), .B(restart), .Y(late));
endmodule
"""


def is_proved(design, bounds, folder):
    (folder / "design.v").write_text(design)
    lower = "proc; techmap; splitnets; opt_clean"
    yosys(f"read_verilog -icells design.v; {lower}; write_rtlil gates.il", folder=folder)
    gates = folder / "gates.il"
    return is_equivalent(MUTATION, gates, folder / "proof", copied=set(), bounds=bounds, seconds=300)


@pytest.mark.parametrize(
    ("bounds", "proved"),
    [
        ([], False),
        ([Bound("level", range(5))], False),
        ([Bound("level", range(4))], True),
        ([Bound("level", range(4), unless="warm")], False),
    ],
)
def test_a_mutant_is_equivalent_if_it_differs_only_out_of_bounds(bounds, proved, tmp_path):
    assert is_proved(LEVELS, bounds, tmp_path) == proved


@pytest.mark.parametrize(("last", "proved"), [(511, True), (512, False)])
def test_a_mutant_that_differs_on_a_timers_last_clock_is_not_equivalent(last, proved, tmp_path):
    assert is_proved(TIMER.format(last=last), [], tmp_path) == proved


def test_a_stopwatchs_last_flag_is_bound_by_the_earlier_one_and_not_the_other_way_round():
    assert bounds_of(Core("aw9364")) == [
        Bound("level", range(1, 17)),
        Bound("low_last_of_t_off", range(1), unless="low_t_lo"),
    ]
