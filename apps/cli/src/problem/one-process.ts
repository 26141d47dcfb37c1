import { InputError } from '@anisogrid/laurent';
import type { Problem } from '@anisogrid/multigrid';
import { Option, type Command } from 'commander';
import { describeProblem } from './describe.js';
import type { ProblemFlags } from './flags.js';
import { loadWhole } from './load-whole.js';

/** Answers `--mpi`, on a command that runs in one process only, with the reason. */
export function refuseMpi(command: Command, reason: string): void {
  command.addOption(new Option('--mpi').hideHelp()).hook('preAction', () => {
    if (command.opts().mpi)
      throw new InputError(`${command.name()} does not run under MPI: ${reason}`);
  });
}

/** Refuses a problem that flags alone have left without a grid. */
export function checkHasGrid(path: string | undefined, problem: Problem): void {
  if (path !== undefined || problem.shape !== undefined) return;
  throw new InputError(
    'the grid is not known: give a problem file, an array, or a shape as in --shape 64x64',
  );
}

/** The problem of a file and the flags, with all of its arrays. */
export async function loadForOneProcess(
  path: string | undefined,
  flags: ProblemFlags,
  transient?: Record<string, unknown>,
): Promise<Problem> {
  const description = await describeProblem(path, flags, transient);
  const problem = await loadWhole(description);
  checkHasGrid(path, problem);
  return problem;
}
