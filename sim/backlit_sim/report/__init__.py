"""The report that `check` and `run` share, as text, JSON or a web page."""

from ..chips.loads import OnTime
from ..options import Options
from ..released import from_commands
from .building import Report, build
from .observed import Observed

__all__ = ["Observed", "OnTime", "Options", "Report", "add_arguments", "build", "emit", "options"]

__getattr__ = from_commands(add_arguments="add_report_arguments", emit="emit", options="options")
