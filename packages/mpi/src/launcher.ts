/** The two binary interfaces of MPI. Intel MPI, MVAPICH and Cray MPICH have MPICH's. */
export type Family = 'openmpi' | 'mpich';

/** What the program that started this process says of the job, before MPI is loaded. */
export interface Launch {
  /** The families that may work under the launcher, the likelier first. */
  families: Family[];
  size: number;
  /** This process's place among those on its machine. */
  localRank: number;
}

function familiesFor({
  OMPI_COMM_WORLD_SIZE,
  PMI_SIZE,
  MPI_LOCALRANKID,
  PMIX_RANK,
}: NodeJS.ProcessEnv): Family[] {
  if (OMPI_COMM_WORLD_SIZE) return ['openmpi'];
  if (PMI_SIZE && MPI_LOCALRANKID) return ['mpich'];
  // Slurm sets PMI_SIZE too, whichever library the cluster has.
  return PMI_SIZE && !PMIX_RANK ? ['mpich', 'openmpi'] : ['openmpi', 'mpich'];
}

/** Reads the variables that Open MPI's `mpirun`, MPICH's `mpiexec` and Slurm's `srun` set. */
export function readLaunch(variables: NodeJS.ProcessEnv = process.env): Launch {
  const first = (...names: string[]): number | undefined =>
    names.map((name) => Number(variables[name] || NaN)).find(Number.isInteger);
  return {
    families: familiesFor(variables),
    size: first('OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'SLURM_STEP_NUM_TASKS') ?? 1,
    localRank: first('OMPI_COMM_WORLD_LOCAL_RANK', 'MPI_LOCALRANKID', 'SLURM_LOCALID') ?? 0,
  };
}
