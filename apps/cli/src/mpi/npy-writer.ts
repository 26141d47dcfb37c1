import { randomInt } from 'node:crypto';
import {
  chmodSync,
  closeSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { encodeValues, writeNpyHeader } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { World } from '@anisogrid/mpi';
import type { Result } from '@anisogrid/multigrid';
import { fileError } from '@anisogrid/problem-file/internal';
import { isFile, targetOf } from '../files.js';

/** An .npy file, and this rank's slab of what it is to hold. */
export interface SlabOutput {
  path: string;
  result: Pick<Result, 'solution' | 'solutionImaginary'>;
}

interface Draft extends SlabOutput {
  draft: string;
  target: string;
  header: Uint8Array;
}

const valuesPerWrite = 2 ** 20;
const signals = ['SIGINT', 'SIGTERM'] as const;

function writing<Outcome>(path: string, work: () => Outcome): Outcome {
  try {
    return work();
  } catch (error) {
    throw fileError('write', path, error);
  }
}

function planDraft(output: SlabOutput, shape: readonly number[], token: number): Draft {
  const { path, result } = output;
  const target = targetOf(path);
  const draft = join(dirname(target), `.${basename(target)}.${token}.partial`);
  const header = writeNpyHeader(shape, { complex: result.solutionImaginary !== undefined });
  return { ...output, draft, target, header };
}

function openDraft({ path, draft }: Draft, rank: number): number {
  try {
    return openSync(draft, 'r+');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw fileError('write', path, error);
    throw new InputError(
      `cannot write ${path}: rank ${rank} does not see the file that rank 0 began; its folder must be shared by all ranks`,
    );
  }
}

async function writeSlab(draft: Draft, rank: number, offset: number): Promise<void> {
  const { path, header, result } = draft;
  const { solution, solutionImaginary } = result;
  const file = openDraft(draft, rank);
  try {
    let position = header.length + offset * (solutionImaginary ? 16 : 8);
    for (let start = 0; start < solution.length; start += valuesPerWrite) {
      const end = start + valuesPerWrite;
      const bytes = encodeValues(
        solution.subarray(start, end),
        solutionImaginary?.subarray(start, end),
      );
      for (let done = 0; done < bytes.length;) {
        done += writing(path, () =>
          writeSync(file, bytes, done, bytes.length - done, position + done),
        );
      }
      position += bytes.length;
      // Signals are delivered between two turns of the event loop.
      await setImmediate();
    }
    // A network file system may report a full disk only now.
    writing(path, () => fsyncSync(file));
  } finally {
    closeSync(file);
  }
}

function moveIntoPlace({ draft, target }: Draft): void {
  const earlier = statSync(target, { throwIfNoEntry: false });
  if (earlier) chmodSync(draft, earlier.mode);
  renameSync(draft, target);
}

/** Every rank writes its slabs into drafts, which rank 0 moves into place once all are whole. */
export async function writeSlabs(
  world: World,
  shape: readonly number[],
  outputs: readonly SlabOutput[],
): Promise<void> {
  if (outputs.length === 0) return;
  const [[token]] = await world.gather([randomInt(2 ** 32)]);
  const drafts = await world.together(() =>
    outputs.map((output) => writing(output.path, () => planDraft(output, shape, token))),
  );
  const onFirstRank = (step: (draft: Draft) => void): Promise<void> =>
    world.together(() => {
      for (const draft of world.rank === 0 ? drafts : []) writing(draft.path, () => step(draft));
    });
  const removeDrafts = (): void => {
    for (const { draft } of drafts) if (isFile(draft)) rmSync(draft, { force: true });
  };

  // The launcher ends the job with a signal, and whichever rank hears it first clears up.
  const interrupt = (signal: NodeJS.Signals): void => {
    removeDrafts();
    process.off(signal, interrupt);
    process.kill(process.pid, signal);
  };
  for (const signal of signals) process.on(signal, interrupt);
  try {
    await onFirstRank(({ draft, header }) => writeFileSync(draft, header, { flag: 'wx' }));
    await world.together(async () => {
      for (const draft of drafts) await writeSlab(draft, world.rank, world.slabOf(shape).offset);
    });
    await onFirstRank(moveIntoPlace);
  } catch (error) {
    removeDrafts();
    throw error;
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
  }
}
