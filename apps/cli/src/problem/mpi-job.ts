import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { connect, type World } from '@anisogrid/mpi';
import { start } from '@anisogrid/mpi/internal';
import { MAX_POINTS } from '@anisogrid/multigrid/internal';
import { loadDescription, loadPart, sourcesOf } from '@anisogrid/problem-file/internal';
import { formatShape, warn } from '../report.js';
import type { Place } from './place.js';

// Below this, a whole copy on every rank does no harm.
const valuesWorthAWarning = 2 ** 20;

function checkSize(shape: readonly number[], { size }: World): void {
  const planesPerRank = Math.floor(MAX_POINTS / product(shape.slice(1)));
  if (Math.ceil(shape[0] / size) <= planesPerRank) return;
  throw new InputError(
    `a slab of the grid ${formatShape(shape)} needs more than the 4 GiB that one rank can use; ` +
      (planesPerRank > 0
        ? `it takes at least ${Math.ceil(shape[0] / planesPerRank)} ranks, and more with coefficient fields`
        : 'only axis 0 is split, so put the longest axis first'),
  );
}

/** Refuses standard input, which only one rank has. */
function checkNotPiped(name: unknown): void {
  if (name === '-')
    throw new InputError('with --mpi every rank reads the input, so it must be a file and not "-"');
}

/** The job that this process is a rank of. `path` is its problem file. */
export async function openJob(path?: string): Promise<Place> {
  checkNotPiped(path);
  const [world, { lockstep }] = [await connect(), await start()];
  return {
    world,
    together: (work) => lockstep.run('together', {}, work),
    read: (description, part, options) =>
      world.together(() => {
        for (const { content } of sourcesOf(description)) checkNotPiped(content);
        if (description.matrix !== undefined) {
          if (world.size === 1) return loadDescription(description, options);
          throw new InputError(
            'a matrix cannot be split across ranks, since each would have to hold it whole',
          );
        }
        const slabOf = (shape: readonly number[]): { from: number; to: number } => {
          checkSize(shape, world);
          return world.slabOf(shape);
        };
        const onWhole = (source: unknown, values: number): void => {
          if (values > valuesWorthAWarning)
            warn(
              `every rank reads the whole of ${source}; from an .npy file each would read only its slab`,
            );
        };
        return loadPart(description, { ...part, slabOf, onWhole }, options);
      }),
  };
}
