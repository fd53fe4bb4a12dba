"""What a user has: a shell with a virtual environment active, the manual and the examples."""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from dataclasses import dataclass, field
from pathlib import Path

CHECKOUT = Path(__file__).parents[3]
MANUAL = (CHECKOUT / "docs/integration.md").read_text(encoding="utf-8")
#: Each example's folder, and the command that the manual gives for it.
EXAMPLES = dict(re.findall(r"^\| \[`(\w+)`\]\(\.\./examples/.*?\) \| `(.*?)` \|", MANUAL, re.MULTILINE))


@dataclass
class Shell:
    """Runs commands in `folder`, with the programs of one environment first on PATH."""

    folder: Path
    scripts: Path = Path(sysconfig.get_path("scripts"))
    variables: dict = field(default_factory=dict)

    def __call__(self, command, *paths, status=0):
        """Return all that `command` printed."""
        env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "PYTEST"))}
        env["PATH"] = os.pathsep.join([str(self.scripts), env["PATH"]])
        outcome = subprocess.run(
            [*shlex.split(command), *paths],
            cwd=self.folder,
            env=env | self.variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert outcome.returncode == status, outcome.stdout
        return outcome.stdout

    def copy_example(self, name):
        shutil.copytree(CHECKOUT / "examples" / name, self.folder, dirs_exist_ok=True)

    def add_fusesoc_library(self):
        """Make `folder` a library like the checkout, and keep FuseSoC from the user's own settings."""
        shutil.copy(CHECKOUT / "backlit.core", self.folder)
        for name in "fusesoc", "constraints":
            shutil.copytree(CHECKOUT / name, self.folder / name)
        (self.folder / "fusesoc.conf").write_text("[main]\ncache_root = build/cache\n")
        self.variables = self.variables | {"FUSESOC_CONFIG": str(self.folder / "fusesoc.conf")}
        self("fusesoc library add backlit .")
