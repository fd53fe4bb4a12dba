"""cocotb drivers, monitors, scoreboards, sequences and coverage for LED backlight drivers."""

from . import needs_cocotb  # noqa: F401

# isort: split
from .checker import Unjudged
from .conformance_run import conformance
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
    "conformance",
    "traffic_for",
]
