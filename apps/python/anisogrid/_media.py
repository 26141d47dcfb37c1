"""Effective properties of a medium."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ._connection import call
from ._keys import EffectiveOptions, Field, Integers, Method, SampleOptions, Unpack
from ._progress import Listener
from ._results import Effective, Upscaled, to_record


def effective(
    coefficient: Field | Sequence[Field],
    *,
    shape: Integers | None = None,
    spacing: Field | Sequence[Field] | None = None,
    faces: Mapping[str, Sequence[Field]] | None = None,
    method: Method | None = None,
    progress: Listener = None,
    **options: Unpack[EffectiveOptions],
) -> Effective:
    """The flux, effective coefficient and tortuosity along each of `axes`, by default all.

    u is 1 on the low side of the axis and 0 on its high side, and the other sides are sealed.

    Args:
        coefficient: One value for each cell, or a list with such a field for each axis. 0 or False
            closes a cell.
        spacing: The size of the cells: by default that which the file states, or else 1.
        faces: A `factor` and a `resistance` on each face, as in `solve`.
        accuracy: Stop once `flux_bounds` are this close, relatively.
        labels: The coefficient of each label, as in `{0: 1, "*": 0}` or `"0-89=1,*=0"`.
        crop: A box of the field, as in `np.s_[:100, 20:]`.
        periodic: Solve the cell problems of a medium that repeats, and give their `tensor`.
        sides: "periodic" joins the faces beside the flow, in place of sealing them.
        reciprocal: The values are resistances, and k is 1 over each.
        solution: False keeps no field of u, which saves 8 bytes a cell for each axis.
        flux_density: Give each axis its field of −k grad u.
        gradient: Give each axis the derivative of its effective coefficient by each cell's k.
        contacts: The resistance between two labels, as in `{"1:2": 0.5}`.
    """
    medium = {"coefficient": coefficient, "shape": shape, "spacing": spacing, "faces": faces}
    keys = {**medium, "method": method}
    return to_record(Effective, call("effective", progress, keys=keys, options=options))


def upscale(
    coefficient: Field | Sequence[Field],
    *,
    blocks: Integers,
    shape: Integers | None = None,
    spacing: Field | Sequence[Field] | None = None,
    faces: Mapping[str, Sequence[Field]] | None = None,
    method: Method | None = None,
    progress: Listener = None,
    **options: Unpack[SampleOptions],
) -> Upscaled:
    """The effective coefficient of each block of `blocks` cells. The rest is as in `effective`."""
    medium = {"coefficient": coefficient, "shape": shape, "spacing": spacing, "faces": faces}
    keys = {**medium, "method": method}
    found = call("upscale", progress, keys=keys, options={**options, "blocks": blocks})
    return to_record(Upscaled, found)
