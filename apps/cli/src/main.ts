import { reportFailure } from './failure.js';
import { runProgram } from './program.js';

// `npm start` moves to the root of the checkout, but users' paths start where they typed it.
const { INIT_CWD, npm_lifecycle_event, npm_package_name } = process.env;
if (INIT_CWD && npm_lifecycle_event === 'start' && npm_package_name === 'anisogrid') {
  process.chdir(INIT_CWD);
}

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') reportFailure(error);
});

// Ctrl-C has no handler on purpose: one would wait for the running kernel, while the default
// ends the process at once. `writeOutputs` alone holds the signal back.
runProgram(process.argv.slice(2)).catch(reportFailure);
