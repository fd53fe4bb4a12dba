"""What all chips with brightness levels have in common."""

from .chip import Host, LevelChip, change_while_on

__all__ = ["Host", "LevelChip", "change_while_on"]
