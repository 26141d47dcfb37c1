"""Moving many bytes through a pipe."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
from io import RawIOBase
from typing import Any

from numpy.typing import NDArray

_vmsplice = getattr(ctypes.CDLL(None), "vmsplice", None) if sys.platform == "linux" else None


def pipe() -> tuple[int, int]:
    """A pipe whose ends have other numbers than the standard streams, even where those are closed."""
    ends = os.pipe()
    if min(ends) > 2:
        return ends
    try:
        return pipe()
    finally:
        for end in ends:
            os.close(end)


def widen(pipe: RawIOBase) -> None:
    """With the usual 64 KiB, the two processes would wake each other 256 times for a 128³ array."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 2**20)


def write(pipe: RawIOBase, data: bytes | memoryview) -> None:
    """Writes all of the data."""
    rest = memoryview(data)
    while rest:
        rest = rest[pipe.write(rest) or 0 :]


def lend(pipe: RawIOBase, array: NDArray[Any]) -> None:
    """Writes a contiguous array, which must stay as it is until the other end has read it.

    Linux then puts the array's own pages into the pipe, which saves a copy and half of the time.
    """
    done = 0
    while _vmsplice is not None and done < array.nbytes:
        span = (ctypes.c_size_t * 2)(array.ctypes.data + done, array.nbytes - done)
        count = _vmsplice(pipe.fileno(), span, ctypes.c_size_t(1), 0)
        if count <= 0:
            break
        done += count
    write(pipe, array.reshape(-1).view("u1").data[done:])


def fill(pipe: RawIOBase, rest: memoryview) -> None:
    """Reads until the memory is full. A pipe that has closed raises BrokenPipeError."""
    while rest:
        count = pipe.readinto(rest)
        if not count:
            raise BrokenPipeError
        rest = rest[count:]
