"""Each family's driver."""

from .families.adm884x.driver import PwmDriver
from .families.mic2844a.driver import DcDriver
from .families.pulse_counter.driver import EnDriver

__all__ = ["DcDriver", "EnDriver", "PwmDriver"]
