"""cocotb drivers, monitors, scoreboards, traffic and coverage for LED backlight drivers."""

try:
    import cocotb  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("cocotbext.backlit needs cocotb: install the extra backlit[cocotb]") from error

from .checker import Unjudged
from .coverage import Coverage
from .datasheet_scoreboard import DatasheetScoreboard
from .drivers import DcDriver, EnDriver, PwmDriver
from .monitors import Monitor, PortMonitor, RecorderMonitor, Trace
from .recorder import RECORDER_SOURCE
from .scoreboard import Scoreboard
from .timing import TimingMonitor, TimingViolation
from .traffic import TrafficDriver, traffic_for

__all__ = [
    "RECORDER_SOURCE",
    "Coverage",
    "DatasheetScoreboard",
    "DcDriver",
    "EnDriver",
    "Monitor",
    "PortMonitor",
    "PwmDriver",
    "RecorderMonitor",
    "Scoreboard",
    "TimingMonitor",
    "TimingViolation",
    "Trace",
    "TrafficDriver",
    "Unjudged",
    "traffic_for",
]
