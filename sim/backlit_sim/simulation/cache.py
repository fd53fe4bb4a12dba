"""What the simulators' cached builds are keyed on."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import backlit
from backlit.yowasp import yosys_version

__all__ = ["rtl_fingerprint"]


@cache
def rtl_fingerprint() -> str:
    """Stands for the Verilog that the RTL would give, without the cost of elaborating it."""
    digest = hashlib.sha256(f"{version('amaranth')} {yosys_version()}".encode())
    package = Path(backlit.__file__).parent
    for source in sorted([*package.rglob("*.py"), *package.rglob("*.v")]):
        digest.update(source.read_bytes())
    return digest.hexdigest()
