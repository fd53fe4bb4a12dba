"""What a command needs of its own process: standard streams that may be closed, and a clean stop."""

import errno
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from .errors import InputError

__all__ = ["Stopped", "drop_unwritten_output", "is_out_of_memory", "stand_in_for_closed_streams", "stoppable"]

#: How CI, `timeout` and a closed terminal stop a job.
_STOPPING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SECONDS_TO_CLEAN_UP = 0.2


class Stopped(KeyboardInterrupt):
    """Unwinds as Ctrl-C does, which removes scratch files and folders."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


@contextmanager
def stoppable() -> Iterator[None]:
    """Within the block, a signal to stop raises `Stopped`. One that was being ignored still is."""
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in _STOPPING if is_main and signal.getsignal(number) == signal.SIG_DFL]

    def stop(signal_number: int, frame: object) -> NoReturn:
        for number in taken:  # `timeout` sends it twice, which must not cut the cleaning short
            signal.signal(number, signal.SIG_IGN)
        _stop_children()
        raise Stopped(signal_number)

    try:
        for number in taken:
            signal.signal(number, stop)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _stop_children() -> None:
    """Ctrl-C reaches the simulators and compilers too, but a signal to this process does not."""
    import psutil

    children = psutil.Process().children(recursive=True)
    for child in children:
        with suppress(psutil.Error):
            child.terminate()
    if children:
        time.sleep(_SECONDS_TO_CLEAN_UP)
    for child in children:  # Icarus only pauses for SIGTERM
        with suppress(psutil.Error):
            child.kill()


class _Closed(io.RawIOBase):
    def __init__(self, stream_name: str) -> None:
        self._message = f"{stream_name} is closed"

    def readable(self) -> bool:
        return True

    def writable(self) -> bool:
        return True

    def readinto(self, buffer: object) -> NoReturn:
        raise InputError(self._message)

    def write(self, text: object) -> NoReturn:
        raise InputError(self._message)


def stand_in_for_closed_streams() -> None:
    """Python has None for such a stream. Only a command that needs it then fails, and says why."""
    if sys.stdin is None:
        sys.stdin = io.TextIOWrapper(_Closed("standard input"), "utf-8")
    if sys.stdout is None:
        sys.stdout = io.TextIOWrapper(_Closed("standard output"), "utf-8", write_through=True)
    if sys.stderr is None:  # or else `print` would put messages among the output
        sys.stderr = io.StringIO()


def drop_unwritten_output() -> None:
    """Python would try it again as it ends, and change the exit status when that fails."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def is_out_of_memory(error: BaseException) -> bool:
    """A thread's stack and a library's code take memory too, and fail in their own ways without it."""
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return True
    signs = "can't start new thread", "failed to map segment"
    return isinstance(error, RuntimeError | ImportError) and any(sign in str(error) for sign in signs)
