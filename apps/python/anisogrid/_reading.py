"""The file readers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._connection import call
from ._keys import Crop, Path, ReadOptions, Unpack
from ._results import Medium, to_record


def _type_name(dtype: DTypeLike | None) -> str | None:
    return dtype if dtype is None or isinstance(dtype, str) else np.dtype(dtype).str


def read_array(
    path: Path, *, dtype: DTypeLike | None = None, **options: Unpack[ReadOptions]
) -> NDArray[Any]:
    """The values in a file of any format that the command reads, as float64 or complex128.

    `path` may also be `FILE:NAME`, or a folder of images. `dtype` is that of a raw volume. A
    calibration is applied, and cells without data become `fill`, by default NaN, with a warning.
    """
    values: NDArray[Any] = call(
        "readArray", path=path, options={**options, "dtype": _type_name(dtype)}
    )
    return values


def read_medium(
    path: Path,
    *,
    labels: Mapping[Any, float] | None = None,
    scale: float | None = None,
    reciprocal: bool | None = None,
    crop: Crop | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[ReadOptions],
) -> Medium:
    """A file as `effective` reads it: the `coefficient`, and the `spacing` of its cells.

    Cells without data are closed, and a deck gives one field for each axis if they differ.
    `crop` reads only a box, as in `np.s_[:100, 20:]`.
    """
    file = {
        "file": path,
        "labels": labels,
        "scale": scale,
        "reciprocal": reciprocal,
        "dtype": _type_name(dtype),
        **options,
    }
    found = call("readMedium", keys={"coefficient": file}, options={"crop": crop})
    return to_record(Medium, found)
