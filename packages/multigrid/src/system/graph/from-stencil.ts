// The graph of a stored stencil's unknowns: for any offsets, on periodic axes, and across ranks.
import {
  type Block,
  conductanceAt,
  forLinks,
  type Graph,
  graphOf,
  linkBytes,
  localise,
  type pickUp,
  type Pin,
  reserve,
  reserveSites,
  runningSums,
  SITES,
  storeInts,
  storeLink,
  storeSite,
} from '@anisogrid/graph/internal';
import {
  AXES,
  type Grid,
  negated,
  runOnce,
  share,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import {
  addressAt,
  addressVariable,
  bind,
  fieldAt,
  type Int,
  intVariable,
  kernel,
  realVariable,
  run,
  type Storage,
  storageOf,
  storeReal,
  upward,
  type View,
  when,
} from '@anisogrid/simd/internal';
import { storeField } from '../links.js';
import { BOX, boxArguments, forPoints, listPoints } from '../points.js';
import type { GridSystem } from '../system.js';

export interface GridGraph {
  readonly graph: Graph;
  /** Per node, its offset in the grid. */
  readonly points: number;
  readonly pins: readonly Pin[];
  /** Set if a link or a leak is negative. */
  readonly isSigned: boolean;
}

/** Binds `pickUp` or `putDown` between a field and a vector u on its graph, whose nodes lie at `places`. */
export const copierFor =
  (grid: Grid, places: number, blocks: readonly Block[]) =>
  (copy: typeof pickUp, u: number, view: View): (() => void) => {
    const calls = blocks.map((block) => ({ ...block, places, u, field: grid.originOf(view) }));
    return bind(grid.workspace, copy, calls, view.precision).run;
  };

/** `names` gets 1 + each node's number through all ranks. */
const nameNodes = kernel(
  'name nodes',
  { size: 'int', first: 'int', points: 'ints', names: 'reals' },
  (the) =>
    upward(0, the.size, (node) =>
      the.names.set(the.points.at(node), node.plus(the.first).plus(1).toReal()),
    ),
);

// A coupling is five words: its offset, its field, and whether the neighbour holds the conductance.
const COUPLING_WORDS = 5;

const WRITE = {
  ...BOX,
  couplings: 'ints',
  couplingCount: 'int',
  /** Per coupling, what its flags stand for, or 1. */
  units: 'reals',
  names: 'reals',
  leakField: 'address',
  mayRepeat: 'int',
  ...SITES,
  lengths: 'ints',
  leak: 'reals',
  links: 'address',
} as const;

/** Returns the bytes of the links, and the number of negative values. */
const writeRows = kernel('rows of a stencil', WRITE, (the, precision: Storage) => {
  const [node, link, negatives] = [intVariable(0), addressVariable(the.links), intVariable(0)];
  forPoints(the, (point, slice, row, column) =>
    when(the.names.at(point).above(0), () => {
      const first = addressVariable(link);
      upward(0, the.couplingCount, (k) => {
        const word = (index: number): Int => the.couplings.at(k.times(COUPLING_WORDS).plus(index));
        const other = intVariable(
          the.bySlice
            .at(slice.plus(word(0)))
            .plus(the.byRow.at(row.plus(word(1))))
            .plus(the.byColumn.at(column.plus(word(2)))),
        );
        const conductance = realVariable(
          fieldAt(addressAt(the.couplings.address.plus(k.times(4 * COUPLING_WORDS)), 12), precision)
            .at(word(4).pick(other, point))
            .times(the.units.at(k)),
        );
        const neighbour = intVariable(the.names.at(other).toInt().minus(1));
        const isNew = intVariable(conductance.differs(0).and(neighbour.atLeast(0)));
        when(the.mayRepeat.and(isNew), () => {
          isNew.set(the.names.at(other).differs(the.names.at(point)));
          forLinks(first, link, 'f64', (known, _, at) =>
            when(known.equals(neighbour), () => {
              storeReal(at, 4, conductanceAt(at, 'f64').plus(conductance));
              isNew.set(0);
            }),
          );
        });
        storeLink(link, neighbour, conductance, 'f64');
        link.add(isNew.times(linkBytes('f64')));
        negatives.add(conductance.below(0));
      });
      the.lengths.set(node, link.bytesFrom(first));
      the.leak.set(node, fieldAt(the.leakField, precision === 'f32' ? 'f32' : 'f64').at(point));
      negatives.add(the.leak.at(node).below(0));
      storeSite(the, node, [slice, row, column]);
      node.add(1);
    }),
  );
  return [link.bytesFrom(the.links).toReal(), negatives.toReal()];
});

/** Without the system of the finest level, every point is a node and none is pinned. */
export function graphOfStencil(stencil: StoredStencil, system?: GridSystem): GridGraph {
  const { grid, links, leakField, radius } = stencil;
  const { workspace, ranks } = grid;
  const mark = workspace.mark();
  const box = boxArguments(grid);
  const names = grid.field('f64');
  const [listed, size] = listPoints(grid, system?.isFree ?? null);
  const firsts = runningSums(ranks.gather([size]).map(([count]) => count));
  const first = firsts[ranks.rank];
  run(workspace, nameNodes, [{ size, first, points: listed, names: grid.originOf(names) }]);
  workspace.withScratch(() => runOnce(share(grid, names)));
  const [memory, origin] = grid.open(names);
  const pins = (system?.parts?.pins ?? []).map(({ point, leak }) => ({
    node: memory[origin + point] - 1 - first,
    leak,
  }));

  const couplings = [
    ...links.flatMap(({ offset, field }) => [...negated(offset), grid.originOf(field), 1]),
    ...links.toReversed().flatMap(({ offset, field }) => [...offset, grid.originOf(field), 0]),
  ];
  const given = {
    couplings: storeInts(workspace, couplings),
    couplingCount: 2 * links.length,
    units: storeField(
      workspace,
      [...links, ...links.toReversed()].map(({ field }) => field.whenSet ?? 1),
    )[0],
    names: grid.originOf(names),
    leakField: grid.originOf(leakField),
    // On a short periodic axis two offsets lead to one point.
    mayRepeat: Number(
      AXES.some((axis) => grid.periodic[axis] && grid.shape[axis] <= 2 * radius[axis]),
    ),
  };
  const rows = {
    ...reserveSites(workspace, [box.slices, box.rows, box.columns], size),
    lengths: reserve(workspace, 4 * size + 4),
    leak: reserve(workspace, 8 * size),
    links: reserve(workspace, linkBytes('f64') * (size * given.couplingCount + 1)),
  };
  const [[bytes], [negatives]] = run(
    workspace,
    writeRows,
    [{ ...box, ...given, ...rows }],
    storageOf(links.at(0)?.field ?? leakField),
  );

  const written = {
    ...rows,
    size,
    precision: 'f64',
    pieces: [rows.links],
    bytes: [bytes],
  } as const;
  const [whole, points] = graphOf(workspace, written, mark, [listed, 4 * size]);
  const graph = localise(whole, ranks, firsts);
  return { graph, points, pins, isSigned: graph.halo.sum(negatives)[0] > 0 };
}
