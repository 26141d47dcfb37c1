"""The permeability of a scan, and the response of an electrode."""

from collections.abc import Sequence
from os import PathLike
from typing import Literal

from numpy.typing import ArrayLike

from ._connection import call
from ._keys import Field, Integers, Method, SampleOptions, Unpack
from ._progress import Listener
from ._results import Array, OnGrid, Record, Upscaled, to_record


class AxisPermeability(Record):
    """The flow along one axis, for a unit viscosity and a unit fall of pressure per length."""

    axis: int
    permeability: float
    permeability_bounds: list[float]
    """That of the exact discrete solution lies between these."""
    darcies: float | None = None
    connected: bool
    connected_porosity: float
    status: Literal["converged", "rounding-limit", "max-iterations"]
    iterations: int
    velocity: Array | None = None
    """If asked for, with the shape (axes, *shape)."""
    pressure: Array | None = None


class Permeability(OnGrid):
    """What `permeability` found."""

    shape: tuple[int, ...]
    porosity: float
    axes: list[AxisPermeability]
    tensor: Array | None = None
    """With `periodic`: entry (a, b) is the mean velocity along a, for a force along b."""


class Impedance(Record):
    """For a unit conductivity, and a unit capacitance per area."""

    omega: float
    real: float
    imaginary: float


class AxisElectrode(Record):
    """The electrode with its separator at the low face of one axis."""

    axis: int
    connected_porosity: float
    electrode_tortuosity: float | None
    """None if no pore leads from the separator to an active cell."""
    impedance: list[Impedance] | None = None
    iterations: int


class Electrode(OnGrid):
    """What `electrode` found."""

    shape: tuple[int, ...]
    porosity: float
    active_fraction: float
    surface_area: float
    specific_surface_area: float
    axes: list[AxisElectrode]


class StudyOptions(SampleOptions, total=False):
    """The options of `upscale_permeability`."""

    accuracy: float | None
    sides: Literal["neumann", "periodic"] | None


class PoreOptions(StudyOptions, total=False):
    """The options of `electrode` and `permeability`."""

    plot: str | PathLike[str] | None
    title: str | None


class PermeabilityOptions(PoreOptions, total=False):
    """The options of `permeability`."""

    periodic: bool | None
    unit: Literal["m", "cm", "mm", "um", "nm"] | None
    budget: int | None
    velocity: bool | None
    pressure: bool | None


def permeability(
    coefficient: Field,
    *,
    shape: Integers | None = None,
    spacing: Field | Sequence[Field] | None = None,
    method: Method | None = None,
    progress: Listener = None,
    **options: Unpack[PermeabilityOptions],
) -> Permeability:
    """The permeability along each of `axes`, between proved bounds, in the spacing's unit squared.

    Args:
        coefficient: A scan. Cells above 0, or True, are pores. `labels`, `crop`, `sides` and
            `spacing` are as in `effective`.
        accuracy: Stop once `permeability_bounds` are this close, relatively. Default 1e-3.
        periodic: Take the sample as one period, and give the `tensor`.
        unit: That of the spacing. With it, each axis has `darcies`.
        velocity: Give each axis that field; likewise `pressure`.
        plot: Draw the speed with streamlines into this .png or .svg file, under `title`.
    """
    keys = {"coefficient": coefficient, "shape": shape, "spacing": spacing, "method": method}
    found = call("permeability", progress, keys=keys, options=options)
    return to_record(Permeability, found, {"axes": AxisPermeability})


def upscale_permeability(
    coefficient: Field,
    *,
    blocks: Integers,
    shape: Integers | None = None,
    spacing: Field | Sequence[Field] | None = None,
    method: Method | None = None,
    progress: Listener = None,
    **options: Unpack[StudyOptions],
) -> Upscaled:
    """The permeability of each block of `blocks` cells, as its `coefficient`, and their `spread`."""
    keys = {"coefficient": coefficient, "shape": shape, "spacing": spacing, "method": method}
    found = call("upscalePermeability", progress, keys=keys, options={**options, "blocks": blocks})
    return to_record(Upscaled, found)


def electrode(
    coefficient: Field,
    *,
    pores: int | Integers | str,
    active: int | Integers | str,
    omega: ArrayLike | None = None,
    shape: Integers | None = None,
    spacing: Field | Sequence[Field] | None = None,
    method: Method | None = None,
    progress: Listener = None,
    **options: Unpack[PoreOptions],
) -> Electrode:
    """Porosities, surface area, electrode tortuosity and impedance of a labelled scan.

    Args:
        pores: The labels of the electrolyte, as in `0`, `[0, 2]` or `"0-89"`.
        active: Those of the active material. All other cells are inert.
        omega: The angular frequencies at which each axis gives its `impedance`.
        plot: Draw a Nyquist plot into this .png or .svg file, under `title`.
    """
    keys = {"coefficient": coefficient, "shape": shape, "spacing": spacing, "method": method}
    phases = {"pores": pores, "active": active, "omega": omega}
    found = call("electrode", progress, keys=keys, options={**options, **phases})
    return to_record(Electrode, found, {"axes": AxisElectrode, "impedance": Impedance})
