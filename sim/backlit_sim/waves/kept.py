"""Files that go beside the waves, and that a user may edit and so make their own."""

import hashlib
import sys
from pathlib import Path

from backlit.files import written_whole

from ..terminal import printable

__all__ = ["one_line", "say", "write_unless_changed"]


def write_unless_changed(path: Path, text: str, comment: str) -> None:
    """A last line holds the checksum of the rest, by which a file is known to be as it was written."""

    def sealed(body: str) -> str:
        checksum = hashlib.sha256(body.encode(errors="replace")).hexdigest()[:16]
        return f"{body}{comment} backlit {checksum}\n"

    old = path.read_text("utf-8", "replace") if path.is_file() else ""
    old_body, _, _ = old.rpartition(f"{comment} backlit ")
    if old and old != sealed(old_body):
        say(f"{path} has been changed, so it is kept as it is; delete it to get a new one")
        return
    with written_whole(path) as scratch:
        scratch.write_text(sealed(text), "utf-8", "replace")


def one_line(path: Path) -> str:
    return str(path.absolute()).replace("\n", " ").replace("\r", " ")


def say(remark: str) -> None:
    print(f"backlit: {printable(remark)}", file=sys.stderr)
