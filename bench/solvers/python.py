"""Times the Python package on a system from the harness, and prints one line of JSON."""

import json
import sys
import time
from pathlib import Path

import numpy

sys.path.insert(0, str(Path(__file__).parents[2] / "apps/python"))
import anisogrid


def main(folder, solves, method):
    def with_array(entry):
        if "array" not in entry:
            return entry
        return numpy.fromfile(Path(folder, f"{entry['array']}.f64"))

    system = json.loads(Path(folder, "problem.json").read_text(), object_hook=with_array)
    seconds = []
    for _ in range(solves):
        start = time.perf_counter()
        result = anisogrid.solve(system["problem"], rhs=system.get("source"), method=method)
        seconds.append(time.perf_counter() - start)
    result.solution.tofile(Path(folder, "solution.f64"))
    print(json.dumps({"seconds": seconds}))


main(**json.loads(sys.argv[1]))
