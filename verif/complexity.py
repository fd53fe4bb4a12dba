"""Fails if a function of the installed source has more branches than a reader can follow."""

import sys
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

from radon.complexity import add_inner_blocks, cc_visit
from radon.visitors import Function

#: Cyclomatic complexity, as `radon cc` scores it.
MOST = 15
ROOT = Path(__file__).parents[1]


def knots(paths: Iterable[Path]) -> Iterator[str]:
    for path in paths:
        for block in add_inner_blocks(cc_visit(path.read_text("utf-8"))):
            if isinstance(block, Function) and block.complexity > MOST:
                yield f"{path}:{block.lineno}: {block.name} scores {block.complexity}, which is over {MOST}"


def installed_source() -> list[Path]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    return sorted(path for package in packages for path in (ROOT / package).rglob("*.py"))


if __name__ == "__main__":
    sys.exit("\n".join(sorted(set(knots(installed_source())))) or None)
