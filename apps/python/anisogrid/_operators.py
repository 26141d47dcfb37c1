"""A solver's products in the form that SciPy's solvers take."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._results import Array


class Operator:
    """A symmetric matrix, known by its product with flat vectors."""

    dtype = np.dtype(np.float64)

    def __init__(self, product: Callable[[Array], Array], grid: tuple[int, ...]) -> None:
        self._product = product
        self._grid = grid
        self.shape = (math.prod(grid), math.prod(grid))

    def matvec(self, vectors: ArrayLike) -> Array:
        """The product with a vector, or with each column of a matrix."""
        given = np.asarray(vectors)
        if given.shape[:1] != self.shape[:1] or given.ndim > 2:
            raise InputError(
                f"the operator takes {self.shape[0]} rows, but the shape is {given.shape}"
            )
        if np.iscomplexobj(given):
            return self.matvec(given.real) + 1j * self.matvec(given.imag)
        columns = given.reshape(len(given), -1).T
        products = [self._product(column.reshape(self._grid)).ravel() for column in columns]
        return np.array(products).T.reshape(given.shape)

    rmatvec = matmat = __matmul__ = __call__ = matvec
