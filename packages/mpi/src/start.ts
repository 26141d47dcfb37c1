import { InputError } from '@anisogrid/multigrid';
import { bind } from './binding.js';
import { Channel } from './channel.js';
import { readLaunch } from './launcher.js';
import { libraryNames } from './libraries.js';
import { Lockstep } from './lockstep.js';

/** This process's part in a job. */
export interface Membership {
  readonly library: string;
  readonly rank: number;
  readonly size: number;
  readonly lockstep: Lockstep;
}

let membership: Promise<Membership> | undefined;

async function join(): Promise<Membership> {
  const launch = readLaunch();
  const named = process.env.ANISOGRID_MPI_LIBRARY;
  const mpi = await bind(named ? [named] : libraryNames(launch));
  const lockstep = new Lockstep(new Channel(mpi));
  process.once('exit', (status) => lockstep.leave(status));
  // Under a foreign launcher each process believes that it is alone, and would solve everything.
  if (mpi.size === 1 && launch.size > 1) {
    throw new InputError(
      `The job has ${launch.size} processes, but ${mpi.name} sees only one, so it does not belong to the ` +
        "launcher. Use that library's own mpirun, or set ANISOGRID_MPI_LIBRARY to the launcher's libmpi.",
    );
  }
  return { library: mpi.name, rank: mpi.rank, size: mpi.size, lockstep };
}

/** Starts MPI, once per process. It ends when the process does. */
export function start(): Promise<Membership> {
  return (membership ??= join());
}
