"""Port layouts, and words over a block of clocks."""

import numpy as np
import pytest

from backlit_model.ports import Layout
from backlit_model.trace import Burst, Changes, Prediction, Wave


def test_layout_packs_from_the_least_significant_bit():
    layout = Layout(a=1, b=3, c=2)
    assert (layout.offset("c"), layout.mask("b")) == (4, 0b001110)
    assert layout.pack(b=5, c=2) == 0b101010
    assert layout.unpack(0b101011) == {"a": 1, "b": 5, "c": 2}
    assert layout.field(np.array([0b101010, 0b110001], np.uint32), "b").tolist() == [5, 0]
    with pytest.raises(ValueError, match="b takes 0 to 7, not 8"):
        layout.pack(b=8)


def test_changes_behave_like_their_dense_words():
    first, second = np.random.default_rng(1).choice([0, 0, 0, 1, 6], (2, 200))
    changes = Changes.from_dense(first)
    assert (changes.dense() == first).all()
    assert (changes.cut(17, 90).dense() == first[17:90]).all()
    assert (changes.only(0b100).dense() == first & 0b100).all()
    assert ((changes | Changes.from_dense(second)).dense() == first | second).all()
    assert changes.high_clocks(1) == np.count_nonzero(first == 6)


def test_the_last_event_on_a_clock_counts():
    assert Changes.from_events([0, 0, 2, 2, 4], [1, 2, 3, 4, 5], 4).dense().tolist() == [2, 2, 4, 4]


@pytest.mark.parametrize(
    ("at", "words"), [([], []), ([1], [0]), ([0, 0], [0, 1]), ([0, 5], [0, 1]), ([0], [0, 1])]
)
def test_malformed_changes_are_refused(at, words):
    with pytest.raises(ValueError, match="clocks"):
        Changes(np.array(at, np.int64), np.array(words, np.uint32), 5)


def test_a_burst_shows_its_masked_wave_from_its_phase():
    wave = Wave(Changes.from_dense([0b11, 0b10, 0b01]))
    prediction = Prediction(Changes.from_dense([4] * 8), [Burst(1, 7, wave, phase=4, mask=0b01)])
    assert prediction.dense().tolist() == [4, 4, 5, 5, 4, 5, 5, 4]
    assert [prediction.high_clocks(bit) for bit in range(3)] == [4, 0, 8]
