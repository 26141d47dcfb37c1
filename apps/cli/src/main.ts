import { reportFailure } from './failure.js';
import { runProgram } from './program.js';

// `npm start` moves to the root of the checkout, but users' paths start where they typed it.
const { INIT_CWD, npm_lifecycle_event, npm_package_name } = process.env;
if (INIT_CWD && npm_lifecycle_event === 'start' && npm_package_name === 'anisogrid') {
  process.chdir(INIT_CWD);
}

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.once('error', async (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  const { fileError } = await import('@anisogrid/disk/internal');
  reportFailure(fileError('write', 'standard output', error));
});
// Later failures have the same cause, and one of standard error cannot be told to anybody.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

// Ctrl-C has no handler on purpose: one would wait for the running kernel, while the default
// ends the process at once. Only a draft of an output holds the signal back.
runProgram(process.argv.slice(2)).catch(reportFailure);
