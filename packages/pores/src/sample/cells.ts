import { InputError, product } from '@anisogrid/basics/internal';
import type { Field, Geometry, Medium, SampleOptions } from '@anisogrid/multigrid';
import {
  checkField,
  describeProblem,
  geometryOf,
  inUnitCells,
  prepareSample,
  valueAt,
} from '@anisogrid/multigrid/internal';
import { forSites, volumeAt } from './lattice.js';

/** The grid of a result, after any crop. */
export interface Grid extends Geometry {
  shape: number[];
}

/** A sample's cells in three dimensions, measured in the smallest of their widths. */
export interface Cells {
  readonly grid: Grid;
  readonly shape: readonly number[];
  /** The sample's axis 0 is this one of the three. */
  readonly firstAxis: number;
  readonly widths: readonly Float64Array[];
  readonly lengths: readonly number[];
  readonly unit: number;
}

/** The cells of a medium after its crop and labels, and its distinct fields. */
export function readCells(
  given: Medium,
  { crop, labels }: SampleOptions,
  sign: 'finite' | 'nonnegative',
): { cells: Cells; fields: Field[] } {
  const { coefficient, spacing, faces, contacts, ...medium } = prepareSample(given, {
    crop,
    labels,
  });
  if (faces ?? contacts) {
    throw new InputError(
      'Pores are given by their cells alone, so "faces" and "contacts" cannot be applied.',
    );
  }
  const description = describeProblem(inUnitCells({ shape: medium.shape, spacing }));
  const shape = [...description.shape];
  if (shape.length < 2)
    throw new InputError('A sample of pores needs 2 or 3 axes, but this has 1. Give its shape.');
  const sizes = description.axes.map((axis, k) =>
    Float64Array.from({ length: shape[k] }, (_, i) => valueAt(axis.spacing, i)),
  );
  const unit = Math.min(...sizes.map((own) => own.reduce((a, b) => Math.min(a, b))));
  const widths = [Float64Array.of(1), ...sizes.map((own) => own.map((size) => size / unit))].slice(
    -3,
  );
  const isPerAxis = Array.isArray(coefficient) && coefficient.length === shape.length;
  const fields = new Set<unknown>(isPerAxis ? coefficient : [coefficient]);
  return {
    cells: {
      grid: { shape, ...geometryOf(description) },
      shape: widths.map(({ length }) => length),
      firstAxis: 3 - shape.length,
      widths,
      lengths: widths.map((own) => own.reduce((a, b) => a + b)),
      unit,
    },
    fields: [...fields].map((field) => checkField('coefficient', field, { shape }, sign)),
  };
}

/** The phase of each cell, on which all fields must agree. */
export function phasesOf(
  { shape }: Cells,
  [first, ...others]: readonly Field[],
  phaseOf: (value: number) => number,
): Uint8Array {
  const phases = new Uint8Array(product(shape));
  for (let cell = 0; cell < phases.length; cell++) phases[cell] = phaseOf(valueAt(first, cell));
  for (const field of others) {
    if (phases.some((phase, cell) => phase !== phaseOf(valueAt(field, cell))))
      throw new InputError('The fields of the axes disagree on which cells are pores. Give one.');
  }
  return phases;
}

/** The share of the volume that the chosen cells take. */
export function shareOf(
  { shape, widths, lengths }: Cells,
  isChosen: (cell: number) => boolean,
): number {
  let volume = 0;
  forSites(shape, (cell, at) => {
    if (isChosen(cell)) volume += volumeAt(widths, at);
  });
  return volume / product(lengths);
}
