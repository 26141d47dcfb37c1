import { TOLERANCE } from '../measure.js';
import { compile, probe, runForJson } from './processes.js';

const perAxis = (name, values = []) =>
  Object.fromEntries(values.map((value, axis) => [`${name}${axis}`, value]));

/** Builds the driver. Gives `entrant(ranks, settings)`, or the reason why hypre is `missing`. */
export function findHypre() {
  const launcher = probe('mpirun', ['--version']);
  if (launcher.missing) return launcher;
  const { program, missing } = compile('mpicc', 'hypre', [
    '-I/usr/include/hypre',
    '-lHYPRE',
    '-lm',
  ]);
  if (missing) return { missing };
  const isOpenMpi = /Open MPI|OpenRTE/.test(launcher.output);
  function launchFlags(ranks) {
    const flags = ['-np', String(ranks)];
    if (!isOpenMpi) return flags;
    if (process.getuid?.() === 0) flags.push('--allow-run-as-root');
    // By default each rank gets a whole core, and Open MPI refuses if there are too few.
    const hasCores = !probe('mpirun', [...flags, 'true']).missing;
    return hasCores ? flags : [...flags, '--use-hwthread-cpus'];
  }

  const entrant = (ranks, settings) => ({
    name: `hypre on ${ranks}`,
    run({ folder, system, solves }) {
      const options = Object.entries({
        ...settings,
        folder,
        solves,
        tolerance: TOLERANCE,
        compressed: Number(system.matrix !== undefined),
        axes: system.shape.length,
        ...perAxis('length', system.shape),
        ...perAxis('weight', system.weights),
      }).map(([name, value]) => `${name}=${value}`);
      return runForJson('mpirun', [...launchFlags(ranks), program, ...options]);
    },
  });
  return { entrant };
}
