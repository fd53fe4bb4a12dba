"""The cores' ports, packed into words."""

from .adm884x.datasheet import ADM_INPUTS, ADM_OUTPUTS
from .layout import Layout
from .mic2844a.datasheet import MIC_INPUTS, MIC_OUTPUTS

__all__ = ["ADM_INPUTS", "ADM_OUTPUTS", "MIC_INPUTS", "MIC_OUTPUTS", "Layout"]
