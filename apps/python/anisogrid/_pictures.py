"""Pictures of fields."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._connection import call
from ._keys import Field, Unpack


class PictureOptions(TypedDict, total=False):
    """The options of `plot`."""

    title: str | None
    label: str | None
    unit: str | None
    scale: Literal["linear", "log", "diverging", "root"] | None
    range: Sequence[float] | None
    contours: int | Sequence[float] | None
    slice: Mapping[str, int] | None
    flux: ArrayLike | None
    solid: ArrayLike | None


def plot(
    field: ArrayLike,
    path: str | PathLike[str],
    /,
    *,
    spacing: Field | Sequence[Field] | None = None,
    **options: Unpack[PictureOptions],
) -> None:
    """Draws a field of 1 to 3 axes into a .png or .svg file. Values that are NaN are grey.

    Args:
        spacing: The size of the cells, such as a result's `spacing`. `unit` names its unit.
        label: What the values are, beside their `scale`, which has the ends `range`.
        contours: About how many to draw, or their values.
        slice: In 3D, draw `{"axis": 0, "index": 12}` in place of the three middle slices.
        flux: Draw this as streamlines. It has the shape (axes, *shape), as `flux_density` has.
        solid: True in the cells to draw as solid.
    """
    given = {**options, "field": np.asanyarray(field), "plot": path}
    call("plot", keys={"spacing": spacing}, options=given)
