import { benchPath, probe, runForJson } from './processes.js';

/** Gives `entrant(workers)` and SciPy's `version`, or the reason why it is `missing`. */
export function findScipy() {
  for (const python of process.env.PYTHON
    ? [process.env.PYTHON]
    : ['python3', '/usr/bin/python3']) {
    const { output } = probe(python, ['-c', 'import scipy.fft; print(scipy.__version__)']);
    if (!output) continue;
    const entrant = (workers) => ({
      name: `SciPy on ${workers}`,
      run: ({ folder, system: { shape, weights }, solves }) =>
        runForJson(python, [
          benchPath('solvers/sine.py'),
          JSON.stringify({ folder, shape, weights, workers, solves }),
        ]),
    });
    return { entrant, version: output };
  }
  return { missing: 'no Python with SciPy; PYTHON may name one' };
}
