// The graph of a medium's pieces, which is the Galerkin product for a constant on each.
import {
  accumulate,
  ACCUMULATOR,
  BLOCK,
  type Graph,
  graphOf,
  linkBytes,
  localise,
  reserve,
  reserveSites,
  SITES,
  storeLink,
  storeSite,
} from '@anisogrid/graph/internal';
import { AXES, type StoredStencil } from '@anisogrid/grid/internal';
import {
  addressVariable,
  fieldAt,
  int,
  type Int,
  intVariable,
  kernel,
  type LoopKernel,
  type Precision,
  real,
  realVariable,
  repeatWhile,
  run,
  type Storage,
  storageOf,
  upward,
  when,
} from '@anisogrid/simd/internal';
import {
  type Box,
  BOXES,
  CORNER_STEPS,
  byForm,
  findPieces,
  type Form,
  forBoxes,
  NO_PIECE,
} from './pieces.js';

// A piece has 24 faces at most towards other boxes, and 7 neighbours in its own.
const MOST_LINKS = 31;

const CONTRACT = {
  ...BOXES,
  ...BLOCK,
  ...SITES,
  ...ACCUMULATOR,
  ...({ links0: 'address', links1: 'address', links2: 'address', leaks: 'reals' } as const),
  /** What each axis's links are times, if they are flags. */
  ...({ unit0: 'real', unit1: 'real', unit2: 'real' } as const),
  isOdd: 'int',
  /** Per node: 16 times the offset of its box's first cell, and a bit for each red corner that it has. */
  redCells: 'ints',
  /** The same for the black corners. If they are not wanted, this is `redCells`. */
  blackCells: 'ints',
  lengths: 'ints',
  leak: 'reals',
  links: 'address',
} as const;

const pieceAt = (codes: Int, corner: number): Int => codes.shiftedRight(4 * corner).and(15);

/** Returns the bytes of the links. */
const contracting = (
  { axes, corners, reds }: Form,
  precision: Precision,
): LoopKernel<typeof CONTRACT, Storage> =>
  kernel('contract pieces', CONTRACT, (the, stored: Storage) => {
    const fields = [the.links0, the.links1, the.links2].map((field) => fieldAt(field, stored));

    const units = [the.unit0, the.unit1, the.unit2];
    const tables = [the.bySlice, the.byRow, the.byColumn];
    // From a box's low corners to the cells behind them.
    const behind = [the.sliceStep, the.rowStep, intVariable(1).minus(the.columnStep)];
    const [node, link] = [intVariable(the.from), addressVariable(the.links)];

    function addPiece(
      { at, indices, cells, isWhole }: Box,
      codes: Int,
      piece: Int,
      has: Int[],
    ): void {
      const own = intVariable(the.firsts.at(at).plus(piece));

      const owns = has.map((flag, corner) => (corner < 4 ? flag : intVariable(flag.and(isWhole))));
      const count = intVariable(0);
      accumulate(the, count, own, [real(0)]);
      /** Adds up some links along an axis, each at a cell and to a piece of the box whose first node is given. */
      const addLinks = (
        axis: number,
        first: Int,
        links: { cell: Int; isOwn: Int; to: Int }[],
      ): void => {
        const sizes = links.map(({ cell, isOwn }) =>
          realVariable(isOwn.toReal().times(fields[axis].at(cell))),
        );
        const ends = links.map(({ to }, k) => intVariable(sizes[k].above(0).shiftedLeft(to)));
        const [left, other] = [
          intVariable(ends.reduce<Int>((a, b) => a.or(b), int(0))),
          intVariable(0),
        ];
        repeatWhile(left, () => {
          const shares = sizes.map((size, k) =>
            size.times(ends[k].shiftedRight(other).and(1).toReal()),
          );
          const total = realVariable(shares.reduce((a, b) => a.plus(b)).times(units[axis]));
          accumulate(the, count, intVariable(left.and(1).pick(first.plus(other), own)), [total]);
          left.set(left.shiftedRight(1));
          other.add(1);
        });
      };
      for (const axis of axes) {
        const step = CORNER_STEPS[axis];
        const low = corners.filter((corner) => !(corner & step));
        for (const side of [-1, 1]) {
          const beside = intVariable(
            at
              .minus(tables[axis].at(indices[axis]))
              .plus(tables[axis].at(indices[axis].plus(side))),
          );
          const theirs = intVariable(the.codes.at(beside));
          const across = low.map((corner) => {
            const [near, far] = side < 0 ? [corner, corner + step] : [corner + step, corner];
            const cell = side < 0 ? cells[near].minus(behind[axis]) : cells[near];
            return { cell, isOwn: (axis === 0 ? has : owns)[near], to: pieceAt(theirs, far) };
          });
          addLinks(axis, the.firsts.at(beside), across);
        }
        // Most boxes are one piece.
        const within = low.map((corner) => ({
          cell: cells[corner],
          isOwn: has[corner].or(has[corner + step]).and(corner + step < 4 ? 1 : isWhole),
          to: has[corner].pick(pieceAt(codes, corner + step), pieceAt(codes, corner)),
        }));
        when(codes.and(0x77777777), () => addLinks(axis, own.minus(piece), within));
      }

      const row = addressVariable(link);
      upward(1, count, (k) => {
        storeLink(link, the.keys.at(k), the.sums.at(k), precision);
        link.add(linkBytes(precision));
      });
      the.lengths.set(node, link.bytesFrom(row));
      const leaks = corners.map((corner) => owns[corner].pickReal(the.leaks.at(cells[corner]), 0));
      the.leak.set(
        node,
        leaks.reduce((a, b) => a.plus(b)),
      );
      // In a box that begins at an odd slice, the other column is red.
      const wordOf = (isSwapped: Int): Int =>
        reds
          .map((corner, k) => isSwapped.pick(owns[corner ^ 1], owns[corner]).shiftedLeft(k))
          .reduce((a, b) => a.or(b), cells[0].times(16));
      the.blackCells.set(node, wordOf(the.isOdd.not()));
      the.redCells.set(node, wordOf(the.isOdd));
      storeSite(the, node, indices.with(0, indices[0].plus(the.firstSlice)));
      node.add(1);
    }

    forBoxes(the, (box) => {
      const { cells } = box;
      const [codes, piece] = [intVariable(the.codes.at(box.at)), intVariable(0)];
      // Per corner, a bit that stays set until its piece has been added.
      const left = intVariable(codes.xor(-1).and(0x11111111 * NO_PIECE));
      repeatWhile(left, () => {
        const has = cells.map((_, corner) => intVariable(pieceAt(codes, corner).equals(piece)));
        addPiece(box, codes, piece, has);
        has.forEach((flag, corner) => left.set(left.xor(flag.times(NO_PIECE * 16 ** corner))));
        piece.add(1);
      });
    });
    return [link.bytesFrom(the.links).toReal()];
  });

