"""One Node process that runs the solver."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from io import FileIO
from pathlib import Path
from typing import Any

from ._errors import ProcessError
from ._pipes import pipe, widen
from ._wire import Message, read_message

_OLDEST_NODE = (20, 19)
_NEED = "Anisogrid needs Node.js {}.{} or later".format(*_OLDEST_NODE)


def _find_node() -> str:
    named = os.environ.get("ANISOGRID_NODE")
    node = shutil.which(named or "node")
    if node is None:
        fault = (
            f"ANISOGRID_NODE names {named}, which is no program" if named else "none is on the PATH"
        )
        raise ProcessError(f"{_NEED}, but {fault}. Install it, or name it in ANISOGRID_NODE.")
    try:
        answer = subprocess.run(
            [node, "--version"], stdin=subprocess.DEVNULL, capture_output=True, check=False
        )
    except OSError as error:
        raise ProcessError(f"{_NEED}, but {node} does not run: {error.strerror}.") from None
    said = (answer.stdout or answer.stderr).decode(errors="replace").strip()
    version = re.match(r"v(\d+)\.(\d+)", said)
    if version is None:
        raise ProcessError(f"{_NEED}, but `{node} --version` says: {said}")
    if (int(version[1]), int(version[2])) < _OLDEST_NODE:
        raise ProcessError(f"{_NEED}, but {node} is {said}. Name a newer one in ANISOGRID_NODE.")
    return node


def _find_program() -> Path:
    package = Path(__file__).resolve().parent
    # The second is that of a checkout on the PYTHONPATH.
    for folder in (package / "_solver", package.parent / "dist"):
        if (folder / "main.mjs").is_file():
            return folder / "main.mjs"
    raise ProcessError(f"The solver is missing from {package}. In a checkout, run `npm run ready`.")


class Child:
    """It ends when it is killed, or when it finds its pipes closed."""

    def __init__(self) -> None:
        command = [_find_node(), str(_find_program())]
        self._errors = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (see close)
        (theirs_in, requests), (replies, theirs_out) = pipe(), pipe()
        self._requests, self._replies = FileIO(requests, "w"), FileIO(replies, "r")
        # A module that NODE_OPTIONS preloads may print, so messages stay off the standard streams,
        # where the system can hand on other pipes.
        ends = (theirs_in, theirs_out) if os.name == "posix" else ()
        try:
            # A Ctrl-C at the terminal is for Python alone.
            self._process = subprocess.Popen(
                [*command, *map(str, ends or (0, 1))],
                pass_fds=ends,
                stdin=subprocess.DEVNULL if ends else theirs_in,
                stdout=self._errors if ends else theirs_out,
                stderr=self._errors,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        finally:
            os.close(theirs_in)
            os.close(theirs_out)
        widen(self._requests)
        widen(self._replies)
        self._largest_array = 0
        self._is_in_step = True

    @property
    def is_usable(self) -> bool:
        """Whether it lives, and its pipes hold no part of an earlier call."""
        return self._process.poll() is None and self._is_in_step

    def tell(self, request: Mapping[str, Any]) -> None:
        """Sends a small request that gets no reply."""
        with contextlib.suppress(OSError, ValueError):
            Message(request).write(self._requests)

    def ask(self, request: Mapping[str, Any], on_progress: Callable[[Any], object]) -> Any:
        """Sends a request and waits for its reply."""
        if not self._largest_array:
            greeting = self._exchange(Message({"operation": "greet"}), on_progress)
            self._largest_array = greeting["value"]
        return self._exchange(Message(request, self._largest_array), on_progress)

    def _exchange(self, message: Message, on_progress: Callable[[Any], object]) -> Any:
        self._is_in_step = False
        try:
            with contextlib.suppress(OSError):
                # If the process has died, the read below finds out.
                message.write(self._requests)
            while True:
                try:
                    reply = read_message(self._replies)
                except OSError:
                    raise ProcessError(self._describe_death()) from None
                if "value" in reply or "error" in reply:
                    self._is_in_step = True
                    return reply
                if "progress" in reply:
                    on_progress(reply["progress"])
        except BaseException:
            # After a Ctrl-C the solver may be deep in a kernel, and the pipes hold half a message.
            self.kill()
            raise

    def _describe_death(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        status = self._process.returncode or 0
        cause = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        hint = ", as happens when memory runs out" if status == -9 else ""
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").strip()[-2000:]
        return f"The solver's process {cause}{hint}. The next call starts another.\n{said}".strip()

    def kill(self) -> None:
        """Ends the process at once. A call that waits for it in another thread fails."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Closes this process's ends of the pipes."""
        for file in (self._requests, self._replies, self._errors):
            file.close()
