"""Each design's proof, and the cover task that shows it is not vacuous."""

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
