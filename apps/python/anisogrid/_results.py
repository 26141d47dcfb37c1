"""Results. Each attribute is a key of the library's result, in snake case."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Status = Literal["converged", "rounding-limit", "max-iterations", "stagnated", "diverged"]


class Record:
    """Named values. `vars(record)` gives them as a dictionary."""

    def __init__(self, /, **values: Any) -> None:
        self.__dict__.update(values)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={_brief(value)}" for name, value in vars(self).items())
        return f"{type(self).__name__}({values})"


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray) and value.size > 16:
        return f"<array of shape {value.shape}>"
    if isinstance(value, list) and len(value) > 3:
        return f"<list of {len(value)}>"
    return "Result(...)" if isinstance(value, Result) else repr(value)


class Progress(Record):
    """How far a call has come. What does not apply to the call is None."""

    iteration: int | None = None
    residual: float | None = None
    axis: int | None = None
    label: int | None = None
    """In `conductance`, the terminal that is at 1: the one at `index` of `count`."""
    index: int | None = None
    count: int | None = None
    time: float | None = None
    steps: int | None = None
    fraction: float | None = None


class Sweeps(Record):
    """Sweeps of the smoother, around the coarse correction."""

    before: int
    after: int


class Level(Record):
    """One grid of the hierarchy."""

    shape: tuple[int, ...]
    nodes: int | None = None
    """Set on a graph: the level's unknowns."""
    dilation: list[int] | None
    transfer: str | None
    smoother: str
    sweeps: Sweeps | None = None
    visits_twice: bool = False
    line_axes: list[int] | None = None


class Choices(Record):
    """The parts of the method that hold for all levels, named or planned."""

    cycle: str
    coarse: str
    accelerator: str
    precision: str
    stop: str


class Seconds(Record):
    """The solver's own time, without the transfer of arrays."""

    setup: float
    solve: float


class Terminal(Record):
    """One conductor, and the flow from it into the medium."""

    label: int
    value: float
    inflow: float


class Exchange(Record):
    """What a river or a leak brings in."""

    name: str
    inflow: float


class Probe(Record):
    """u in one cell."""

    name: str
    value: float


class Balance(Record):
    """All that flows in. `imbalance` is the sum of the others."""

    sides: float
    sources: float
    terminals: float
    fixed: float
    surface: float | None = None
    exchanges: float | None = None
    reaction: float
    imbalance: float


class Answer(Record):
    """What a call returns."""

    notes: Sequence[str] = ()
    """What was taken from files: cell sizes, cells without data, a calibration."""
    warnings: Sequence[str] = ()
    """What may bear on the answer. Each was also given as a `SolverWarning`."""


class OnGrid(Answer):
    """An answer that says on which grid it was found."""

    centering: Literal["vertex", "cell"]
    spacing: list[float | list[float]] | None
    """Per axis, the step or the cells' widths. None for a matrix or a stencil."""


class Result(OnGrid):
    """A solution, and how far it can be trusted."""

    status: Status
    solution: NDArray[Any]
    """In the shape of the grid: float64, or complex128 for a complex problem."""
    residual: float
    """‖b − Au‖₂/‖b‖₂, recomputed from the solution."""
    error_estimate: float | None = None
    iterations: int
    history: list[float]
    levels: list[Level]
    method: Choices
    inflow: list[list[float]] | None
    """Per axis, the flux into the domain through its low and high sides."""
    connected: list[bool] | None
    threads: int
    seconds: Seconds
    terminals: list[Terminal] | None = None
    fixed_inflow: float | None = None
    surface_inflow: float | None = None
    exchanges: list[Exchange] | None = None
    probes: list[Probe] | None = None
    balance: Balance | None = None


class Gradient(Answer):
    """The derivatives of one number by each cell's value."""

    coefficient: Array
    """With the shape (axes, *shape), if the problem has a coefficient for each axis."""
    reaction: Array
    rhs: Array


