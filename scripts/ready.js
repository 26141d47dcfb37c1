// `npm run ready` without the type declarations, which take most of its time and which nothing needs to run.
import { spawnSync } from 'node:child_process';

const { status } = spawnSync(
  process.execPath,
  [process.env.npm_execpath, 'run', '-s', 'ready', '--', ...process.argv.slice(2)],
  { stdio: 'inherit', env: { ...process.env, ANISOGRID_NO_TYPES: '1' } },
);
process.exit(status ?? 1);
