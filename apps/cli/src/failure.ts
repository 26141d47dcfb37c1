import { CommanderError } from 'commander';

/** The exit statuses that scripts rely on, besides 0. */
export const exitStatus = { noAnswer: 1, badInput: 2 } as const;

/** Whether the user can mend an error by changing the input. */
export function isInputError(error: unknown): error is Error {
  return error instanceof Error && error.name === 'InputError';
}

/** Says on stderr that the accuracy asked for was not reached, and sets exit status 1. */
export function reportNoAnswer(message: string): void {
  process.stderr.write(`error: ${message}\n`);
  process.exitCode = exitStatus.noAnswer;
}

/** Turns whatever a command threw into a message and an exit status. */
export function reportFailure(error: unknown): void {
  if (isInputError(error)) {
    process.stderr.write(`error: ${error.message}\n`);
    process.exitCode = exitStatus.badInput;
  } else if (!(error instanceof Error)) {
    reportNoAnswer(String(error));
  } else if (/WebAssembly.*(out of memory|allocate (wasm )?memory)/i.test(error.message)) {
    // The libraries for HDF5 and linear programmes make memories of their own.
    const remedy =
      'under "ulimit -v", raise the limit or set NODE_OPTIONS=--disable-wasm-trap-handler';
    process.stderr.write(`error: there is no room for a WebAssembly memory; ${remedy}\n`);
    process.exitCode = exitStatus.badInput;
  } else if (error instanceof CommanderError) {
    // Commander has printed the help or its complaint already.
    process.exitCode = error.exitCode === 0 ? 0 : exitStatus.badInput;
  } else {
    // Anything else but a failure to converge is our fault, and the stack helps to find it.
    reportNoAnswer(error.name === 'ConvergenceError' ? error.message : String(error.stack));
  }
}
