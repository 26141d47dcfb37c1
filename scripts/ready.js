// `npm run ready` for those who only run things: quiet, and without the type declarations, which take most of its time.
import { execFile } from 'node:child_process';

const notice = setTimeout(() => console.error('Installing and building…'), 3000);
execFile(
  process.execPath,
  [process.env.npm_execpath, 'run', '-s', 'ready', '--', ...process.argv.slice(2)],
  { env: { ...process.env, ANISOGRID_NO_TYPES: '1' }, maxBuffer: Infinity },
  (error, stdout, stderr) => {
    clearTimeout(notice);
    if (!error) return;
    console.error(stdout + stderr || error.message);
    process.exitCode = 1;
  },
);
