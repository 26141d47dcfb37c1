"""`solve` and `Solver`."""

from __future__ import annotations

import copy
import itertools
import os
import weakref
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._child import Child
from ._connection import Turn, call, current_folder, drop_solver, take_turn
from ._errors import InputError
from ._keys import Changes, Field, Path, Problem, Self, Unpack
from ._operators import Operator
from ._progress import Listener
from ._requests import problem_request
from ._results import Array, Gradient, Result, to_record


def _check_out(out: object) -> None:
    is_usable = isinstance(out, np.ndarray) and out.dtype.kind in "fc" and out.flags.writeable
    if out is not None and not is_usable:
        raise InputError("out must be a writeable NumPy array of floats")


def _check_range(solution: NDArray[Any], kind: np.dtype[Any]) -> None:
    """Refuses a narrow type in which the solution would become infinite, or lose its digits."""
    if kind.itemsize >= solution.dtype.itemsize and kind.kind == solution.dtype.kind:
        return
    largest = float(max(np.abs(solution.real).max(), np.abs(solution.imag).max()))
    limits = np.finfo(kind)
    if largest > float(limits.max) or 0 < largest < float(limits.tiny):
        raise InputError(
            f"the solution reaches {largest:.3g}, outside the range of out, which is {kind}; "
            "give an out of float64, or change the units"
        )


def _result(values: dict[str, Any], out: NDArray[Any] | None) -> Result:
    result = to_record(Result, values)
    if out is not None:
        solution = result.solution
        if out.shape != solution.shape or not np.can_cast(solution.dtype, out.dtype, "same_kind"):
            raise InputError(
                f"out is {out.dtype} of shape {out.shape}, "
                f"but the solution is {solution.dtype} of shape {solution.shape}"
            )
        _check_range(solution, out.dtype)
        out[...] = solution
        result.solution = out
    return result


def solve(
    problem: Path | Mapping[str, Any] | None = None,
    /,
    *,
    guess: Field | None = None,
    tolerance: float | None = None,
    budget: int | None = None,
    out: NDArray[Any] | None = None,
    progress: Listener = None,
    **keys: Unpack[Problem],
) -> Result:
    """Solves −div(k grad u) + c·u = f on a grid of 1 to 3 axes.

    >>> solve(rhs=np.ones((255, 255))).solution.max()  # doctest: +ELLIPSIS
    0.0736...

    The keys are those of a problem file, in snake case: `rhs` (f), `coefficient` (k), `reaction`
    (c), `boundary`, `fixed`, `centering`, `spacing`, `matrix`, `method` and so on. The shape comes
    from the arrays, or from `shape`.

    Args:
        problem: A problem file or a mapping, whose keys the others override.
        guess: Where the iteration starts.
        tolerance: The relative accuracy to reach, in place of the method's.
        budget: Return after this many iterations at most, whatever they reach.
        out: Receives the solution.
        progress: True shows a line on standard error; a function gets each `Progress`.

    Raises:
        InputError: The problem is malformed, or has no answer.
        ConvergenceError: The accuracy was not reached.
    """
    _check_out(out)
    options = {"guess": guess, "tolerance": tolerance, "budget": budget}
    return _result(call("solve", progress, options=options, **problem_request(problem, keys)), out)


def _snapshot(value: Any) -> Any:
    """A copy that later changes to the caller's arrays do not reach."""
    if hasattr(value, "tocsr") or isinstance(value, np.ma.MaskedArray):
        return value.copy()
    if isinstance(value, Mapping):
        return {key: _snapshot(part) for key, part in value.items()}
    if isinstance(value, (list, tuple)):
        return [_snapshot(part) for part in value]
    is_array = hasattr(value, "__array__") and not isinstance(value, np.generic)
    return np.asarray(value).copy() if is_array else copy.copy(value)


