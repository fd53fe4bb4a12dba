"""Prints each part's figures as a Markdown table, and fails if one misses its requirement."""

import sys
import tempfile
from pathlib import Path

from . import check, conformance, hardware, simulation

_PARTS = {
    "hardware": hardware.figures,
    "simulation": simulation.figures,
    "check": check.figures,
    "conformance": conformance.figures,
}


def main(parts: list[str]) -> int:
    if not set(parts) <= set(_PARTS):
        raise SystemExit(f"the parts are {', '.join(_PARTS)}")
    missed = 0
    for part in parts or _PARTS:
        print(f"\n| {part:<42} | {'measured':<22} | {'required':<16} |\n|{'-' * 44}|{'-' * 24}|{'-' * 18}|")
        with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
            for what, measured, required, met in _PARTS[part](Path(scratch)):
                print(
                    f"| {what:<42} | {measured:<22} | {required:<16} |{'' if met else ' MISSED'}", flush=True
                )
                missed += not met
    return 1 if missed else 0


sys.exit(main(sys.argv[1:]))
