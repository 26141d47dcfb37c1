// A matrix A as the conductances and leaks of W·A·W, for a diagonal W.
import {
  intsAt,
  linkBytes,
  reserve,
  reserveSites,
  type Rows,
  storeLink,
} from '@anisogrid/graph/internal';
import {
  addressVariable,
  type Int,
  intVariable,
  kernel,
  type Real,
  realVariable,
  repeatWhile,
  run,
  upward,
  when,
  type Workspace,
} from '@anisogrid/simd/internal';
import { refuseEntry } from '../../problem/matrix.js';
import { rowTimes } from './product.js';
import { COMPRESSED, forEntries, type StoredMatrix } from './stored.js';

// An entry may differ from its mirror image by this share of the geometric mean of its diagonal entries.
const ASYMMETRY = 1e-14;

const WRITE = {
  ...COMPRESSED,
  diagonal: 'reals',
  weights: 'reals',
  isWeighted: 'int',
  scale: 'real',
  /** Per row, where the search for the next mirror image begins. */
  cursors: 'ints',
  lengths: 'ints',
  leak: 'reals',
  links: 'address',
} as const;

/** Returns the bytes of the links, the weakest of them, and the first faulty entry's nodes, or `size`. */
const writeRows = kernel('rows of a matrix', WRITE, (the) => {
  const { size, diagonal, cursors, columns, weights, isWeighted } = the;
  const [link, weakest] = [addressVariable(the.links), realVariable(Infinity)];
  const fault = [intVariable(size), intVariable(size)];
  upward(0, size, (node) => {
    // A row's terms cancel to their last digits and beyond, so they are summed with twice as many.
    const [kept, lost] = rowTimes(the, node, weights, isWeighted);
    the.leak.set(node, kept.plus(lost).times(isWeighted.pickReal(weights.at(node), 1)));
    const [first, own] = [addressVariable(link), realVariable(diagonal.at(node))];
    forEntries(the, node, (neighbour, entry) => {
      const [at, end] = [
        intVariable(cursors.at(neighbour)),
        intVariable(the.pointers.at(neighbour.plus(1))),
      ];
      repeatWhile(at.below(end).and(columns.at(at).below(node)), () => at.add(1));
      const hasImage = intVariable(at.below(end).and(columns.at(at).equals(node)));
      cursors.set(neighbour, at.plus(hasImage));
      const image = realVariable(hasImage.pickReal(the.values.at(at), 0));
      const other = realVariable(diagonal.at(neighbour));
      // An entry that is too large exceeds the lesser of its diagonal entries, and is caught in that row.
      when(entry.differs(image).or(entry.abs().above(own)), () => {
        const exceeds = (value: Real, share: number): Int =>
          value
            .over(own)
            .times(value.over(other))
            .above(share ** 2);
        const isFaulty = exceeds(realVariable(entry.minus(image)), ASYMMETRY).or(
          exceeds(entry, 1 + 1e-12),
        );
        when(isFaulty.and(fault[0].equals(size)), () =>
          [node, neighbour].forEach((place, k) => fault[k].set(place)),
        );
      });
      const conductance = realVariable(entry.times(-0.5).minus(image.times(0.5)).times(the.scale));
      when(isWeighted, () =>
        conductance.set(conductance.times(weights.at(node).times(weights.at(neighbour)))),
      );
      when(hasImage.and(conductance.differs(0)).and(neighbour.differs(node)), () => {
        storeLink(link, neighbour, conductance, 'f64');
        link.add(linkBytes('f64'));
        when(conductance.abs().below(weakest), () => weakest.set(conductance.abs()));
      });
    });
    the.lengths.set(node, link.bytesFrom(first));
  });
  return [link.bytesFrom(the.links).toReal(), weakest, ...fault.map((place) => place.toReal())];
});

/** The rows of scale·W·A·W. `weights` is the address of W's diagonal; without it W is the identity. */
export function rowsOf(
  workspace: Workspace,
  matrix: StoredMatrix,
  weights?: number,
): Rows & { weakest: number } {
  const { size, entries, given } = matrix;
  const rows = {
    ...reserveSites(workspace, [1, 1, 1], size),
    lengths: reserve(workspace, 4 * size + 4),
    leak: reserve(workspace, 8 * size),
    links: reserve(workspace, linkBytes('f64') * entries),
  };
  const [[bytes], [weakest], [node], [neighbour]] = workspace.withScratch(() => {
    const cursors = reserve(workspace, 4 * size);
    workspace.words.copyWithin(cursors / 4, matrix.pointers / 4, matrix.pointers / 4 + size);
    const weighing = { weights: weights ?? rows.leak, isWeighted: Number(weights !== undefined) };
    return run(workspace, writeRows, [{ ...matrix, ...rows, ...weighing, cursors }]);
  });
  if (node < size) {
    const names = intsAt(workspace, matrix.rows, size);
    refuseEntry(given, names[node], names[neighbour], ASYMMETRY);
  }
  return { ...rows, size, precision: 'f64', pieces: [rows.links], bytes: [bytes], weakest };
}
