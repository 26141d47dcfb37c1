// The pieces of a medium: within each box of two cells a side, those that strong links join.
import { GUIDING, runningSums, STRONG } from '@anisogrid/graph/internal';
import {
  coefficientAt,
  everywhere,
  Grid,
  perAxis,
  runOnce,
  share,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import {
  add,
  constant,
  defineKernel,
  type Expression,
  here,
  ifPositive,
  type Index,
  type Int,
  intVariable,
  kernel,
  load,
  max,
  multiply,
  one,
  repeatWhile,
  run,
  shifted,
  store,
  subtract,
  sum,
  type Symbols,
  type View,
  when,
} from '@anisogrid/simd/internal';
import { AS_BITS } from '../../system/parts/mark-runs.js';
import { BOX, boxArguments, forPoints, inBlocks } from '../../system/points.js';

/** A corner of a box is 4·slice + 2·row + column. */

export const CORNER_STEPS = [4, 2, 1];

/** The axes of memory along which a box has two cells, its corners, and those whose indices sum to an even number. */
export type Form = Record<'axes' | 'corners' | 'reds', readonly number[]>;

/** What `make` gives for the boxes of a plane, which has one row a slice, and for those of a volume. */
export function byForm<Made>(make: (form: Form) => Made): (grid: Grid) => Made {
  const plane = make({ axes: [0, 2], corners: [0, 1, 4, 5], reds: [0, 5] });
  const volume = make({ axes: [0, 1, 2], corners: [0, 1, 2, 3, 4, 5, 6, 7], reds: [0, 3, 5, 6] });
  return ({ shape }) => (shape[1] > 1 ? volume : plane);
}

/** Per axis, a bit for each corner at the box's low end. */
const LOW_CORNERS = [0x0f, 0x33, 0x55];
/** The piece of a cell without links. */
export const NO_PIECE = 8;

/** The grid of the boxes, and how its points lie among the cells. */
export const BOXES = {
  ...BOX,
  /** Of the first slice of the call: its index, and how many slices of cells the slab has from there on. */
  firstSlice: 'int',
  slicesLeft: 'int',
  sliceStep: 'int',
  rowStep: 'int',
  columnStep: 'int',
  /** Per box, four bits for each corner's piece. */
  codes: 'ints',
  /** Per box, its number of pieces; and then the first of their nodes, counted through all ranks. */
  firsts: 'ints',
} as const;

export interface Box {
  readonly at: Int;
  readonly indices: readonly Int[];
  /** The offsets of its corners among the cells. */
  readonly cells: readonly Int[];
  /** 0 at the end of a slab of odd thickness, where the upper corners repeat the lower. */
  readonly isWhole: Int;
}

export function forBoxes(the: Symbols<typeof BOXES>, visit: (box: Box) => void): void {
  forPoints(the, (at, slice, row, column) => {
    const isWhole = intVariable(slice.times(2).plus(1).below(the.slicesLeft));
    const inSlab = slice.plus(the.firstSlice).times(the.sliceStep).plus(row.times(the.rowStep));
    const steps = [intVariable(the.sliceStep.times(isWhole)), the.rowStep, the.columnStep];
    const first: Int = intVariable(inSlab.times(2).plus(column));
    const cells = Array.from({ length: 8 }, (_, corner) =>
      steps.reduce(
        (cell, step, axis) => (corner & CORNER_STEPS[axis] ? cell.plus(step) : cell),
        first,
      ),
    );
    visit({ at, indices: [slice, row, column], cells, isWhole });
  });
}

/**
 * A cell's mark has three groups of four bits. In the first, bit 0 is set if it has links, and the others for
 * its strong links ahead. The next two tell which of those links would guide this end, and the far one.
 */
const marking = defineKernel(
  'mark strong links',
  ({ stencil, marks }: { stencil: StoredStencil; marks: View }) => {
    const conducted = (at: Index): Expression =>
      sum(stencil.couplings.map(({ conductance }) => coefficientAt(conductance, at)));
    const bits = stencil.links.flatMap(({ offset, field }) => {
      const [own, far] = [conducted(here), conducted(shifted(here, offset))];
      const above = (share: number, size: Expression, group: number): Expression =>
        ifPositive(
          subtract(load(field), multiply(constant(share), size)),
          constant(2 << (offset.indexOf(1) + 4 * group)),
        );
      // The links of an image are all strong.
      const guides = field.whenSet ? [] : [above(GUIDING, own, 1), above(GUIDING, far, 2)];
      return [above(STRONG, max(own, far), 0), ...guides];
    });
    return [store(marks, add(constant(AS_BITS), sum([ifPositive(conducted(here), one), ...bits])))];
  },
);

/** Moves bit k of a byte to bit 4k. */
function spread(bits: Int): Int {
  const value = intVariable(bits);
  [0x000f000f, 0x03030303, 0x11111111].forEach((mask, k) =>
    value.set(value.or(value.shiftedLeft(12 >> k)).and(mask)),
  );
  return value;
}

const splitting = byForm(({ axes, corners }) =>
  kernel('find pieces', { ...BOXES, marks: 'ints' }, (the) =>
    forBoxes(the, ({ at, cells, isWhole }) => {
      // Each bit of a group gets a byte, with one bit for each corner.
      const bytesOf = (group: number): Int => {
        const bytes = corners.map((corner) =>
          the.marks
            .at(cells[corner])
            .shiftedRight(4 * group)
            .and(15)
            .times(0x204081)
            .and(0x01010101)
            .shiftedLeft(corner),
        );
        return intVariable(bytes.reduce((a, b) => a.or(b)).and(isWhole.pick(-1, 0x0f0f000f)));
      };
      const along = (bytes: Int, axis: number): Int =>
        bytes.shiftedRight(8 * axis + 8).and(LOW_CORNERS[axis]);
      const strong = bytesOf(0);
      const joins = axes.map((axis) => intVariable(along(strong, axis)));
      const left = intVariable(strong.and(255));
      const alone = intVariable(left);
      const leaveOut = (ends: Int): void => void alone.set(alone.and(ends.xor(255)));
      joins.forEach((joined, k) => leaveOut(joined.or(joined.shiftedLeft(CORNER_STEPS[axes[k]]))));
      // A cell that is alone follows one guide, and so cannot tie two pieces together.
      when(alone, () => {
        const [near, far] = [bytesOf(1), bytesOf(2)];
        axes.forEach((axis, k) => {
          const step = CORNER_STEPS[axis];
          const ahead = intVariable(along(near, axis).and(alone));
          const back = intVariable(along(far, axis).and(alone.shiftedRight(step)));
          joins[k].set(joins[k].or(ahead).or(back));
          leaveOut(ahead.or(back.shiftedLeft(step)));
        });
      });
      const [codes, count] = [intVariable(spread(left.xor(255)).times(NO_PIECE)), intVariable(0)];
      repeatWhile(left, () => {
        const [members, before] = [intVariable(left.and(left.times(-1))), intVariable(0)];
        repeatWhile(members.differs(before), () => {
          before.set(members);
          joins.forEach((joined, k) => {
            const step = CORNER_STEPS[axes[k]];
            const ahead = members.and(joined).shiftedLeft(step);
            members.set(members.or(ahead).or(members.shiftedRight(step).and(joined)));
          });
        });
        codes.add(spread(members).times(count));
        left.set(left.and(members.xor(255)));
        count.add(1);
      });
      the.codes.set(at, isWhole.pick(codes, codes.and(0xffff).times(0x10001)));
      the.firsts.set(at, count);
    }),
  ),
);

const counting = kernel('count pieces', { ...BOXES, first: 'int', numbers: 'int' }, (the) => {
  const next = intVariable(the.first);
  forPoints(the, (at) => {
    const count = intVariable(the.firsts.at(at));
    the.firsts.set(at, the.numbers.pick(next, count));
    next.add(count);
  });
  return [next.toReal()];
});

export interface Pieces {
  readonly boxes: Grid;
  /** The arguments of each block of boxes, with its nodes [from, to) on this rank. */
  readonly blocks: readonly Record<keyof typeof BOXES | 'from' | 'to', number>[];
  /** Per rank, its first node; and then the number of all. */
  readonly firstNodes: readonly number[];
}

/** The stencil must have one link along each of two or three axes. All that this allocates is scratch. */
export function findPieces(stencil: StoredStencil): Pieces {
  const { grid } = stencil;
  const { workspace, ranks, steps, slab, periodic } = grid;
  const layers = grid.owners.slice(1).map((to, rank) => Math.ceil((to - grid.owners[rank]) / 2));
  const owners = runningSums(layers);
  const shape = perAxis((axis) =>
    axis === 0 ? owners[ranks.size] : Math.ceil(grid.shape[axis] / 2),
  );
  const boxes = new Grid(workspace, { shape, halo: grid.halo, periodic, owners }, ranks);
  const fields = [boxes.field('f32'), boxes.field('f32')];
  const [codes, firsts] = fields.map((field) => boxes.originOf(field));
  const [sliceStep, rowStep, columnStep] = steps;
  const calls = inBlocks(boxArguments(boxes)).map((block) => ({
    ...{ ...block, codes, firsts, sliceStep, rowStep, columnStep },
    slicesLeft: slab[1] - slab[0] - 2 * block.firstSlice,
  }));
  workspace.withScratch(() => {
    const marks = grid.field('f32');
    const { precision } = stencil.links[0].field;
    runOnce(
      everywhere(grid, marking({ stencil, marks: grid.withoutGhosts(marks) }), { precision }),
    );
    run(
      workspace,
      splitting(grid),
      calls.map((call) => ({ ...call, marks: grid.originOf(marks) })),
    );
  });

  const count = (first: (block: number) => number, numbers: number): number[] =>
    run(
      workspace,
      counting,
      calls.map((call, k) => ({ ...call, first: first(k), numbers })),
    )[0];
  const own = runningSums(count(() => 0, 0));
  const firstNodes = runningSums(ranks.gather([own[calls.length]]).map(([size]) => size));
  count((block) => firstNodes[ranks.rank] + own[block], 1);
  runOnce(...fields.map((field) => share(boxes, field)));
  const blocks = calls.map((call, k) => ({ ...call, from: own[k], to: own[k + 1] }));
  return { boxes, blocks, firstNodes };
}
