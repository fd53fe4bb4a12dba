"""The ADM8843 and ADM8846, as the commands see them."""

from .chip import Adm884xChip

__all__ = ["Adm884xChip"]
