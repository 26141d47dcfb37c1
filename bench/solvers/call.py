"""Times one call of the Python package on arrays that it has read, and prints one line of JSON."""

import json
import sys
import time
from pathlib import Path

import numpy
import scipy.io

sys.path.insert(0, str(Path(__file__).parents[2] / "apps/python"))
import anisogrid


def main(call, file, options, path, method, solves, **_):
    def loaded(entry):
        name = Path(file).parent / entry if isinstance(entry, str) else Path()
        if name.suffix == ".mtx":
            return scipy.io.mmread(name).tocsr()
        return numpy.load(name) if name.suffix == ".npy" else entry

    def with_arrays(keys):
        return {key: loaded(entry) for key, entry in keys.items()}

    problem = json.loads(Path(file).read_text(), object_hook=with_arrays)
    first = [problem.pop("coefficient")] if call == "effective" else []
    seconds = []
    for _ in range(solves):
        start = time.perf_counter()
        value = getattr(anisogrid, call)(*first, **problem, **options, method=method)
        seconds.append(time.perf_counter() - start)
    for key in path:
        value = value[key] if isinstance(key, int) else getattr(value, key)
    print(json.dumps({"seconds": seconds, "value": float(value)}))


main(**json.loads(sys.argv[1]))
