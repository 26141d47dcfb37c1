"""Progress, as a line on standard error or as calls of the user's function."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from ._errors import InputError
from ._results import Progress, to_record

Listener: TypeAlias = bool | Callable[[Progress], object] | None

_SECONDS_BETWEEN_LINES = 0.1


class _Line:
    """One line that is written over, which terminals and notebooks both can do."""

    def __init__(self) -> None:
        self._latest: Progress | None = None
        self._shown_at = -_SECONDS_BETWEEN_LINES
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        self._latest = progress
        if time.monotonic() - self._shown_at >= _SECONDS_BETWEEN_LINES:
            self.show("")

    def show(self, end: str) -> None:
        latest = vars(self._latest) if self._latest else {}
        text = ", ".join(
            f"{name} {value:.3g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in latest.items()
        )
        self._shown_at = time.monotonic()
        self.write(text, end)

    def write(self, text: str, end: str) -> None:
        self._width = max(self._width, len(text))
        print(f"\r{text:{self._width}}", end=end, file=sys.stderr, flush=True)


@contextmanager
def listening(progress: Listener) -> Iterator[Callable[[Any], object]]:
    """What to call with each report of the child."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be True or a function, not {progress!r}")
    line = _Line()
    listener = progress if callable(progress) else line
    if progress is True:
        line.write("setting up", "")
    try:
        yield lambda report: listener(to_record(Progress, report))
    finally:
        if progress is True:
            line.show("\n")
