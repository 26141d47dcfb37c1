"""Terminals, time and fluxes. Each call takes a problem as `solve` does."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from ._connection import call
from ._keys import Path, Problem, Unpack
from ._progress import Listener
from ._requests import problem_request
from ._results import Array, Conductance, Evolution, to_record


def conductance(
    problem: Path | Mapping[str, Any] | None = None,
    /,
    *,
    progress: Listener = None,
    **keys: Unpack[Problem],
) -> Conductance:
    """The conductance matrix of the problem's `terminals`, whose `where` labels their cells."""
    return to_record(Conductance, call("conductance", progress, **problem_request(problem, keys)))


def evolve(
    problem: Path | Mapping[str, Any] | None = None,
    /,
    *,
    progress: Listener = None,
    **keys: Unpack[Problem],
) -> Evolution:
    """Solves s·du/dt − div(k grad u) + c·u = f from t = 0.

    `transient` holds the `times` at which u is wanted, and may hold `storage` (s), `initial`,
    `accuracy` and `scheme`.
    """
    return to_record(Evolution, call("evolve", progress, **problem_request(problem, keys)))


def flux_density(
    solution: ArrayLike, problem: Path | Mapping[str, Any] | None = None, /, **keys: Unpack[Problem]
) -> Array:
    """−k grad u in each cell, for a solution of the problem, with the shape (axes, *shape)."""
    density: Array = call(
        "fluxDensity", options={"solution": solution}, **problem_request(problem, keys)
    )
    return density


def face_flows(
    solution: ArrayLike, problem: Path | Mapping[str, Any] | None = None, /, **keys: Unpack[Problem]
) -> list[Array]:
    """For each axis, the flow along it through every face. That axis is one longer than the grid's."""
    flows: list[Array] = call(
        "faceFlows", options={"solution": solution}, **problem_request(problem, keys)
    )
    return flows
