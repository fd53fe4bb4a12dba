"""The mutants' prover may rely on the level's range, and on no more than that."""

import pytest

from backlit.yowasp import yosys
from signoff.equivalence import is_equivalent

pytestmark = pytest.mark.slow

# Its mutant holds `at_four` low, which shows only at level 4.
DESIGN = """
module levels(input clk, input [2:0] wanted, output reg [2:0] level = 0, output at_four);
  always @(posedge clk) level <= wanted;
  \\$_AND_ gate(.A(level[2]), .B(!level[1:0]), .Y(at_four));
endmodule
"""
MUTATION = "mutate -mode const0 -module levels -cell gate -port Y -portbit 0"


@pytest.mark.parametrize(
    ("levels", "proved"), [(range(0), False), (range(5), False), (range(4), True)], ids=str
)
def test_a_mutant_is_equivalent_if_it_differs_only_outside_the_levels(levels, proved, tmp_path):
    (tmp_path / "design.v").write_text(DESIGN)
    yosys("read_verilog -icells design.v; proc; techmap; opt_clean; write_rtlil gates.il", folder=tmp_path)
    gates, folder = tmp_path / "gates.il", tmp_path / "proof"
    assert is_equivalent(MUTATION, gates, folder, levels=levels, seconds=300, patient=False) == proved
