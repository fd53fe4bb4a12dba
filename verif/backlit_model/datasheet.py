"""The datasheets' numbers. The RTL has its own copy, so that one typing error cannot reach both sides."""

from .adm884x.datasheet import ADM8843, ADM8846, ADM_PARTS, Adm884x, Threshold
from .mic2844a.datasheet import MIC2844A
from .part import Window

__all__ = ["ADM8843", "ADM8846", "ADM_PARTS", "MIC2844A", "Adm884x", "Threshold", "Window"]
