"""Messages on the pipes. src/pipes.ts is the other end, and describes them."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from io import RawIOBase
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._pipes import fill, lend, write

_VALUES_PER_WRITE = 2**16
_NARROW_TYPES = (np.iinfo(np.uint8), np.iinfo(np.uint16), np.iinfo(np.int16))
# The keys in these are the user's own names.
_VERBATIM = ("labels", "parameters", "pick")
# As in NumPy, one value stands for a list of one.
_LISTS = ("shape", "axes", "transient.times", "ignore", "coefficient.ignore")
_FACES = ("faces.factor", "faces.resistance")
_PER_AXIS = ("coefficient", "spacing", *_FACES)


def _camel_case(key: str) -> str:
    return re.sub("(?<=[a-z])_([a-z])", lambda start: start[1].upper(), key)


def _is_masked(value: object) -> bool:
    return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))


def _unboxed(array: NDArray[Any], place: str) -> NDArray[Any]:
    """The numbers in an array of objects, which is what the nullable types of pandas give."""
    if all(issubclass(kind, (Real, np.bool_)) for kind in set(map(type, array.flat))):
        return array.astype(np.float64)
    at = next(at for at, value in np.ndenumerate(array) if not isinstance(value, (Real, np.bool_)))
    raise InputError(f"{place} must hold numbers, not {array[at]!r} as at {list(at)}")


def _narrow_type(array: NDArray[Any]) -> str | None:
    """The smallest type that holds an image of labels or grey levels."""
    if array.ndim < 2 or array.dtype.kind not in "biu":
        return None
    if array.dtype in (np.bool_, np.uint8):
        return "uint8"
    least, most = int(array.min()), int(array.max())
    fitting = (own for own in _NARROW_TYPES if own.min <= least and most <= own.max)
    return next((own.dtype.name for own in fitting), None)


class Message:
    """A request, checked whole before any of it is written."""

    def __init__(self, body: Mapping[str, Any], largest_array: float = math.inf) -> None:
        self._arrays: list[NDArray[Any]] = []
        self._largest_array = largest_array
        self._takes_bytes = body.get("operation") in ("effective", "permeability", "electrode")
        self._narrow: dict[int, str | None] = {}
        plain = self._plain(body, "")
        shapes = [
            [array.shape, "complex128" if array.dtype.kind == "c" else self._type_of(at)]
            for at, array in enumerate(self._arrays)
        ]
        text = json.dumps({"arrays": shapes, "body": plain}).encode()
        self._head = len(text).to_bytes(4, "little") + text

    def write(self, pipe: RawIOBase) -> None:
        """Writes the text, and then the arrays in row-major order. Keep it until the reply."""
        write(pipe, self._head)
        for at, array in enumerate(self._arrays):
            for part in (array.real, array.imag) if array.dtype.kind == "c" else (array,):
                _write_values(pipe, part, self._type_of(at))

    def _type_of(self, at: int) -> str:
        return self._narrow.get(at) or "float64"

    def _plain(self, value: Any, place: str) -> Any:
        if place in _LISTS and isinstance(value, (Real, str)):
            value = [value]
        if place in _FACES and isinstance(value, np.ndarray) and value.ndim:
            value = list(value)
        if value is None or isinstance(value, (str, bool)):
            return value
        if isinstance(value, Integral):
            return int(value)
        if isinstance(value, Real):
            number = float(value)
            return number if math.isfinite(number) else {"$number": json.dumps(number)}
        if value is Ellipsis and place.startswith("crop"):
            return [] if place == "crop" else "..."
        if isinstance(value, slice):
            if value.step not in (None, 1):
                raise InputError(f"{place} has a step, and only whole ranges can be taken")
            ends = self._plain([value.start, value.stop], place)
            return [ends] if place == "crop" else ends
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if hasattr(value, "tocsr") or (place == "matrix" and hasattr(value, "__array__")):
            return self._matrix(value, place)
        if isinstance(value, Mapping):
            return self._mapping(value, place)
        if isinstance(value, Sequence) and not isinstance(value, (bytes, memoryview)):
            return self._sequence(value, place)
        return self._array(value, place)

    def _sequence(self, parts: Sequence[Any], place: str) -> Any:
        # Stacking would drop a mask.
        are_rows = all(isinstance(part, np.ndarray) and not _is_masked(part) for part in parts)
        if are_rows and len({part.shape for part in parts}) == 1:
            # One field for each axis has that many axes, or is flat.
            count, axes = len(parts), parts[0].ndim
            if place not in _PER_AXIS or count > 3 or axes not in (0, 1, count):
                return self._array(np.stack(parts), place)
        return [
            int(part) if isinstance(part, (bool, np.bool_)) else self._plain(part, f"{place}[{at}]")
            for at, part in enumerate(parts)
        ]

    def _mapping(self, keys: Mapping[Any, Any], place: str) -> dict[str, Any]:
        prefix = "" if place in ("", "keys", "options") else f"{place}."
        rename = str if place.endswith(_VERBATIM) else _camel_case
        return {
            rename(str(int(key) if isinstance(key, (bool, np.bool_)) else key)): self._plain(
                value, f"{prefix}{key}"
            )
            for key, value in keys.items()
            if value is not None
        }

    def _array(self, value: Any, place: str) -> Any:
        if _is_masked(value):
            raise InputError(f"{place} has masked values; give them one, as in .filled(0)")
        array = np.asarray(value)
        if array.dtype == object and array.ndim:
            array = _unboxed(array, place)
        if array.dtype.kind not in "biufc":
            found = f"values of type {array.dtype}" if array.ndim else type(value).__name__
            raise InputError(f"{place} must hold numbers, not {found}")
        if array.ndim == 0 and array.dtype.kind != "c":
            is_number = array.dtype.kind != "b" or isinstance(value, np.ndarray)
            return self._plain(float(array) if is_number else bool(array), place)
        if array.size == 0:
            return []
        if array.size > self._largest_array:
            raise InputError(
                f"{place} has shape {array.shape}, which needs more memory than the machine has; "
                "crop it, or split it across machines with the anisogrid command and MPI"
            )
        if self._takes_bytes and place == "coefficient":
            self._narrow[len(self._arrays)] = _narrow_type(array)
        return {"$flat" if place.startswith("matrix.") else "$array": self._add(array)}

    def _matrix(self, matrix: Any, place: str) -> dict[str, Any]:
        if place != "matrix":
            raise InputError(f"{place} is a sparse matrix; give a dense array, as in .toarray()")
        if not hasattr(matrix, "tocsr"):
            matrix = np.asarray(matrix)
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"matrix has shape {matrix.shape}, but must be square")
        if matrix.dtype.kind not in "biuf":
            raise InputError(f"matrix must hold real numbers, not values of type {matrix.dtype}")
        if isinstance(matrix, np.ndarray):
            rows, columns = matrix.nonzero()
            parts = (
                np.searchsorted(rows, np.arange(len(matrix) + 1)),
                columns,
                matrix[rows, columns],
            )
        else:
            sparse = matrix.tocsr()
            if not sparse.has_canonical_format:
                sparse = sparse.copy()
                sparse.sum_duplicates()
            parts = sparse.indptr, sparse.indices[: sparse.nnz], sparse.data[: sparse.nnz]
        names = ("rowPointers", "columnIndices", "values")
        return {name: self._flat(part) for name, part in zip(names, parts, strict=True)}

    def _flat(self, array: NDArray[Any]) -> dict[str, int]:
        """Indices travel as they are, two in the place of each float64."""
        if array.dtype != np.int32:
            return {"$flat": self._add(array)}
        pairs = np.append(array, array[:1]) if len(array) % 2 else np.ascontiguousarray(array)
        return {"$indices": self._add(pairs.view(np.float64)), "length": len(array)}

    def _add(self, array: NDArray[Any]) -> int:
        self._arrays.append(array)
        return len(self._arrays) - 1


def _write_values(pipe: RawIOBase, array: NDArray[Any], kind: str) -> None:
    """Converts a little at a time, so that no array is copied whole."""
    if array.size == 0:
        return
    if array.size > _VALUES_PER_WRITE and array.dtype == kind and array.flags.c_contiguous:
        lend(pipe, array)
        return
    # Eight rows or more share the cache lines of an array in Fortran order.
    array = np.atleast_1d(array)
    rows = max(8, _VALUES_PER_WRITE * len(array) // array.size)
    for start in range(0, len(array), rows):
        piece = np.ascontiguousarray(array[start : start + rows], kind)
        write(pipe, piece.reshape(-1).data.cast("B"))


def _read_bytes(pipe: RawIOBase, count: int) -> bytearray:
    data = bytearray(count)
    fill(pipe, memoryview(data))
    return data


def _read_array(pipe: RawIOBase, shape: list[int], is_complex: bool) -> NDArray[Any]:
    values = np.empty(shape)
    if values.size:
        fill(pipe, values.reshape(-1).data.cast("B"))
    if not is_complex:
        return values
    both = values.astype(np.complex128)
    both.imag = _read_array(pipe, shape, False)
    return both


def read_message(pipe: RawIOBase) -> Any:
    """Waits for a message. A pipe that has closed raises BrokenPipeError."""
    head = json.loads(_read_bytes(pipe, int.from_bytes(_read_bytes(pipe, 4), "little")))
    return _revived(head["body"], [_read_array(pipe, *array) for array in head["arrays"]])


def _revived(value: Any, arrays: list[NDArray[Any]]) -> Any:
    if isinstance(value, list):
        return [_revived(part, arrays) for part in value]
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        return arrays[value["$array"]]
    if "$number" in value:
        return float(value["$number"])
    return {key: _revived(part, arrays) for key, part in value.items()}
