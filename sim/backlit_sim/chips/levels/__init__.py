"""What all chips with brightness levels have in common."""

from .chip import Host, LevelChip, change_while_on
from .moves import STEP_GAP

__all__ = ["STEP_GAP", "Host", "LevelChip", "change_while_on"]
