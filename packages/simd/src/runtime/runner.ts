import { Assembler, integer } from '../wasm/assembler.js';
import { canShareMemory } from './threads.js';
import { SHARE_WORDS, WAVE_WORDS } from './waves.js';

let module: WebAssembly.Module | undefined;

/** f(job, task, heartbeat), of word addresses. It calls kernels through the table `e.t`. */
function assemble(): WebAssembly.Module {
  const [job, task, heartbeat] = [0, 1, 2];
  const code = new Assembler(5);
  const [wave, lastWave, share, lastShare, front, lastFront, lag, from, to, other] = Array.from(
    { length: 10 },
    () => code.integerLocal(),
  );
  const ofWave = (name: (typeof WAVE_WORDS)[number]): Assembler =>
    code.get(wave).loadInteger(4 * WAVE_WORDS.indexOf(name));
  const ofShare = (name: (typeof SHARE_WORDS)[number]): Assembler =>
    code.get(share).loadInteger(4 * SHARE_WORDS.indexOf(name));
  const toBytes = (): Assembler => code.integer(4).op(integer.multiply);
  /** Turns a count of words from the job's start into an address. */
  const inJob = (): Assembler => {
    code.get(job).op(integer.add);
    return toBytes();
  };
  /** Replaces a local with the number on the stack, if that compares so with it. */
  const keep = (local: number, comparison: number): Assembler =>
    code.set(other).get(other).get(local).get(other).get(local).op(comparison).select().set(local);
  /** Turns a place along the slices into the number of the share's iterations before it. */
  const toIterations = (local: number): void => {
    ofShare('start');
    keep(local, integer.greaterThan).get(local);
    ofShare('start').op(integer.subtract);
    ofShare('pitch').op(integer.add).integer(1).op(integer.subtract);
    ofShare('pitch').op(integer.divide).set(local);
  };
  const edge = (at: 'from' | 'to'): Assembler => {
    ofWave(at);
    return ofWave(`${at}Slope`).get(lag).op(integer.multiply).op(integer.add);
  };
  /** Addresses above 2 GiB are negative, so loops over them end on equality. */
  const until = (address: number, end: number, words: number, body: () => void): void => {
    const goesOn = (): Assembler => code.get(address).get(end).op(integer.differs);
    goesOn().when(() =>
      code.repeat(() => {
        body();
        code
          .get(address)
          .integer(4 * words)
          .op(integer.add)
          .set(address);
        goesOn();
      }),
    );
  };

  const takeTurn = (): void => {
    ofShare('lag').set(lag);
    code.get(front).get(lag).op(integer.subtract).set(from).get(from);
    ofWave('stride').op(integer.add).set(to);
    edge('from');
    keep(from, integer.greaterThan);
    edge('to');
    keep(to, integer.lessThan);
    toIterations(from);
    toIterations(to);
    ofShare('count');
    keep(to, integer.lessThan);
    code.get(from).get(to).op(integer.lessThan);
    code.when(() => {
      ofShare('block').get(from).get(to);
      for (const name of ['rowFrom', 'rowTo', 'kernel'] as const) ofShare(name);
      code.callFromTable();
    });
  };

  [wave, lastWave].forEach((local, next) => {
    code.get(task);
    inJob().loadInteger(4 * next);
    inJob().set(local);
  });
  code.get(heartbeat);
  toBytes().set(heartbeat);
  until(wave, lastWave, WAVE_WORDS.length, () => {
    ofWave('lastShare');
    inJob().set(lastShare);
    ofWave('from').set(front);
    ofWave('lastFront').set(lastFront);
    code.repeat(() => {
      ofWave('firstShare');
      inJob().set(share);
      until(share, lastShare, SHARE_WORDS.length, takeTurn);
      code
        .get(heartbeat)
        .when(() =>
          code
            .get(heartbeat)
            .get(heartbeat)
            .loadInteger(0)
            .integer(1)
            .op(integer.add)
            .storeInteger(0),
        );
      ofWave('stride').get(front).op(integer.add).set(front);
      code.get(front).get(lastFront).op(integer.lessThan);
    });
  });
  return new WebAssembly.Module(code.module(canShareMemory, 'run task'));
}

/** The module that runs one task of a job. In JavaScript its loop would be slow until a solve was over. */
export const runnerModule = (): WebAssembly.Module => (module ??= assemble());
