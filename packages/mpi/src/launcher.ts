/** The two binary interfaces of MPI. Intel MPI, MVAPICH and Cray MPICH have MPICH's. */
export type Family = 'openmpi' | 'mpich';

/** What the program that started this process says of the job, before MPI is loaded. */
interface Launch {
  /** The family of the launcher, if that shows. */
  family?: Family;
  size: number;
  /** This process's place among those on its machine. */
  localRank: number;
}

/** Reads the variables that Open MPI's `mpirun`, MPICH's `mpiexec` and Slurm's `srun` set. */
export function readLaunch(variables: NodeJS.ProcessEnv = process.env): Launch {
  const first = (...names: string[]): number | undefined =>
    names.map((name) => Number(variables[name] || NaN)).find(Number.isInteger);
  let family: Family | undefined;
  if (variables.OMPI_COMM_WORLD_SIZE) family = 'openmpi';
  else if (variables.PMI_SIZE) family = 'mpich';
  return {
    family,
    size: first('OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'SLURM_STEP_NUM_TASKS') ?? 1,
    localRank: first('OMPI_COMM_WORLD_LOCAL_RANK', 'MPI_LOCALRANKID', 'SLURM_LOCALID') ?? 0,
  };
}

const linuxNames: Record<Family, string[]> = {
  openmpi: ['libmpi.so.40'],
  mpich: ['libmpich.so.12', 'libmpi.so.12'],
};

const macNames: Record<Family, string[]> = {
  openmpi: ['libmpi.40.dylib', '/opt/homebrew/lib/libmpi.40.dylib'],
  mpich: ['libmpi.12.dylib', '/opt/homebrew/lib/libmpi.12.dylib'],
};

/** The shared libraries to try, in order. A launcher works only with those of its own family. */
export function libraryNames({ family }: Launch): string[] {
  const names = process.platform === 'darwin' ? macNames : linuxNames;
  return family ? names[family] : [...names.openmpi, ...names.mpich];
}
