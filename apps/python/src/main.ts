// The process that the Python package keeps alive. It answers one request at a time.
import { ConvergenceError } from '@anisogrid/multigrid';
import { isRecord } from '@anisogrid/problem-file/internal';
import { Call, PULSE_MILLISECONDS, type Request } from './call.js';
import { operations } from './operations.js';
import { receive, send } from './pipes.js';
import { presented } from './results.js';
import { Scratch } from './scratch.js';
import { dropSolver } from './solvers.js';

// On Windows standard output carries the replies. Node would also make it non-blocking when a thread starts.
Object.defineProperty(process, 'stdout', { get: () => process.stderr });

/** An answer for Python. A record holds all that the files and the solver have said. */
function withRemarks(answer: unknown, call: Call): unknown {
  const value = presented(answer, call);
  return isRecord(value)
    ? { ...value, notes: [...call.notes], warnings: [...call.warnings] }
    : value;
}

function describeFailure(thrown: unknown, call: Call): object {
  const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (name === 'InputError') return { name, message };
  if (!(thrown instanceof ConvergenceError)) return { name, message: stack };
  return { name, message, result: withRemarks(thrown.result, call) };
}

async function answer(call: Call): Promise<object> {
  const pulses = setInterval(call.pulse, PULSE_MILLISECONDS);
  try {
    return { value: withRemarks((await operations[call.request.operation](call)) ?? null, call) };
  } catch (thrown) {
    return { error: describeFailure(thrown, call) };
  } finally {
    clearInterval(pulses);
  }
}

const scratch = new Scratch();
for (;;) {
  const request = (await receive(scratch)) as Request;
  if (request.operation === 'drop') {
    dropSolver(request.solver);
    continue;
  }
  const call = new Call(request, scratch);
  send({ ...(await answer(call)), warnings: [...call.warnings] });
  scratch.release();
}
