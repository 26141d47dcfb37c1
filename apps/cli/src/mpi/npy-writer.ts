import { randomInt } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { Draft } from '@anisogrid/disk/internal';
import { writeNpyHeader } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { World } from '@anisogrid/mpi';
import type { Result } from '@anisogrid/multigrid';
import { isFile } from '../files.js';
import { valuePieces } from '../npy-pieces.js';

/** An .npy file, and this rank's slab of what it is to hold. */
export interface SlabOutput {
  path: string;
  result: Pick<Result, 'solution' | 'solutionImaginary'>;
}

async function writeSlab(
  draft: Draft,
  position: number,
  { solution, solutionImaginary }: SlabOutput['result'],
): Promise<void> {
  for (const bytes of valuePieces({ data: solution, imaginary: solutionImaginary })) {
    draft.writeAt(position, bytes);
    position += bytes.length;
    // Signals are delivered between two turns of the event loop.
    await setImmediate();
  }
}

/** Every rank writes its slabs into drafts, which rank 0 moves into place once all are whole. */
export async function writeSlabs(
  world: World,
  shape: readonly number[],
  outputs: readonly SlabOutput[],
): Promise<void> {
  if (outputs.length === 0) return;
  const [[token]] = await world.gather([randomInt(2 ** 32)]);
  const headers = outputs.map(({ result }) =>
    writeNpyHeader(shape, { complex: result.solutionImaginary !== undefined }),
  );
  const drafts: Draft[] = [];
  try {
    await world.together(() =>
      outputs.forEach(({ path }, index) => {
        drafts.push(new Draft(path, `${token}-${index}`));
        if (world.rank === 0) drafts[index].append(headers[index]);
      }),
    );
    await world.together(async () => {
      for (const [index, { path, result }] of outputs.entries()) {
        if (!isFile(drafts[index].place)) {
          throw new InputError(
            `cannot write ${path}: rank ${world.rank} does not see the file that rank 0 began; its folder must be shared by all ranks`,
          );
        }
        const offset = world.slabOf(shape).offset * (result.solutionImaginary ? 16 : 8);
        await writeSlab(drafts[index], headers[index].length + offset, result);
      }
    });
    await world.together(() => (world.rank === 0 ? Draft.commit(drafts) : undefined));
  } finally {
    for (const draft of drafts) draft.discard();
  }
}
