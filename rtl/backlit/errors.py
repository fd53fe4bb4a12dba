"""The error that the export and build flows raise."""

__all__ = ["ToolError"]


class ToolError(Exception):
    """A tool is missing or failed, or an output cannot be written. The message is meant for the user."""
