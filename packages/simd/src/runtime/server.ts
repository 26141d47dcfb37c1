import { node, type Operator } from '../ir/node.js';
import { Int, int, type IntLike } from '../ir/scalars.js';
import { forever, intVariable, leaveIf, preventUnrolling, when } from '../ir/statements.js';
import { lazyModule } from '../wasm/module.js';
import { callKernel } from './runner.js';
import { control } from './tasks.js';

// About a fifth of a millisecond. Spinning answers sooner than sleeping, but takes the core from others.
const SPINS = 200_000;

/** Works on a shared word, here and once. */
function atomically(operator: Operator, word: number, ...values: IntLike[]): Int {
  const operands = [4 * word, ...values].map((value) => int(value).node);
  return intVariable(new Int(node('i32', operator, operands, [0])));
}

const read = (word: number): Int => atomically('atomicLoad', word);

/**
 * f(isWorker, epoch) claims tasks and has the runner, which is kernel 0, run them, until there have been none
 * for a while. A worker also returns when the epoch changes, and the caller when its job is done. In
 * JavaScript these loops would take a core from the first solves, for V8 to optimise them.
 */
export const serverModule = lazyModule('serve', (parameters) => {
  const [isWorker, epoch] = parameters.map((parameter) => new Int(parameter));
  const idle = intVariable(0);
  const runTask = (task: Int): void => {
    callKernel(int(0), [read(control.job), task, isWorker.times(control.heartbeat), 0, 0]);
    const wasLast = atomically('atomicSubtract', control.unfinished, 1).equals(1);
    when(wasLast.and(isWorker), () => atomically('notify', control.unfinished, 1));
    idle.set(0);
  };
  forever(() => {
    preventUnrolling();
    const ticket = read(control.ticket);
    const unclaimed = ticket.and(0xffff);
    leaveIf(isWorker.pick(read(control.epoch).differs(epoch), read(control.unfinished).not()));
    leaveIf(idle.set(idle.plus(1)).above(SPINS));
    when(unclaimed, () => {
      const found = atomically('compareExchange', control.ticket, ticket, ticket.minus(1));
      when(found.equals(ticket), () => runTask(unclaimed.minus(1)));
    });
  });
});
