"""The report that `check` and `run` share, as text, JSON or a web page."""

import sys
from argparse import Namespace

from .as_json import write_json
from .as_text import text
from .contents import Observed, Report, build
from .flags import Options, add_arguments, options
from .leds import OnTime

__all__ = ["Observed", "OnTime", "Options", "Report", "add_arguments", "build", "emit", "options"]


def emit(report: Report, arguments: Namespace) -> None:
    """Write the page if one was asked for, then print the report."""
    if arguments.html:
        from .as_html import write_html  # plotly is slow to import

        write_html(report, arguments.html)
    if arguments.json:
        write_json(report, sys.stdout)
    else:
        print(text(report))
