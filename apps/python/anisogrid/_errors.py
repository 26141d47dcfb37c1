"""The exceptions and the warning."""

from __future__ import annotations

from ._results import Result


class Error(Exception):
    """What all of this package's exceptions derive from."""


class InputError(Error, ValueError):
    """The problem is malformed, too large or has no answer. The message names the place."""


class ConvergenceError(Error, RuntimeError):
    """A solve ended short of the accuracy asked. `result` holds what it reached."""

    def __init__(self, message: str, result: Result) -> None:
        # Both are arguments, so that the error survives the pickling of `multiprocessing`.
        super().__init__(message, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])


class ProcessError(Error, RuntimeError):
    """Node is missing or too old, or its process has failed. The next call starts another."""


class SolverWarning(UserWarning):
    """Something that bears on an answer that was given all the same."""
