import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/workspace.js';
import { readLaunch } from '../src/launcher.js';
import { libraryNames } from '../src/libraries.js';
import { runJob } from './launchers.js';

const program = fileURLToPath(new URL('programs/library.js', import.meta.url));
const namesFor = (variables: Record<string, string>) =>
  libraryNames(readLaunch(variables), variables);

describe.skipIf(process.platform !== 'linux')('the search for a library', () => {
  const prefix = temporaryFolder();

  test("keeps to a launcher's family, but tries both under Slurm", () => {
    expect(namesFor({ OMPI_COMM_WORLD_SIZE: '2' })).toEqual(['libmpi.so.40']);
    expect(namesFor({ PMI_SIZE: '2', MPI_LOCALRANKID: '0' })).not.toContain('libmpi.so.40');
    expect(namesFor({ PMI_SIZE: '2', SLURM_LOCALID: '0' })).toEqual([
      'libmpich.so.12',
      'libmpi.so.12',
      'libmpi.so.40',
    ]);
  });

  test('starts beside the launcher on the PATH', () => {
    for (const file of ['bin/mpiexec', 'lib/libmpi.so.12']) {
      mkdirSync(join(prefix, file, '..'));
      writeFileSync(join(prefix, file), '');
    }
    expect(namesFor({ PATH: join(prefix, 'bin') })[0]).toBe(join(prefix, 'lib/libmpi.so.12'));
  });
});

// Each variable names the folder that such an MPI is installed in, off the loader's path.
const { ANISOGRID_TEST_OPENMPI5: openMpi5, ANISOGRID_TEST_MPICH5: mpich5 } = process.env;
const alone = (env: Record<string, string>) =>
  spawnSync(process.execPath, [program], { encoding: 'utf8', env: { ...process.env, ...env } });

test.skipIf(!openMpi5)(
  'a job on Open MPI 5 finds its library, and exits with 0',
  async () => {
    const flags = [
      '--allow-run-as-root',
      '--oversubscribe',
      '--mca',
      'pml',
      'ob1',
      '--mca',
      'btl',
      'self,sm',
    ];
    const launcher = { name: 'Open MPI 5', command: join(openMpi5!, 'bin/mpirun'), flags };
    expect(await runJob(launcher, 2, [program])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^2 Open MPI v5/),
    });
  },
  60_000,
);

test.skipIf(!openMpi5)(
  "Open MPI is found although Slurm's PMI_SIZE is set",
  () => {
    const env = { PMI_SIZE: '1', SLURM_LOCALID: '0', PATH: `${openMpi5}/bin:${process.env.PATH}` };
    expect(alone(env)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^1 Open MPI v5/),
    });
  },
  60_000,
);

test.skipIf(!mpich5)(
  'a job on MPICH 5 finds its library, and the standard interface is refused',
  async () => {
    const launcher = { name: 'MPICH 5', command: join(mpich5!, 'bin/mpirun'), flags: [] };
    expect(await runJob(launcher, 2, [program])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^2 MPICH 5.*\nUCX_MEM_EVENTS=no/),
    });
    const { status, stderr } = alone({
      ANISOGRID_MPI_LIBRARY: join(mpich5!, 'lib/libmpi_abi.so.1'),
    });
    expect([status, stderr]).toEqual([1, expect.stringContaining('whose handles differ')]);
  },
  60_000,
);
