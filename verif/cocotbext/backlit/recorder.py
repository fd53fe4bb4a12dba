"""The file that the Verilog module `backlit_recorder` writes."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["LINE_BYTES", "RECORDER_SOURCE", "parse_records"]

RECORDER_SOURCE = Path(__file__).with_name("backlit_recorder.v")

_RECORD = np.dtype([("time", ">i8"), ("inputs", ">u4"), ("outputs", ">u4")])
LINE_BYTES = 2 * _RECORD.itemsize + 1
_UNKNOWN_AS_ZERO = bytes.maketrans(b"xXzZ", b"0000")


def parse_records(lines: bytes) -> NDArray[Any]:
    """Whole lines as records of `time`, `inputs` and `outputs`. Each time is that of a falling clock edge."""
    return np.frombuffer(bytes.fromhex(lines.translate(_UNKNOWN_AS_ZERO).decode()), _RECORD)
