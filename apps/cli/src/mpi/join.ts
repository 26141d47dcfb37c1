import { isInputError } from '../failure.js';

/** Every rank reaches the same reports and errors, and only rank 0 is to be heard. */
function silence(): void {
  for (const stream of [process.stdout, process.stderr]) stream.write = () => true;
}

/** Starts MPI ahead of the command line's parser, whose complaints every rank would print. */
export async function joinJob(): Promise<void> {
  const { connect } = await import('@anisogrid/mpi');
  const { readLaunch } = await import('@anisogrid/mpi/internal');
  try {
    const world = await connect();
    if (world.rank > 0) silence();
  } catch (error) {
    // Without MPI one process speaks for each machine. Were the others to fail too, the launcher
    // might end it before it has spoken.
    if (isInputError(error) && readLaunch().localRank > 0) process.exit(0);
    throw error;
  }
}
