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
  structureOf,
  subtract,
  sum,
  type Triple,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import { AXES, perAxis } from '../layout/lattice.js';
import { forSetUp, type Step } from '../program/steps.js';
import { share } from '../program/wraps.js';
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
  atCoarsePoints,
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

/** What one kernel adds up. The links below `firstNew` already hold what earlier batches gave them. */
interface Batch {
  readonly entries: ColumnEntry[];
  readonly firstNew: number;
}

interface Pattern {
  readonly linkOffsets: readonly Triple[];
  readonly batches: readonly Batch[];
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
  const batches: Batch[] = [{ entries: [], firstNew: 0 }];
  let terms = 0;
  for (const [, offset] of [...support].sort(([a], [b]) => a - b)) {
    const firstNew = linkOffsets.length;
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
      batches.push({ entries: [], firstNew });
      terms = 0;
    }
    terms += readers.length + Math.min(taps.length, stencil.couplings.length) / 2;
    batches[batches.length - 1].entries.push({ offset, readers });
  }
  return { linkOffsets, batches };
}

interface Product {
  readonly stencil: Stencil;
  readonly transfer: Transfer;
  readonly batch: Batch;
  readonly result: { readonly links: readonly Link[] };
}

function batchStatements({ stencil, transfer, batch, result: { links } }: Product): Statement[] {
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
  const accumulate = (field: View, link: number, term: Expression): void => {
    totals.set(
      field,
      add(totals.get(field) ?? (link >= batch.firstNew ? zero : load(field)), term),
    );
  };
  for (const { offset, readers } of batch.entries) {
    const [real, imaginary] = [inflow(offset), skewInflow(offset)];
    for (const { neighbour, tap, link } of readers) {
      const neighbourWeight = weightAt(transfer.taps[tap], shifted(here, neighbour));
      const { field, skewField } = links[link];
      accumulate(field, link, multiply(real, neighbourWeight));
      if (skewField) accumulate(skewField, link, multiply(imaginary, neighbourWeight));
    }
  }
  return [...totals].map(([field, value]) => store(field, value));
}

const multiplyOut = defineKernel('galerkin', batchStatements);

/** Vectors that `galerkin` may overwrite: three on the fine grid and one on the coarse. */
export interface GalerkinScratch {
  readonly fine: readonly [View, View, View];
  readonly coarse: View;
}

/** PᵀAP, and the steps that compute its values. */
export function galerkin(
  stencil: Stencil,
  transfer: Transfer,
  scratch: GalerkinScratch,
): { stencil: StoredStencil; setUp: Step[] } {
  const { fine, coarse } = transfer;
  const { precision } = scratch.coarse;
  const reaches = perAxis(
    (axis) =>
      (coarse.periodic[axis] ? -1 : 1) * Math.min(coarse.shape[axis], coarse.halo[axis] + 1),
  );
  const name = structureOf({ reaches, stencil, transfer }).text;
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
  const leakField = coarse.field(precision);
  const result = { links };
  const kernels = (links.length > 0 ? pattern.batches : []).map((batch) =>
    multiplyOut({ stencil, transfer, batch, result }),
  );

  // The coarse row sums are PᵀA(P·1), which the kernels of the cycle can compute.
  const [u, b, r] = scratch.fine;
  const real =
    stencil.skew.length > 0 ? createStencil(fine, stencil.couplings, stencil.leak) : stencil;
  const setUp = [
    fill(coarse, scratch.coarse, -1),
    forSetUp(atCoarsePoints(transfer, kernels, { precision })),
    prolong(transfer, u, scratch.coarse, false),
    fill(fine, b, 0),
    residual(real, [r], [b], [u]),
    ...restrict(transfer, leakField, r),
    ...fields.map((field) => share(coarse, field, coarseWriters(transfer))),
  ];
  // In one order, levels of the same pattern share their kernels.
  const sorted = links.toSorted((a, b) => keyOf(a.offset) - keyOf(b.offset));
  return { stencil: storedStencil(coarse, sorted, leakField), setUp };
}
