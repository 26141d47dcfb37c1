import { benchPath, findPython, runForJson } from './processes.js';

/** Gives `entrant(workers)` and SciPy's `version`, or the reason why it is `missing`. */
export function findScipy() {
  const python = findPython('import scipy.fft; print(scipy.__version__)');
  if (!python) return { missing: 'no Python with SciPy; PYTHON may name one' };
  const entrant = (workers) => ({
    name: `SciPy on ${workers}`,
    run: ({ folder, system: { shape, weights }, solves }) =>
      runForJson(python.command, [
        benchPath('solvers/sine.py'),
        JSON.stringify({ folder, shape, weights, workers, solves }),
      ]),
  });
  return { entrant, version: python.output };
}