const contractInto = byForm((form) => ({
  f32: contracting(form, 'f32'),
  f64: contracting(form, 'f64'),
}));

/** Returns the graph, and the addresses of its nodes' cells: the red ones, and with two `colours` the black. */
export function graphOfPieces(
  stencil: StoredStencil,
  precision: Precision,
  colours: number,
): { graph: Graph; cells: number[] } {
  const { grid, links, leakField } = stencil;
  const { workspace, ranks } = grid;
  const mark = workspace.mark();
  const { boxes, blocks, firstNodes } = findPieces(stencil);
  const size = firstNodes[ranks.rank + 1] - firstNodes[ranks.rank];
  const accumulators = Array.from({ length: workspace.threads }, () => ({
    places: reserve(workspace, 4 * firstNodes[ranks.size]),
    keys: reserve(workspace, 4 * (MOST_LINKS + 2)),
    sums: reserve(workspace, 8 * (MOST_LINKS + 2)),
  }));
  const fields = AXES.map(
    (axis) => (links.find(({ offset }) => offset[axis] > 0) ?? links[0]).field,
  );
  const [links0, links1, links2] = fields.map((field) => grid.originOf(field));
  const [unit0, unit1, unit2] = fields.map((field) => field.whenSet ?? 1);
  const redCells = reserve(workspace, 4 * size * colours);
  const shared = {
    ...{ links0, links1, links2, unit0, unit1, unit2, leaks: grid.originOf(leakField) },
    isOdd: grid.slab[0] & 1,
    redCells,
    blackCells: redCells + 4 * size * (colours - 1),
    ...reserveSites(workspace, boxes.shape, size),
    lengths: reserve(workspace, 4 * size + 4),
    leak: reserve(workspace, 8 * size),
  };

  // Room for the most links would be several times what they take, so few blocks have it at once.
  const [pieces, bytes]: number[][] = [[], []];
  for (let first = 0; first < blocks.length; first += accumulators.length) {
    const start = workspace.mark();
    const calls = blocks.slice(first, first + accumulators.length).map((block, k) => ({
      ...{ ...block, ...shared, ...accumulators[k] },
      links: reserve(workspace, MOST_LINKS * linkBytes(precision) * (block.to - block.from)),
    }));
    const [written] = run(
      workspace,
      contractInto(grid)[precision],
      calls,
      storageOf(links[0].field),
    );
    pieces.push(
      ...workspace.compact(
        start,
        calls.map((call, k) => [[call.links, written[k]]]),
      ),
    );
    bytes.push(...written);
  }
  const rows = { ...shared, size, precision, pieces, bytes };
  const [own, first] = graphOf(workspace, rows, mark, [redCells, 4 * size * colours]);
  const cells = Array.from({ length: colours }, (_, colour) => first + 4 * size * colour);
  return { graph: localise(own, ranks, firstNodes), cells };
}
