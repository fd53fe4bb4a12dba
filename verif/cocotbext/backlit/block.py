"""What the monitors and scoreboards share: how they end a test, and that they never end it in silence."""

import logging
import types
from abc import ABC, abstractmethod
from asyncio import CancelledError
from collections.abc import Callable, Generator
from typing import Self

import cocotb
from cocotb.task import current_task
from cocotb.triggers import Event, TaskManager

__all__ = ["CheckedBlock", "Reminder", "is_abort", "log", "raise_beside", "require_fresh"]

log = logging.getLogger("cocotb.backlit")


def is_abort(error: BaseException | None) -> bool:
    """Whether a block is being torn down from outside, so that it can neither wait nor raise."""
    return isinstance(error, CancelledError | GeneratorExit | KeyboardInterrupt | SystemExit)


def raise_beside(failure: AssertionError, error: BaseException | None) -> None:
    """Report a failure as a block ends with `error`. It explains a failed assertion, and so comes first."""
    if isinstance(error, Exception) and not isinstance(error, AssertionError):
        error.add_note(str(failure))
    else:
        raise failure from error


def require_fresh(checker: object, entered: bool) -> None:
    """Leaving a block stops the recording, so a second one would pass on the first one's record."""
    if entered:
        raise RuntimeError(f"a {type(checker).__name__} serves one block: make a new one for each")


class Reminder:
    """Fails the test with `message` as it ends, unless dismissed or replaced by then."""

    def __init__(self, message: str) -> None:
        def fail() -> None:
            raise AssertionError(message)

        self._last_check: Callable[[], None] = fail
        waiting = self._wait()
        waiting.send(None)  # into its `try`, since the test may end before any other task has started
        cocotb.start_soon(waiting)

    def replace(self, last_check: Callable[[], None]) -> None:
        """Call this instead. It may raise `AssertionError`."""
        self._last_check = last_check

    def dismiss(self) -> None:
        self.replace(lambda: None)

    async def _wait(self) -> None:
        try:
            await _pause()
            await Event().wait()
        except CancelledError:
            try:
                self._last_check()
            except AssertionError as failure:
                log.error("%s", failure)
                # Without this cocotb still fails the test, but with a message of its own.
                getattr(current_task(), "_uncancel", lambda: None)()
                raise failure from None
            raise


@types.coroutine
def _pause() -> Generator[None, None, None]:
    yield


class CheckedBlock(ABC):
    """An `async with` block that checks as it runs and as it ends. A failure comes out of the block."""

    def __init__(self) -> None:
        self._entered = False
        self._reminder = Reminder(
            f"a {type(self).__name__} was made, but checked nothing: run the test inside `async with`"
        )

    @abstractmethod
    async def check(self) -> None:
        """Raise `AssertionError` for the first fault up to now."""

    @abstractmethod
    async def _check_often(self) -> None: ...

    @abstractmethod
    def _stop(self) -> None: ...

    @abstractmethod
    def _conclude(self) -> None:
        """Raise `AssertionError` if the checks that passed showed nothing."""

    async def __aenter__(self) -> Self:
        require_fresh(self, self._entered)
        self._entered = True
        self._block = await TaskManager().__aenter__()
        self._checks = self._block.start_soon(self._check_often())
        return self

    async def __aexit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: object
    ) -> None:
        try:
            self._checks.cancel()
            if is_abort(error):
                await self._block.__aexit__(kind, error, traceback)
                return
            self._reminder.dismiss()
            await self._block.__aexit__(None, None, None)
            await self.check()
            if not isinstance(error, Exception):
                self._conclude()
        except BaseExceptionGroup as failures:  # a check in the background has cut the block short
            self._reminder.dismiss()
            raise failures.exceptions[0] from None
        except AssertionError as failure:
            raise_beside(failure, error)
        finally:
            self._stop()
