"""Imported first, so that a cocotb that is missing or too old is named."""

import re

_OLDEST = 2, 1
_NEEDS = f"cocotbext.backlit needs cocotb {_OLDEST[0]}.{_OLDEST[1]} or later"
_REMEDY = "install the extra backlit[cocotb]"

try:
    import cocotb
except ModuleNotFoundError as error:
    if error.name != "cocotb":
        raise
    raise ModuleNotFoundError(f"{_NEEDS}: {_REMEDY}", name="cocotb") from None

if tuple(int(number) for number in re.findall(r"\d+", cocotb.__version__)[:2]) < _OLDEST:
    raise ImportError(f"{_NEEDS}, but {cocotb.__version__} is installed: {_REMEDY}")
