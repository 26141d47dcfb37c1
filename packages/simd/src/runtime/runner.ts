import { intAt, storeInt } from '../ir/buffers.js';
import { append, node } from '../ir/node.js';
import { Address, Int, int, type IntLike } from '../ir/scalars.js';
import { addressVariable, intVariable, repeat, stride, when } from '../ir/statements.js';
import { lazyModule } from '../wasm/module.js';
import { SHARE_WORDS, WAVE_WORDS } from './waves.js';

/** Calls the kernel that has this number in the thread's table. */
export function callKernel(number: Int, parameters: readonly IntLike[]): void {
  const operands = [...parameters, number].map((value) => int(value).node);
  append(node('any', 'call', operands, [0]));
}

const addressOfWord = (word: IntLike): Address => new Address(int(word).times(4).node);

const recordAt = <Name extends string>(at: Address, names: readonly Name[]): Record<Name, Int> =>
  Object.fromEntries(names.map((name, k) => [name, intAt(at, 4 * k)])) as Record<Name, Int>;

const least = (a: Int, b: Int): Int => intVariable(a.below(b).pick(a, b));
const greatest = (a: Int, b: Int): Int => intVariable(a.above(b).pick(a, b));

/**
 * f(job, task, heartbeat) runs one task of a job; the first and last are numbers of words. In JavaScript
 * its loop would be slow until a solve was over.
 */
export const runnerModule = lazyModule('run task', (parameters) => {
  const [job, task, heartbeat] = parameters.map((parameter) => new Int(parameter));
  const inJob = (words: Int): Address => addressOfWord(job.plus(words));
  const [first, end] = [0, 4].map((offset) => inJob(intAt(inJob(task), offset)));
  const beats = addressVariable(addressOfWord(heartbeat));

  stride(first, end, 4 * WAVE_WORDS.length, (waveAt) => {
    const wave = recordAt(waveAt, WAVE_WORDS);
    const front = intVariable(wave.from);
    const takeTurn = (shareAt: Address): void => {
      const { kernel, block, count, rowFrom, rowTo, start, pitch, lag } = recordAt(
        shareAt,
        SHARE_WORDS,
      );
      const iterationsBefore = (place: Int): Int =>
        intVariable(greatest(place, start).minus(start).plus(pitch).minus(1).over(pitch));
      const own = front.minus(lag);
      const low = greatest(own, wave.from.plus(wave.fromSlope.times(lag)));
      const high = least(own.plus(wave.stride), wave.to.plus(wave.toSlope.times(lag)));
      const [from, to] = [iterationsBefore(low), least(iterationsBefore(high), count)];
      when(from.below(to), () => callKernel(kernel, [block, from, to, rowFrom, rowTo]));
    };
    repeat(() => {
      stride(inJob(wave.firstShare), inJob(wave.lastShare), 4 * SHARE_WORDS.length, takeTurn);
      when(heartbeat, () => storeInt(beats, 0, intAt(beats).plus(1)));
      front.add(wave.stride);
    }, front.below(wave.lastFront));
  });
});
