// The finest level of a medium on its grid, and the graph of its pieces below. Sweeps on the grid run in
// vector instructions, and a piece never joins cells that the medium keeps apart.
import { BLOCK, bindCorrection, blocksOf, each } from '@anisogrid/graph/internal';
import {
  colouredSweep,
  diagonalOf,
  everywhere,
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
import { CORNER_STEPS } from './pieces.js';
import { graphOfPieces, RED_CORNERS } from './piece-graph.js';

// Sweeps on the grid cost little beside the rest of a step, and least for an image. That also has no
// islands, whose constants a large correction would overshoot.
const IMAGE = { count: 3, weight: 1.8 };

const TRANSFER = {
  ...BLOCK,
  redCells: 'ints',
  /** In a field: the red corners of the first box. */
  ...({ red0: 'address', red1: 'address', red2: 'address', red3: 'address' } as const),
  coarse: 'reals',
  weight: 'real',
  /** Takes what is stored for the corners that a piece lacks. */
  nowhere: 'address',
} as const;

function forRedCells(
  the: Symbols<typeof TRANSFER>,
  precision: Precision,
  visit: (node: Int, corners: { place: Address; isOwn: Int }[]) => void,
): void {
  upward(the.from, the.to, (node) => {
    const word = intVariable(the.redCells.at(node));
    const offset = intVariable(word.shiftedRight(4).times(bytesOf(precision)));
    const corners = [the.red0, the.red1, the.red2, the.red3].map((first, k) => ({
      place: first.plus(offset),
      isOwn: word.and(1 << k),
    }));
    visit(node, corners);
  });
}

const restrict = kernel('restrict to pieces', TRANSFER, (the, precision) => {
  storeReal(the.nowhere, 0, 0);
  forRedCells(the, precision, (node, corners) => {
    const [a, b, c, d] = corners.map(({ place, isOwn }) =>
      realAt(isOwn.pickAddress(place, the.nowhere), 0, precision),
    );
    the.coarse.set(node, a.plus(b).plus(c.plus(d)));
  });
});

const prolong = kernel('prolong from pieces', TRANSFER, (the, precision) =>
  forRedCells(the, precision, (node, corners) => {
    const value = realVariable(the.coarse.at(node).times(the.weight));
    corners.forEach(({ place, isOwn }, k) => {
      const target = addressVariable(isOwn.pickAddress(place, the.nowhere.plus(8 * k)));
      storeReal(target, 0, realAt(target, 0, precision).plus(value), precision);
    });
  }),
);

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
): GridLevels {
  const { grid } = system.frame;
  const { workspace, slab } = grid;

  const finest = allocateFinest(system, precision, true);
  const isExact = fillFinest(system, finest);
  const pinned = finest.pinned as StoredStencil;
  const { graph, redCells } = graphOfPieces(pinned, precision);
  const { levels } = graphLevels(
    graph,
    { pins: [], isSigned: false, contrast: system.contrast },
    plan.settings,
  );
  const correction = bindCorrection(graph, levels);

  // These come last, where the pages of the set-up's scratch are used again.
  const [z, r] = [grid.field(precision), grid.field(precision)];
  const isImage = pinned.links[0].field.whenSet !== undefined;
  const interior = Interior.of(system);
  const operator =
    isImage && precision === 'f32' ? withWalls(finest.operator as StoredStencil) : finest.operator;
  const stencil = interior?.isClear([]) ? interior.without(operator) : operator;
  const [red0, red1, red2, red3] = RED_CORNERS.map((corner) => {
    const [slice, row, column] = CORNER_STEPS.map((step) => Number((corner & step) > 0));
    return (
      grid.originOf(z) +
      bytesOf(precision) * grid.offset(slab[0] + slice, row, column ^ (slab[0] & 1))
    );
  });
  const { count, weight } = isImage ? IMAGE : { count: 2, weight: correction.weight };
  const transfer = (loops: typeof restrict, coarse: number): (() => void) => {
    const shared = { redCells, red0, red1, red2, red3, coarse, weight };
    const calls = each(blocksOf(graph), shared).map((call) => ({
      ...call,
      nowhere: workspace.allocate(32),
    }));
    return bind(workspace, loops, calls, precision).run;
  };
  const reds = redBoxes(stencil) ?? [];

  const sweep = (backward: boolean, fromZero = false): Step[] =>
    colouredSweep({ stencil, u: [z], b: [r], weight: null }, { backward, fromZero });
  const sweeps = (backward: boolean): Step[] =>
    Array.from({ length: count }, (_, k) => sweep(backward, k === 0 && !backward)).flat();
  return {
    ...{
      z: [z],
      r: [r],
      operator,
      isExact: isExact && !isImage,
      isLinear: true,
      seesIslands: true,
    },
    descent: [...sweeps(false), residual(stencil, [z], [r], [z], reds)],
    rest: [
      onHost(transfer(restrict, correction.b)),
      everywhere(grid, restoreRed({ stencil, z, r }), { precision }, reds),
      onHost(correction.solve),
      onHost(transfer(prolong, correction.u)),
      share(grid, z),
      ...sweeps(true),
    ],
    summarise: () => [
      {
        shape: [...plan.shape],
        dilation: [2, 2, 2],
        transfer: 'aggregation',
        smoother: 'red-black',
        sweeps: { before: count, after: count },
      },
      ...summariseGraph(levels, [levels.at(0)?.nodes ?? 0]),
    ],
    refill: () => false,
  };
}