class AxisFlow(Record):
    """The flow along one axis, from u = 1 on its low side to u = 0 on its high side."""

    axis: int
    flux: float
    flux_bounds: list[float] | None
    """The exact flux of the discrete problem lies between these."""
    effective_coefficient: float
    effective_coefficient_bounds: list[float] | None
    mean_coefficient: float
    connected: bool
    tortuosity: float | None
    """The mean coefficient over the effective one; None if the sides are not connected."""
    tortuosity_bounds: list[float] | None
    formation_factor: float | None
    """The largest coefficient over the effective one."""
    flux_density: Array | None = None
    """If asked for: −k grad u in each cell, with the shape (axes, *shape)."""
    gradient: Array | None = None
    """If asked for: the derivative of the effective coefficient by each cell's k."""
    result: Result


class Effective(OnGrid):
    """What `effective` found."""

    shape: tuple[int, ...]
    """After any crop."""
    axes: list[AxisFlow]
    tensor: Array | None = None
    """With `periodic`: entry (a, b) is the mean flux along a, for a mean gradient of −1 along b."""


class Spread(Record):
    """How one quantity scatters among the blocks."""

    mean: float
    standard_deviation: float
    standard_error: float | None


class Spreads(Record):
    """The scatter of the porosity, and of the coefficient along each axis."""

    porosity: Spread
    coefficient: list[Spread]


class Upscaled(Answer):
    """A coarse grid of blocks."""

    shape: tuple[int, ...]
    spacing: list[list[float]]
    axes: list[int]
    coefficient: Array
    """Along each of `axes`, with the shape (axes, *shape)."""
    porosity: Array
    spread: Spreads
    threads: int
    seconds: float


class Conductance(OnGrid):
    """Entry (i, j) of `matrix` is the inflow of terminal i, with terminal j at 1 and all else at 0."""

    labels: list[int]
    matrix: Array
    iterations: int
    seconds: float


class State(Record):
    """The flows at one time."""

    time: float
    inflow: list[list[float]]
    stored: float
    """All that has flowed in so far."""
    terminals: list[Terminal] | None = None
    fixed_inflow: float | None = None
    surface_inflow: float | None = None
    exchanges: list[Exchange] | None = None
    probes: list[Probe] | None = None


class Evolution(OnGrid):
    """What `evolve` found."""

    times: Array
    solution: Array
    """With the shape (times, *shape)."""
    states: list[State]
    steps: int
    iterations: int
    error_estimate: float | None
    seconds: float


class Medium(Answer):
    """A coefficient, as its files mean it."""

    shape: tuple[int, ...]
    coefficient: Array | list[Array]
    """A list has one field for each axis."""
    spacing: float | list[Any]


Kind = TypeVar("Kind", bound=Record)

# A record under any other key is a plain Record, so nothing that the library adds is lost.
_KINDS: dict[str, type[Record]] = {
    "axes": AxisFlow,
    "balance": Balance,
    "coefficient": Spread,
    "exchanges": Exchange,
    "levels": Level,
    "method": Choices,
    "porosity": Spread,
    "probes": Probe,
    "result": Result,
    "seconds": Seconds,
    "spread": Spreads,
    "states": State,
    "sweeps": Sweeps,
    "terminals": Terminal,
}


@cache
def snake_case(key: str) -> str:
    return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", key)


def _converted(key: str, value: Any, kinds: dict[str, type[Record]]) -> Any:
    if isinstance(value, dict):
        return to_record(kinds.get(key, Record), value, kinds)
    if isinstance(value, list):
        if key in ("matrix", "tensor", "times"):
            return np.array(value, np.float64)
        return tuple(value) if key == "shape" else [_converted(key, part, kinds) for part in value]
    return value


def to_record(
    kind: type[Kind], values: dict[str, Any], kinds: dict[str, type[Record]] = _KINDS
) -> Kind:
    """The library's object as a record."""
    return kind(**{snake_case(key): _converted(key, value, kinds) for key, value in values.items()})
