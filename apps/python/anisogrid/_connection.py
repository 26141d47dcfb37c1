"""The one child of this Python process, shared by its threads and left behind by a fork."""

from __future__ import annotations

import atexit
import os
import re
import sys
import threading
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._child import Child
from ._errors import ConvergenceError, Error, InputError, ProcessError, SolverWarning
from ._progress import Listener, listening
from ._results import Result, snake_case, to_record


class _Connection:
    def __init__(self) -> None:
        self.child: Child | None = None
        self.turn = threading.RLock()
        self.is_busy = False
        # A fork in the middle of a start would inherit pipes that nothing closes.
        self.starting = threading.RLock()
        self.dropped: deque[int] = deque()

    def living_child(self) -> Child:
        if self.child is None or not self.child.is_usable:
            with self.starting:
                if self.child is not None:
                    self.child.kill()
                    self.child.close()
                self.child = Child()
        return self.child

    def send_dropped(self) -> None:
        """Never waits, since the garbage collector may call it in any thread, at any time."""
        while self.dropped and self.turn.acquire(blocking=False):
            try:
                if self.is_busy:
                    return
                if self.dropped and self.child is not None:
                    self.child.tell({"operation": "drop", "solver": self.dropped.popleft()})
                elif self.child is None:
                    self.dropped.clear()
            finally:
                self.turn.release()


_connection = _Connection()


def _leave_child_to_parent() -> None:
    global _connection
    inherited, _connection = _connection, _Connection()
    if inherited.child is not None:
        inherited.child.close()
        # It is not ours to wait for, which this finds out, so that Popen does not warn of it.
        _ = inherited.child.is_usable


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _connection.starting.acquire(),
        after_in_parent=lambda: _connection.starting.release(),
        after_in_child=_leave_child_to_parent,
    )


@atexit.register
def _end_child() -> None:
    if _connection.child is not None:
        _connection.child.kill()
        if not _connection.is_busy:
            _connection.child.close()


def drop_solver(number: int) -> None:
    """Frees a solver in the child, now or when the running call ends."""
    _connection.dropped.append(number)
    _connection.send_dropped()


class Turn:
    """The sole use of the child."""

    def __init__(self, child: Child) -> None:
        self.child = child
        self.warnings: list[str] = []

    def call(self, operation: str, progress: Listener = None, **request: Any) -> Any:
        """The value of an operation of src/operations.ts."""
        request = {"keys": {}, "options": {}, "folder": current_folder(), **request}
        with listening(progress) as listener:
            request.update(operation=operation, wants_progress=bool(progress))
            reply = self.child.ask(request, listener)
        self.warnings += reply["warnings"]
        if "error" in reply:
            raise _exception(**reply["error"])
        return reply["value"]


def current_folder() -> str:
    """Where relative paths start. Arrays need none, so it may have been deleted."""
    try:
        return os.getcwd()
    except OSError:
        return ""


def _exception(name: str, message: str, result: Any = None) -> Error:
    if name == "ConvergenceError":
        return ConvergenceError(message, to_record(Result, result))
    if message.startswith("Unknown key"):
        message = re.sub(r"\b[a-z]+[A-Z]\w+", lambda key: snake_case(key[0]), message)
    return InputError(message) if name == "InputError" else ProcessError(message)


def _warn(message: str) -> None:
    """Warns at the line that called into this package."""
    frame, level = sys._getframe(), 1
    # Between a `with` and its generator lies a frame of contextlib.
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(
        ("contextlib", "anisogrid.")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SolverWarning, stacklevel=level)


@contextmanager
def take_turn() -> Iterator[Turn]:
    """Waits for the calls of other threads, and starts the child if there is none."""
    connection = _connection
    try:
        with connection.turn:
            if connection.is_busy:
                raise Error("Anisogrid cannot be called from inside one of its progress callbacks.")
            try:
                connection.is_busy = True
                turn = Turn(connection.living_child())
                yield turn
            finally:
                connection.is_busy = False
    finally:
        connection.send_dropped()
    # Only now, since a filter may turn a warning into an exception.
    for message in turn.warnings:
        _warn(message)


def call(operation: str, progress: Listener = None, **request: Any) -> Any:
    """One operation, in a turn of its own."""
    with take_turn() as turn:
        return turn.call(operation, progress, **request)
