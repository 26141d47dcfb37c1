import type { World } from '@anisogrid/mpi';
import { singleRank, type Ranks } from '@anisogrid/multigrid/internal';
import { loadFitting } from '@anisogrid/problem-file/internal';

/** Where a command runs: in this process, or on the ranks of an MPI job. Each step fails on all ranks or none. */
export interface Place {
  /** With `--mpi`. */
  world?: World;
  together<Outcome>(work: (ranks: Ranks) => Outcome | Promise<Outcome>): Promise<Outcome>;
  /** Reads the arrays of a description, or this rank's slab of each. */
  read: typeof loadFitting;
}

export const inThisProcess: Place = {
  together: async (work) => work(singleRank),
  read: loadFitting,
};
