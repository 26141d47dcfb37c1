"""The keys that calls take, for type checkers. At run time the library judges them."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from os import PathLike
from types import EllipsisType
from typing import Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

if sys.version_info >= (3, 11):
    from typing import Self as Self
    from typing import Unpack as Unpack
else:
    from typing_extensions import Self as Self
    from typing_extensions import Unpack as Unpack

Path: TypeAlias = str | PathLike[str]
Field: TypeAlias = ArrayLike | Path | Mapping[str, Any]
"""A number, an array, the name of a file, or a mapping with the key `file`."""
Integers: TypeAlias = Sequence[int] | ArrayLike
Range: TypeAlias = slice | EllipsisType
Crop: TypeAlias = str | Range | Sequence[Range | int | Sequence[int | None] | None]
Method: TypeAlias = Mapping[str, Any]


class Changes(TypedDict, total=False):
    """What `Solver.update` can replace."""

    coefficient: Field | Sequence[Field] | None
    reaction: Field | None
    boundary: str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]] | None
    fixed: Mapping[str, Field] | None
    sources: Sequence[Mapping[str, Any]] | None
    terminals: Mapping[str, Any] | None
    faces: Mapping[str, Sequence[Field]] | None
    contacts: Mapping[str, Any] | None
    surface: str | Mapping[str, Any] | None
    exchanges: Sequence[Mapping[str, Any]] | None
    matrix: Any


class Problem(Changes, total=False):
    """The keys of a problem file."""

    version: Literal[1, 2] | None
    shape: Integers | None
    centering: Literal["vertex", "cell"] | None
    spacing: Field | Sequence[Field] | None
    rhs: Field | None
    rhs_imaginary: Field | None
    probes: Sequence[Mapping[str, Any]] | None
    remove_mean: bool | None
    order: int | None
    fractional: float | None
    stencil: Field | None
    stencil_imaginary: Field | None
    transient: Mapping[str, Any] | None
    method: Method | None


class SampleOptions(TypedDict, total=False):
    """The options of `upscale`."""

    axes: Integers | None
    crop: Crop | None
    labels: str | Mapping[Any, float] | None
    contacts: str | Mapping[str, float] | None


class EffectiveOptions(SampleOptions, total=False):
    """The options of `effective`."""

    accuracy: float | None
    periodic: bool | None
    sides: Literal["neumann", "periodic"] | None
    reciprocal: bool | None
    flux_density: bool | None
    gradient: bool | None
    solution: bool | None


class ReadOptions(TypedDict, total=False):
    """What a file may leave open."""

    key: str | None
    shape: Integers | None
    decimal: Literal[".", ","] | None
    pick: Mapping[str, int] | None
    palette: Literal["indices", "grey"] | None
    ignore: Sequence[str] | None
    orientation: Literal["north-up", "stored"] | None
    fill: float | Literal["keep"] | None
    skip_rows: int | None
    skip_columns: int | None
