"""Times SciPy on a sum of one symmetric Toeplitz matrix per axis, and prints one line of JSON."""

import inspect
import json
import sys
import time
from pathlib import Path

import numpy
from scipy import fft, linalg
from scipy.sparse.linalg import LinearOperator, cg


def levinson(columns, rhs):
    return linalg.solve_toeplitz(columns[0], rhs), None


def along(values, axis, axes):
    return values.reshape([-1 if other == axis else 1 for other in range(axes)])


def circulant_cg(columns, rhs):
    """Conjugate gradients with products by FFT, and Strang's circulant."""
    shape, axes = rhs.shape, rhs.ndim
    periods = [fft.next_fast_len(2 * n - 1, real=True) for n in shape]
    spectra, eigenvalues = [], 0
    for axis, (column, n, period) in enumerate(zip(columns, shape, periods, strict=True)):
        embedded = numpy.concatenate([column, numpy.zeros(period - 2 * n + 1), column[:0:-1]])
        spectra.append(along(fft.rfft(embedded).real, axis, axes))
        k = numpy.arange(n)
        circulant = column[numpy.minimum(k, n - k)]
        transform = fft.rfft if axis == axes - 1 else fft.fft
        eigenvalues = eigenvalues + along(transform(circulant).real, axis, axes)

    def multiply(flat):
        values, total = flat.reshape(shape), numpy.zeros(shape)
        for axis, (spectrum, period) in enumerate(zip(spectra, periods, strict=True)):
            whole = fft.irfft(spectrum * fft.rfft(values, period, axis), period, axis)
            total += whole[tuple(slice(n) for n in shape)]
        return total.ravel()

    def precondition(flat):
        return fft.irfftn(fft.rfftn(flat.reshape(shape)) / eigenvalues, shape).ravel()

    steps = []
    size = (rhs.size, rhs.size)
    # SciPy renamed the relative tolerance in 1.12.
    name = "rtol" if "rtol" in inspect.signature(cg).parameters else "tol"
    solution, _ = cg(
        LinearOperator(size, multiply, dtype=float),
        rhs.ravel(),
        M=LinearOperator(size, precondition, dtype=float),
        atol=0,
        callback=lambda _: steps.append(1),
        **{name: 0.9e-8},
    )
    return solution, len(steps)


def main(folder, shape, method, solves):
    rhs = numpy.fromfile(Path(folder, "rhs.f64")).reshape(shape)
    columns = [numpy.fromfile(Path(folder, f"coupling{axis}.f64")) for axis in range(len(shape))]
    solve = {"levinson": levinson, "circulant": circulant_cg}[method]
    seconds = []
    for _ in range(solves):
        start = time.perf_counter()
        solution, iterations = solve(columns, rhs)
        seconds.append(time.perf_counter() - start)
    solution.tofile(Path(folder, "solution.f64"))
    print(json.dumps({"seconds": seconds, "iterations": iterations}))


main(**json.loads(sys.argv[1]))
