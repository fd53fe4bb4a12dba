"""sigrok session files."""

import struct

import numpy as np
import pytest

from backlit_model.waveform import SECOND, US
from backlit_sim.errors import InputError
from tests.inputs.writers import dc, read_content, session

METADATA = "samplerate=1 MHz\nprobe1=dc\nunitsize=1"
SAMPLES = {"logic-1-1": b"\0\1\1\0"}


def test_rounding_does_not_build_up(tmp_path):
    samples = bytes(2_400_000) + b"\1" + bytes(2)
    stimulus = read_content(tmp_path, session(METADATA.replace("1 MHz", "24 MHz"), {"logic-1": samples}))
    assert dc(stimulus) == (False, [SECOND // 10, SECOND // 10 + 41_667])
    assert (stimulus.start, stimulus.end, stimulus.sample_period) == (0, SECOND // 10 + 125_000, 41_667)


def test_an_analog_channel_beside_a_logic_one(tmp_path):
    volts = np.array([0.1, 0.0, 3.3, 3.2], "<f4").tobytes()
    members = SAMPLES | {"analog-1-2-1": volts[:8], "analog-1-2-2": volts[8:]}
    content = session(METADATA + "\nanalog2=\\sA0", members)
    stimulus = read_content(tmp_path, content, "adm8843", channels={"ctrl1": "dc", "ctrl2": "a0"})
    assert [line.edges.tolist() for line in stimulus.pins.values()] == [[US, 3 * US], [2 * US]]


def test_a_missing_sample_rate_asks_for_it(tmp_path):
    content = session("probe1=dc\nunitsize=1", SAMPLES)
    with pytest.raises(InputError, match="--sample-rate"):
        read_content(tmp_path, content)
    assert dc(read_content(tmp_path, content, sample_rate=1e6)) == (False, [US, 3 * US])


def with_directory_field(offset, value):
    """A session whose samples have one field of their directory entry changed."""
    content = bytearray(session(METADATA, SAMPLES))
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + offset, value)
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (session(METADATA, SAMPLES)[:200], "cut short at byte 200"),
        (session(METADATA, SAMPLES | {"logic-1-3": b"\0"}), "'logic-1-2' are missing"),
        (session(METADATA, {}), "'logic-1' are missing"),
        (session(METADATA, {"logic-1": b""}), "covers no time"),
        (session(METADATA, SAMPLES, version="3"), "version '3' is unknown"),
        (session(METADATA.replace("size=1", "size=3"), SAMPLES), "logic-1-1 is cut short"),
        (session(METADATA.replace("size=1", "size=0"), SAMPLES), "metadata is damaged"),
        (session(METADATA.replace("probe1", "probe9"), SAMPLES), "too narrow to hold dc"),
        (session(METADATA + "\nnonsense", SAMPLES), "metadata is damaged"),
        (session(METADATA, SAMPLES).replace(b"metadata", b"metajson"), "no sigrok session.*Saleae"),
        (with_directory_field(16, 0), "logic-1-1 is damaged: Bad CRC"),
        (with_directory_field(24, 9), "logic-1-1 is damaged: it is cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_reported(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_content(tmp_path, content)


def test_a_zip_that_would_unpack_too_far_is_refused_unread(tmp_path):
    content = bytearray(session(METADATA, {f"logic-1-{number}": b"\0" for number in (1, 2, 3)}))
    for name in (b"logic-1-1", b"logic-1-2", b"logic-1-3"):
        struct.pack_into("<I", content, content.rindex(name) - 22, 3 << 30)
    with pytest.raises(InputError, match="unpacked, it is larger than the limit of 8 GiB"):
        read_content(tmp_path, bytes(content))