class Solver:
    """One set-up, for many right-hand sides. It takes the keys of `solve`.

    Its memory is freed by `close`, at the end of a `with`, or when it is dropped. It keeps a copy
    of its arrays, and of those in its files, from which it is set up again after a Ctrl-C, or in
    another process.
    """

    _numbers = itertools.count()

    def __init__(
        self, problem: Path | Mapping[str, Any] | None = None, /, **keys: Unpack[Problem]
    ) -> None:
        request = problem_request(problem, keys)
        self._problem: dict[str, Any] = {**request, "folder": current_folder()}
        self.__setstate__(self._problem)
        with take_turn() as turn:
            self._open_in(turn)
            self._problem = _snapshot(self._problem)

    def __getstate__(self) -> dict[str, Any]:
        self._check_open()
        return self._problem

    def __setstate__(self, problem: dict[str, Any]) -> None:
        self._problem = problem
        self._number = next(self._numbers)
        self._child: Child | None = None
        self._release = weakref.finalize(self, drop_solver, self._number)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def shape(self) -> tuple[int, ...]:
        """The grid."""
        return tuple(self._problem["shape"])

    def solve(
        self,
        rhs: Field | None = None,
        *,
        guess: Field | None = None,
        tolerance: float | None = None,
        budget: int | None = None,
        out: NDArray[Any] | None = None,
        progress: Listener = None,
    ) -> Result:
        """Solves for `rhs`, or for the problem's own. The options are those of `solve`."""
        _check_out(out)
        options = {"rhs": rhs, "guess": guess, "tolerance": tolerance, "budget": budget}
        with take_turn() as turn:
            self._open_in(turn)
            values = turn.call("solveAgain", progress, solver=self._number, options=options)
        return _result({**values, **self._remarks_with(values)}, out)

    def solve_many(
        self,
        rhs: Iterable[Field],
        *,
        tolerance: float | None = None,
        budget: int | None = None,
        progress: Listener = None,
    ) -> list[Result]:
        """One result for each right-hand side: along an array's first axis, or in a list."""
        is_one = isinstance(rhs, (str, os.PathLike, Mapping)) or not np.iterable(rhs)
        if is_one or getattr(rhs, "shape", None) == self.shape:
            raise InputError(
                "solve_many takes a list of right-hand sides, "
                f"or an array with one more axis in front of the grid's {self.shape}"
            )
        each = [{"rhs": own} for own in rhs]
        options = {"each": each, "tolerance": tolerance, "budget": budget}
        with take_turn() as turn:
            self._open_in(turn)
            reply = turn.call("solveMany", progress, solver=self._number, options=options)
        return [
            _result({**own, **self._remarks_with({**own, "notes": reply["notes"]})}, None)
            for own in reply["results"]
        ]

    def update(self, **changes: Unpack[Changes]) -> None:
        """Replaces parts of the problem, in the same memory. If it fails, nothing has changed."""
        given = {key: value for key, value in changes.items() if value is not None}
        with take_turn() as turn:
            self._open_in(turn)
            old = self._problem
            copied = _snapshot(given)
            # Whenever a Ctrl-C falls, the child must not keep another problem than this copy.
            self._child = None
            reply = turn.call("updateSolver", solver=self._number, keys=given, folder=old["folder"])
            keys = {**old["keys"], "shape": old["shape"], **reply.get("keys", copied)}
            new = {**old, **self._remarks_with(reply), "keys": keys}
            self._problem, self._child = new, turn.child

    def apply(self, u: Field) -> Array:
        """Au, with rows integrated over cells. It is 0 at closed and held cells."""
        product: Array = self._ask("apply", u=u)
        return product

    def precondition(self, r: Field) -> Array:
        """One cycle on Az = r. As a function of r it is linear, symmetric and positive."""
        correction: Array = self._ask("precondition", r=r)
        return correction

    def operator(self) -> Operator:
        """`apply` on flat vectors, as the `A` of SciPy's solvers."""
        return Operator(self.apply, self.shape)

    def preconditioner(self) -> Operator:
        """`precondition` on flat vectors, as their `M`."""
        return Operator(self.precondition, self.shape)

    def gradient(self, u: Field, weights: Field) -> Gradient:
        """The derivatives of `(weights * u).sum()` at a solution u, for one more solve."""
        return to_record(Gradient, self._ask("gradient", u=u, weights=weights))

    def flux_density(self, solution: ArrayLike) -> Array:
        """−k grad u in each cell, for the problem as it now is, with the shape (axes, *shape)."""
        self._check_open()
        density: Array = call("fluxDensity", options={"solution": solution}, **self._problem)
        return density

    def close(self) -> None:
        """Frees the solver's memory. A second call does nothing."""
        self._release()
        self._problem = {"shape": self._problem.get("shape", ())}

    def _ask(self, operation: str, **options: Field) -> Any:
        with take_turn() as turn:
            self._open_in(turn)
            return turn.call(operation, solver=self._number, options=options)

    def _remarks_with(self, reply: dict[str, Any]) -> dict[str, list[str]]:
        """What the solver's files have said, and then what a reply says."""
        return {
            key: list(dict.fromkeys([*self._problem.get(key, ()), *reply[key]]))
            for key in ("notes", "warnings")
        }

    def _check_open(self) -> None:
        if not self._release.alive:
            raise InputError("This solver has been closed.")

    def _open_in(self, turn: Turn) -> None:
        self._check_open()
        if self._child is not turn.child:
            reply = turn.call("openSolver", solver=self._number, **self._problem)
            self._problem = {**self._problem, **reply, **self._remarks_with(reply)}
            if "keys" in reply:
                self._problem.pop("path", None)
            self._child = turn.child
