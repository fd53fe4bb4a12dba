"""The file that the Verilog module `backlit_recorder` writes."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["LINE_BYTES", "RECORDER_SOURCE", "parse_records"]

#: The Verilog file of `backlit_recorder`, to compile with a design that a `RecorderMonitor` watches.
RECORDER_SOURCE = Path(__file__).with_name("backlit_recorder.v")

_RECORD = np.dtype([("time", ">i8"), ("clock", ">u4"), ("inputs", ">u4"), ("outputs", ">u4")])
LINE_BYTES = 2 * _RECORD.itemsize + 1


def parse_records(lines: bytes) -> NDArray[Any]:
    """Whole lines as records: a falling edge's `time` and `clock` number, `inputs` and `outputs`."""
    return np.frombuffer(bytes.fromhex(lines.decode()), _RECORD)
