"""Each design's proof, and the cover task that shows it is not vacuous.

A harness's lemmas tie the design's registers to the observer's. They are proved too, and never assumed.

Some covers lie 15 ms deep, so the solver may leap: while the inputs are steady, one step advances
the timers by many clocks. The proofs hold with and without leaps. Each cover's trace is then played clock by
clock on the real core, which must give the same outputs. Only the MIC2844A's `d` is left out, after a leap
in ON.
"""

import pytest

from formal import sby
from formal.designs import DESIGNS
from formal.replay import replay

pytestmark = pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)


def test_prove(design, folder):
    result = sby.prove(design, folder)
    assert result.status == "PASS", result.log
    assert result.checked == design.labels("assert")


def test_cover(design, folder):
    result = sby.cover(design, folder)
    assert result.status == "PASS", result.log
    assert result.checked == design.labels("cover")
    assert result.traces
    for trace in result.traces:
        replay(design, trace)
