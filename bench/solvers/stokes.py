"""Periodic Stokes flow by SciPy's MINRES with a diagonal preconditioner, for bench/pores.js."""

import inspect
import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import minres

# It has no bounds, so it is told the answer, and stops once it has stayed that close for so long.
STEADY_STEPS = 10

path, side, wanted = json.loads(sys.argv[1])
pores = np.fromfile(path, np.uint8).reshape((side,) * 3) > 0
cells = np.arange(pores.size).reshape(pores.shape)
identity = sparse.identity(pores.size, format="csr")
shifts = [identity[np.roll(cells, -1, axis).ravel()] for axis in range(3)]
laplacian = sum(2 * identity - shift - shift.T for shift in shifts)
viscous, gradients = [], []
for axis in range(3):
    after = np.roll(pores, -1, axis)
    faces, solid = (pores & after).ravel(), (~pores & ~after).ravel().astype(float)
    walls = sum((shift + shift.T) @ solid for shift in shifts)
    viscous.append((laplacian + sparse.diags(walls)).tocsr()[faces][:, faces])
    gradients.append((shifts[axis] - identity)[faces][:, pores.ravel()])
a, g = sparse.block_diag(viscous), sparse.vstack(gradients)
matrix = sparse.bmat([[a, g], [g.T, None]], format="csr")
schur = g.multiply(g).T @ (1 / a.diagonal())
preconditioner = sparse.diags(1 / np.r_[a.diagonal(), np.where(schur > 0, schur, 1)])
starts = np.cumsum([0, *(block.shape[0] for block in viscous)])


class Reached(Exception):
    pass


def steps_along(axis):
    part = slice(starts[axis], starts[axis + 1])
    force = np.zeros(matrix.shape[0])
    force[part] = 1
    close = []

    def watch(x):
        close.append(abs(x[part].sum() / pores.size / wanted[axis] - 1) < 1e-3)
        if all(close[-STEADY_STEPS:]):
            raise Reached

    try:
        # SciPy has renamed its tolerance.
        name = "rtol" if "rtol" in inspect.signature(minres).parameters else "tol"
        minres(matrix, force, M=preconditioner, callback=watch, **{name: 1e-14})
    except Reached:
        return len(close)
    raise SystemExit("MINRES ended at another permeability")


began = time.process_time()
steps = [steps_along(axis) for axis in range(3)]
print(json.dumps({"seconds": time.process_time() - began, "steps": steps}))
