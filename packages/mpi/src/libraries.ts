import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import type { Family, Launch } from './launcher.js';

const linuxNames: Record<Family, string[]> = {
  openmpi: ['libmpi.so.40'],
  mpich: ['libmpich.so.12', 'libmpi.so.12'],
};

const macNames: Record<Family, string[]> = {
  openmpi: ['libmpi.40.dylib', '/opt/homebrew/lib/libmpi.40.dylib'],
  mpich: ['libmpi.12.dylib', '/opt/homebrew/lib/libmpi.12.dylib'],
};

const launcherName = /^(mpirun|mpiexec|orterun|orted|prted?|(hydra_)?pmi_proxy)\b/;

/** The launcher among this process's ancestors, where the system shows them. */
function runningLauncher(): string[] {
  try {
    // Shells and npm may stand between the two.
    for (let id = process.ppid; id > 1;) {
      const program = realpathSync(`/proc/${id}/exe`);
      if (launcherName.test(basename(program))) return [program];
      id = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${id}/status`, 'utf8'))?.[1]);
    }
  } catch {
    // There is no /proc, or an ancestor is another user's.
  }
  return [];
}

function foldersOf(path = ''): string[] {
  return path.split(delimiter).filter((folder) => folder !== '');
}

function libraryFolders(program: string): string[] {
  return ['lib', 'lib64', 'lib/release'].map((name) => join(dirname(program), '..', name));
}

/**
 * The shared libraries to try, in order. Those beside the launcher come before the system's, since
 * an MPI from conda, Spack or a home folder is not on the loader's path.
 */
export function libraryNames({ families }: Launch, variables = process.env): string[] {
  const names = families.flatMap(
    (family) => (process.platform === 'darwin' ? macNames : linuxNames)[family],
  );
  const onPath = foldersOf(variables.PATH)
    .map((folder) => join(folder, 'mpiexec'))
    .find(existsSync);
  const folders = [
    ...foldersOf(variables.OMPI_LIBDIR_LOC),
    ...runningLauncher().flatMap(libraryFolders),
    ...foldersOf(variables.LD_LIBRARY_PATH),
    ...(onPath ? libraryFolders(realpathSync(onPath)) : []),
  ];
  const found = folders
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .filter(existsSync);
  return [...new Set([...found, ...names])];
}
