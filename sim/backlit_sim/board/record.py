"""The client's `record`: fetches the recorder's entries, and saves them before the board may forget them."""

from pathlib import Path

from backlit.errors import ToolError

from .client import Client, Garbled
from .recording import Recording
from .transfers import fetch, retried
from .waves import check_name

__all__ = ["record"]


def record(client: Client, path: Path) -> str:
    """Save the edges since power-up or the last `record`, and say what the file holds."""
    check_name(path)
    # The board refuses to forget if its memory has filled since the fetch. A second fetch then gets it all.
    for _ in range(2):
        try:
            header, entries = retried(lambda: fetch(client))
        except Garbled as error:
            raise ToolError(f"{error}. The board keeps its edges, so `record` can be tried again") from None
        recording = Recording(entries, is_full=bool(header["full"]))
        recording.write(path)
        if _forgets(client, header["mark"], path):
            return "\n".join([f"wrote {path}: {recording.summary()}", *recording.notes])
    raise ToolError(f"{client.name}: {path} is saved, but the board would not start afresh")


def _forgets(client: Client, mark: int, path: Path) -> bool:
    def ask() -> bool:
        reply = client.exchange(f"forget {mark}")
        if reply not in ("ok", "error: fetch again"):
            raise Garbled
        return reply == "ok"

    try:
        return retried(ask)
    except Garbled:
        raise ToolError(
            f"{client.name}: {path} is saved, but the serial line then failed. "
            "The next `record` may hold the same edges again"
        ) from None
