"""The ADM8843 and ADM8846, as the commands see them."""

from backlit_model.adm884x import PARTS

from .chip import Adm884xChip

__all__ = ["CHIPS"]

CHIPS = [Adm884xChip(part) for part in PARTS]
