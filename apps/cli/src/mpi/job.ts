import { statSync } from 'node:fs';
import { devNull } from 'node:os';
import { InputError } from '@anisogrid/laurent';
import { connect, type World } from '@anisogrid/mpi';
import type { Problem } from '@anisogrid/multigrid';
import { type ProblemDescription } from '@anisogrid/problem-file/internal';
import { checkOutput, extensionOf } from '../files.js';
import type { SolutionFlags } from '../solution-files.js';
import { checkNotPiped, loadSlab } from './load-slab.js';
import { writeSlabs, type SlabOutput } from './npy-writer.js';

/** The steps of `solve` and `effective` that differ across ranks. Each fails on all ranks or none. */
export interface Job {
  world: World;
  /** Checks the names of the outputs and of the problem file, and then runs `describe`. */
  describe(
    flags: SolutionFlags,
    describe: () => Promise<ProblemDescription>,
    path?: string,
  ): Promise<ProblemDescription>;
  /** Reads this rank's slab of every array. */
  load(description: ProblemDescription): Promise<Problem>;
  /** Writes the solutions that have a path, and returns those. */
  write(shape: readonly number[], solutions: Partial<SlabOutput>[]): Promise<{ path: string }[]>;
}

function checkPaths({ out, plot, flux, faceFlows }: SolutionFlags): void {
  const [whole] =
    Object.entries({ plot, flux, 'face-flows': faceFlows }).find(([, path]) => path) ?? [];
  if (whole) {
    throw new InputError(
      `--${whole} needs the whole solution, which no rank has; with --mpi write --out u.npy`,
    );
  }
  if (out === undefined || out === devNull) return;
  if (extensionOf(out) !== '.npy') {
    throw new InputError(
      `cannot write ${out}: with --mpi each rank writes its own part, so the name must end in .npy`,
    );
  }
  checkOutput(out);
  if (statSync(out, { throwIfNoEntry: false })?.isFile() === false) {
    throw new InputError(
      `cannot write ${out}: with --mpi it must be a file, and not a pipe or a device`,
    );
  }
}

/** The job that this process is a rank of. */
export async function openJob(): Promise<Job> {
  const world = await connect();
  return {
    world,
    describe: (flags, describe, path) =>
      world.together(() => {
        checkPaths(flags);
        checkNotPiped(path);
        return describe();
      }),
    load: (description) => world.together(() => loadSlab(description, world)),
    async write(shape, solutions) {
      const outputs = solutions.filter((output): output is SlabOutput => output.path !== undefined);
      await writeSlabs(
        world,
        shape,
        outputs.filter(({ path }) => path !== devNull),
      );
      return outputs;
    },
  };
}
