import {
  add,
  defineKernel,
  type Expression,
  here,
  load,
  multiply,
  shifted,
  type Statement,
  store,
  subtract,
  sum,
  type Triple,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import { AXES, perAxis } from '../grid/grid.js';
import { runOnce } from '../grid/schedule.js';
import { POINTWISE, share, type Stage } from '../grid/stage.js';
import {
  coefficientAt,
  createStencil,
  isForward,
  type Link,
  type Stencil,
  type StoredStencil,
  storedStencil,
} from './stencil.js';
import {
  coarsePointsAt,
  coarseWriters,
  fineIndex,
  prolong,
  restrict,
  type Transfer,
  weightAt,
} from './transfer.js';
import { fill, residual } from './vectors.js';

// Longer functions take the optimising compiler longer than they ever run.
const MAX_TERMS_PER_KERNEL = 1600;

const plus = (a: Triple, b: Triple): Triple => perAxis((axis) => a[axis] + b[axis]);
const keyOf = ([a, b, c]: Triple): number => ((a + 512) * 1024 + b + 512) * 1024 + c + 512;

/** A fine point at which A·P's column for the coarse point J is not zero. */
interface ColumnEntry {
  readonly offset: Triple;
  /** The later coarse points that have a weight here, and the link to which each contributes. */
  readonly readers: readonly { neighbour: Triple; tap: number; link: number }[];
}

interface Pattern {
  readonly linkOffsets: readonly Triple[];
  readonly batches: readonly (readonly ColumnEntry[])[];
}

const patterns = new Map<string, Pattern>();

function findPattern(stencil: Stencil, transfer: Transfer): Pattern {
  const { coarse, dilation, taps } = transfer;
  const support = new Map<number, Triple>();
  for (const tap of taps) {
    support.set(keyOf(tap.offset), tap.offset);
    for (const coupling of stencil.couplings) {
      const offset = plus(tap.offset, coupling.offset);
      support.set(keyOf(offset), offset);
    }
  }

  const linkOffsets: Triple[] = [];
  const linkNumbers = new Map<number, number>();
  const batches: ColumnEntry[][] = [[]];
  let terms = 0;
  for (const [, offset] of [...support].sort(([a], [b]) => a - b)) {
    const readers: ColumnEntry['readers'][number][] = [];
    for (const [tap, { offset: reach }] of taps.entries()) {
      const neighbour = perAxis((axis) => (offset[axis] - reach[axis]) / dilation[axis]);
      const exists = (axis: number): boolean =>
        Number.isInteger(neighbour[axis]) &&
        (coarse.periodic[axis] || Math.abs(neighbour[axis]) < coarse.shape[axis]);
      if (!AXES.every(exists)) continue;
      // A whole turn around a short periodic axis leads back to the start.
      const linkOffset = perAxis((axis) =>
        neighbour[axis] % coarse.shape[axis] === 0 ? 0 : neighbour[axis],
      );
      if (!isForward(linkOffset)) continue;
      const link = linkNumbers.get(keyOf(linkOffset)) ?? linkOffsets.push(linkOffset) - 1;
      linkNumbers.set(keyOf(linkOffset), link);
      readers.push({ neighbour, tap, link });
    }
    if (readers.length === 0) continue;
    if (terms > MAX_TERMS_PER_KERNEL) {
      batches.push([]);
      terms = 0;
    }
    terms += readers.length + Math.min(taps.length, stencil.couplings.length) / 2;
    batches[batches.length - 1].push({ offset, readers });
  }
  return { linkOffsets, batches };
}

function batchStatements(
  stencil: Stencil,
  transfer: Transfer,
  batch: readonly ColumnEntry[],
  links: readonly Link[],
  isFirst: boolean,
): Statement[] {
  const weights = new Map(transfer.taps.map((tap) => [keyOf(tap.offset), weightAt(tap)]));
  const weight = (offset: Triple): Expression => weights.get(keyOf(offset)) ?? zero;

  /** −(A·P) at one fine point. Each flux is written from its earlier end, so both ends share it. */
  const inflow = (offset: Triple): Expression => {
    const gains: Expression[] = [];
    const losses = [
      multiply(coefficientAt(stencil.leak, fineIndex(transfer, offset)), weight(offset)),
    ];
    for (const coupling of stencil.couplings) {
      const other = plus(offset, coupling.offset);
      if (weight(offset) === zero && weight(other) === zero) continue;
      const conductance = coefficientAt(coupling.conductance, fineIndex(transfer, offset));
      const isLoss =
        weight(other) === zero || (weight(offset) !== zero && isForward(coupling.offset));
      const [from, to] = isLoss ? [offset, other] : [other, offset];
      (isLoss ? losses : gains).push(multiply(conductance, subtract(weight(from), weight(to))));
    }
    return subtract(sum(gains), sum(losses));
  };

  /** The imaginary part of −(A·P), which is that of PᵀA since A is Hermitian. */
  const skewInflow = (offset: Triple): Expression =>
    stencil.skew.reduce((total, { offset: step, entry, sign }) => {
      const term = multiply(
        coefficientAt(entry, fineIndex(transfer, offset)),
        weight(plus(offset, step)),
      );
      return sign > 0 ? subtract(total, term) : add(total, term);
    }, zero);

  const totals = new Map<View, Expression>();
  const accumulate = (field: View, term: Expression): void => {
    totals.set(field, add(totals.get(field) ?? (isFirst ? zero : load(field)), term));
  };
  for (const { offset, readers } of batch) {
    const [real, imaginary] = [inflow(offset), skewInflow(offset)];
    for (const { neighbour, tap, link } of readers) {
      const neighbourWeight = weightAt(transfer.taps[tap], shifted(here, neighbour));
      const { field, skewField } = links[link];
      accumulate(field, multiply(real, neighbourWeight));
      if (skewField) accumulate(skewField, multiply(imaginary, neighbourWeight));
    }
  }
  return [...totals].map(([field, value]) => store(field, value));
}

/** Vectors that `galerkin` may overwrite: three on the fine grid and one on the coarse. */
export interface GalerkinScratch {
  readonly fine: readonly [View, View, View];
  readonly coarse: View;
}

/** PᵀAP. */
export function galerkin(
  stencil: Stencil,
  transfer: Transfer,
  scratch: GalerkinScratch,
): StoredStencil {
  const { fine, coarse } = transfer;
  const { precision } = scratch.coarse;
  const reaches = perAxis(
    (axis) =>
      (coarse.periodic[axis] ? -1 : 1) * Math.min(coarse.shape[axis], coarse.halo[axis] + 1),
  );
  const name = `galerkin ${reaches} ${stencil.signature} ${transfer.signature}`;
  const pattern = patterns.get(name) ?? findPattern(stencil, transfer);
  if (patterns.size > 200) patterns.clear();
  patterns.set(name, pattern);

  const links = pattern.linkOffsets.map((offset) => ({
    offset,
    field: coarse.field(precision),
    skewField: stencil.skew.length > 0 ? coarse.field(precision) : undefined,
  }));
  const fields = links.flatMap(({ field, skewField }) =>
    skewField ? [field, skewField] : [field],
  );
  const loops = {
    views: [...fields, ...stencil.views, ...transfer.views],
    precision,
    columnStep: 1,
    runsOnce: true,
  };
  const parts = (links.length > 0 ? pattern.batches : []).map((batch, k) => ({
    call: defineKernel(fine.workspace, `${name} ${k}`, loops, () =>
      batchStatements(stencil, transfer, batch, links, k === 0),
    )(coarsePointsAt(transfer, POINTWISE)),
    anchor: fineIndex(transfer, POINTWISE),
  }));
  const multiplyOut: Stage = { grid: fine, parts, reach: POINTWISE };

  // The coarse row sums are PᵀA(P·1), which the kernels of the cycle can compute.
  const leakField = coarse.field(precision);
  const [u, b, r] = scratch.fine;
  runOnce(
    fill(coarse, scratch.coarse, -1),
    multiplyOut,
    fill(fine, u, 0),
    prolong(transfer, u, scratch.coarse, true),
    fill(fine, b, 0),
    residual(createStencil(fine, stencil.couplings, stencil.leak), [r], [b], [u]),
    ...restrict(transfer, leakField, r),
    ...fields.map((field) => share(coarse, field, coarseWriters(transfer))),
  );
  return storedStencil(coarse, links, leakField);
}
