// The finest level of a medium on its grid, and the graph of its pieces below. Sweeps on the grid run in
// vector instructions, and a piece never joins cells that the medium keeps apart.
import { BLOCK, bindCorrection, blocksOf, each } from '@anisogrid/graph/internal';
import {
  colouredSweep,
  diagonalOf,
  everywhere,
  fill,
  neighbourSum,
  onHost,
  reciprocal,
  redBoxes,
  residual,
  share,
  type Stencil,
  type Step,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import {
  add,
  type Address,
  addressVariable,
  bind,
  bytesOf,
  defineKernel,
  type Int,
  intVariable,
  kernel,
  load,
  multiply,
  type Precision,
  realAt,
  realVariable,
  store,
  storeReal,
  subtract,
  type Symbols,
  upward,
  type View,
} from '@anisogrid/simd/internal';
import type { Plan } from '../../plan/plan.js';
import { graphLevels, summariseGraph } from '../../system/graph/levels.js';
import type { GridSystem } from '../../system/system.js';
import { allocateFinest, fillFinest } from '../finest.js';
import type { GridLevels } from '../grid-levels.js';
import { Interior } from '../interior.js';
import { withWalls } from './walls.js';
import { byForm, CORNER_STEPS } from './pieces.js';
import { graphOfPieces } from './piece-graph.js';

// Sweeps on the grid cost little beside the rest of a step.
const SWEEPS = 3;
// An image has no islands, whose constants a large correction would overshoot.
const IMAGE_WEIGHT = 1.8;
// Below this contrast a coarse guess is seldom better than others.
const GUESSED_CONTRAST = 1000;

const TRANSFER = {
  ...BLOCK,
  /** Per node, its cells of one colour, as piece-graph.ts has them. */
  cells: 'ints',
  /** In a field: the first box's corners of that colour. */
  ...({ first0: 'address', first1: 'address', first2: 'address', first3: 'address' } as const),
  coarse: 'reals',
  weight: 'real',
  adds: 'int',
  /** Stands in for the corners that a piece lacks. */
  nowhere: 'address',
} as const;

const transfers = byForm(({ reds }) => {
  const forNodes = (
    the: Symbols<typeof TRANSFER>,
    precision: Precision,
    visit: (node: Int, places: Address[]) => void,
  ): void =>
    upward(the.from, the.to, (node) => {
      const word = intVariable(the.cells.at(node));
      const offset = intVariable(word.shiftedRight(4).times(bytesOf(precision)));
      const firsts = [the.first0, the.first1, the.first2, the.first3].slice(0, reds.length);
      const placeOf = (first: Address, k: number): Address =>
        addressVariable(word.and(1 << k).pickAddress(first.plus(offset), the.nowhere.plus(8 * k)));
      visit(node, firsts.map(placeOf));
    });
  const restrict = kernel('restrict to pieces', TRANSFER, (the, precision) =>
    forNodes(the, precision, (node, places) =>
      the.coarse.set(
        node,
        places
          .map((place) => realAt(place, 0, precision))
          .reduce((a, b) => a.plus(b), the.adds.pickReal(the.coarse.at(node), 0)),
      ),
    ),
  );
  const prolong = kernel('prolong from pieces', TRANSFER, (the, precision) =>
    forNodes(the, precision, (node, places) => {
      const value = realVariable(the.coarse.at(node).times(the.weight));
      for (const place of places)
        storeReal(place, 0, realAt(place, 0, precision).plus(value), precision);
    }),
  );
  return { reds, restrict, prolong };
});

type Sweep = { stencil: Stencil } & Record<'z' | 'r', View>;

// After a sweep only the red points have a residual. It takes the place of z there, to spare a vector.
const restoreRed = defineKernel('restore red', ({ stencil, z, r }: Sweep) => {
  const inflow = add(load(r), neighbourSum(stencil.couplings, z));
  return [store(z, multiply(reciprocal(diagonalOf(stencil)), subtract(inflow, load(z))))];
});

export function boxLevels(
  system: GridSystem,

  plan: Plan,
  precision: Precision,
  isComplex: boolean,
): GridLevels {
  const { grid } = system.frame;
  const { workspace, slab } = grid;

  const finest = allocateFinest(system, precision, true);
  const isExact = fillFinest(system, finest);
  const pinned = finest.pinned as StoredStencil;
  const isImage = pinned.links[0].field.whenSet !== undefined;
  const guesses = !isImage && system.contrast > GUESSED_CONTRAST;
  const { graph, cells } = graphOfPieces(pinned, precision, guesses ? 2 : 1);
  const { levels } = graphLevels(
    graph,
    { pins: [], isSigned: false, contrast: system.contrast },
    plan.settings,
  );
  const correction = bindCorrection(graph, levels);

  // These come last, where the pages of the set-up's scratch are used again.
  const [zs, rs] = [0, 1].map(() =>
    Array.from({ length: isComplex ? 2 : 1 }, () => grid.field(precision)),
  );
  const interior = Interior.of(system);
  const operator =
    isImage && precision === 'f32' ? withWalls(finest.operator as StoredStencil) : finest.operator;
  const stencil = interior?.isClear([]) ? interior.without(operator) : operator;
  const { reds: corners, restrict, prolong } = transfers(grid);
  const transfer = (loops: typeof restrict, z: View, colour = 0, weight = 1): Step => {
    const coarse = loops === restrict ? correction.b : correction.u;
    const [first0, first1, first2 = 0, first3 = 0] = corners.map((corner) => {
      const [slice, row, column] = CORNER_STEPS.map((step) => Number((corner & step) > 0));
      const offset = grid.offset(slab[0] + slice, row, column ^ (slab[0] & 1) ^ colour);
      return grid.originOf(z) + bytesOf(precision) * offset;
    });
    const shared = {
      cells: cells[colour],
      first0,
      first1,
      first2,
      first3,
      coarse,
      weight,
      adds: colour,
    };
    const calls = each(blocksOf(graph), shared).map((call) => ({
      ...call,
      nowhere: workspace.allocate(32),
    }));
    return onHost(bind(workspace, loops, calls, precision).run);
  };
  const reds = redBoxes(stencil) ?? [];

  const sweeps = (backward: boolean): Step[] =>
    Array.from({ length: SWEEPS }, (_, k) =>
      colouredSweep(
        { stencil, u: zs, b: rs, weight: null },
        { backward, fromZero: k === 0 && !backward },
      ),
    ).flat();
  const correct = (z: View, part: number): Step[] => [
    transfer(restrict, z),
    everywhere(grid, restoreRed({ stencil, z, r: rs[part] }), { precision }, reds),
    onHost(correction.solve),
    transfer(prolong, z, 0, isImage ? IMAGE_WEIGHT : correction.weight),
    share(grid, z),
  ];
  const inBothColours = (loops: typeof restrict): Step[] =>
    [0, 1].map((colour) => transfer(loops, zs[0], colour));
  return {
    ...{ z: zs, r: rs, operator, isExact: isExact && !isImage, isLinear: true, seesIslands: true },
    descent: [...sweeps(false), residual(stencil, zs, rs, zs, reds)],
    rest: [...zs.flatMap(correct), ...sweeps(true)],
    guess: guesses
      ? [
          ...inBothColours(restrict),
          onHost(correction.guess),
          fill(grid, zs[0], 0),
          ...inBothColours(prolong),
        ]
      : undefined,
    summarise: () => [
      {
        shape: [...plan.shape],
        dilation: plan.shape.map(() => 2),
        transfer: 'aggregation',
        smoother: 'red-black',
        sweeps: { before: SWEEPS, after: SWEEPS },
      },
      ...summariseGraph(levels, [levels.at(0)?.nodes ?? 0]),
    ],
    refill: () => false,
  };
}
