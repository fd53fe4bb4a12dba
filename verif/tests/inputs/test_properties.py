"""One waveform reads back the same however it is saved, and no damage gives a traceback.

Hypothesis is derandomised, and prints the failing example itself.
"""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from backlit_sim.errors import InputError
from backlit_sim.inputs.source import Source
from tests.inputs.writers import SAVINGS, TEXT_WRITERS, WRITERS, Wave, flags_for, read_content, summary

BITS = st.integers(0, 1)
WAVES = st.lists(st.tuples(st.integers(1, 9), BITS, BITS), min_size=1, max_size=12).map(tuple).map(Wave)
SAMPLE = Wave(((3, 0, 1), (2, 1, 1), (5, 1, 0), (1, 0, 0), (4, 1, 0)))
SCRAPS = [
    b"",
    *b'\0 \xff \xc2 - . , ; " # $ $end $comment b r e999 99999999999999999999999 nan \x1b[2J'.split(),
]


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )


def read_back(folder, writer, content):
    return read_content(folder, content, "adm8846", **flags_for(writer))


@pytest.mark.parametrize("writer", WRITERS)
@seeded(15)
@given(wave=WAVES)
def test_every_format_reads_back_the_same(tmp_path, writer, wave):
    assert summary(read_back(tmp_path, writer, WRITERS[writer](wave))) == wave.expected


@pytest.mark.parametrize("writer", TEXT_WRITERS)
def test_every_way_of_saving_text_reads_back_the_same(tmp_path, writer):
    text = TEXT_WRITERS[writer](SAMPLE)
    results = {name: summary(read_back(tmp_path, writer, save(text))) for name, save in SAVINGS.items()}
    assert results == dict.fromkeys(SAVINGS, SAMPLE.expected)


@pytest.mark.parametrize("writer", TEXT_WRITERS)
@seeded(8)
@given(size=st.integers(3, 60), saving=st.sampled_from(list(SAVINGS)))
def test_it_does_not_matter_where_blocks_end(tmp_path, writer, size, saving):
    content = SAVINGS[saving](TEXT_WRITERS[writer](SAMPLE))
    pieces = [content[at : at + size] for at in range(0, len(content), size)]
    with patch.object(Source, "chunks", return_value=iter(pieces)):
        assert summary(read_back(tmp_path, writer, content)) == SAMPLE.expected


@pytest.mark.parametrize("writer", ["sigrok_vcd", "saleae_2", "sigrok_samples", "sigrok_chunked"])
def test_a_file_of_many_blocks(tmp_path, writer):
    wave = Wave(tuple((1 + index % 5, index & 1, index >> 2 & 1) for index in range(30_000)))
    assert summary(read_back(tmp_path, writer, WRITERS[writer](wave))) == wave.expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("writer", WRITERS)
@seeded(40)
@given(data=st.data())
def test_damage_gives_a_message_or_a_sound_result(tmp_path, writer, data):
    content = WRITERS[writer](SAMPLE)
    content = content.encode() if isinstance(content, str) else content
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        scrap = data.draw(st.sampled_from(SCRAPS) | st.binary(max_size=3))
        lost = data.draw(st.sampled_from([0, len(scrap), 7, len(content)]))
        content = content[:at] + scrap + content[at + lost :]
    try:
        stimulus = read_back(tmp_path, writer, content)
    except InputError as error:
        assert str(error).startswith(str(tmp_path / "capture"))
        assert str(error).isprintable()
        return
    assert stimulus.start < stimulus.end
    for line in stimulus.pins.values():
        assert (np.diff(line.edges) > 0).all()
        assert ((stimulus.start <= line.edges) & (line.edges <= stimulus.end)).all()
