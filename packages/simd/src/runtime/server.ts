import { Assembler, atomic, integer } from '../wasm/assembler.js';
import { control } from './tasks.js';

// About a fifth of a millisecond. Spinning answers sooner than sleeping, but takes the core from others.
const SPINS = 200_000;

let module: WebAssembly.Module | undefined;

function assemble(): WebAssembly.Module {
  const [runner, isWorker, epoch] = [0, 1, 2];
  const code = new Assembler(5);
  const [ticket, unclaimed, idle] = [0, 1, 2].map(() => code.integerLocal());
  const at = (word: number): Assembler => code.integer(4 * word);
  const read = (word: number): Assembler => at(word).atomic(atomic.load);

  const runTask = (): void => {
    read(control.job).get(unclaimed).integer(1).op(integer.subtract);
    code.get(isWorker).integer(control.heartbeat).op(integer.multiply);
    code.integer(0).integer(0).get(runner).callFromTable();
    at(control.unfinished).integer(1).atomic(atomic.subtract).integer(1).op(integer.equals);
    code.get(isWorker).op(integer.and);
    code.when(() => at(control.unfinished).integer(1).atomic(atomic.notify).set(idle));
    code.integer(0).set(idle);
  };

  code.forever(() => {
    code.preventUnrolling();
    read(control.ticket).tee(ticket).integer(0xffff).op(integer.and).set(unclaimed);
    read(control.epoch).get(epoch).op(integer.differs);
    read(control.unfinished).integer(0).op(integer.equals).get(isWorker).select().leaveIf();
    code.get(idle).integer(1).op(integer.add).tee(idle).integer(SPINS).op(integer.greaterThan);
    code.leaveIf();
    code.get(unclaimed).when(() => {
      at(control.ticket).get(ticket).get(ticket).integer(1).op(integer.subtract);
      code.atomic(atomic.compareExchange).get(ticket).op(integer.equals).when(runTask);
    });
  });
  return new WebAssembly.Module(code.module(true, 'serve'));
}

/**
 * f(runner, isWorker, epoch) claims tasks and has the kernel `runner` run them, until there have been none
 * for a while. A worker also returns when the epoch changes, and the caller when its job is done. In
 * JavaScript these loops would take a core from the first solves, for V8 to optimise them.
 */
export const serverModule = (): WebAssembly.Module => (module ??= assemble());
