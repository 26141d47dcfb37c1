"""Times SciPy's sine transform on a system from the harness, and prints one line of JSON."""

import json
import sys
import time
from pathlib import Path

import numpy
from scipy import fft


def solve(rhs, weights, workers):
    eigenvalues = sum(
        numpy.ix_(
            *(
                4 * weight * numpy.sin(numpy.arange(1, n + 1) * numpy.pi / (2 * n + 2)) ** 2
                for weight, n in zip(weights, rhs.shape, strict=True)
            )
        )
    )
    spectrum = fft.dstn(rhs, type=1, workers=workers)
    spectrum /= eigenvalues
    return fft.idstn(spectrum, type=1, workers=workers, overwrite_x=True)


def main(folder, shape, weights, workers, solves):
    rhs = numpy.fromfile(Path(folder, "rhs.f64")).reshape(shape)
    seconds = []
    for _ in range(solves):
        start = time.perf_counter()
        solution = solve(rhs, weights, workers)
        seconds.append(time.perf_counter() - start)
    solution.tofile(Path(folder, "solution.f64"))
    print(json.dumps({"seconds": seconds}))


main(**json.loads(sys.argv[1]))
