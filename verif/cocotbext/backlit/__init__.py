"""cocotb drivers, monitors and a scoreboard for the MIC2844A, ADM8843 and ADM8846."""

try:
    import cocotb  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("cocotbext.backlit needs cocotb: install the extra backlit[cocotb]") from error

from .drivers import DcDriver, PwmDriver
from .monitors import Monitor, PortMonitor, RecorderMonitor, Trace
from .recorder import RECORDER_SOURCE
from .scoreboard import Scoreboard
from .timing import TimingMonitor, TimingViolation

__all__ = [
    "RECORDER_SOURCE",
    "DcDriver",
    "Monitor",
    "PortMonitor",
    "PwmDriver",
    "RecorderMonitor",
    "Scoreboard",
    "TimingMonitor",
    "TimingViolation",
    "Trace",
]
