import { InputError } from '@anisogrid/laurent';
import {
  abs,
  add,
  divide,
  here,
  load,
  product,
  shifted,
  store,
  type View,
} from '@anisogrid/simd/internal';
import {
  AXES,
  combine,
  everywhere,
  type Grid,
  type Link,
  modulo,
  runOnce,
  share,
  type Stage,
  storedStencil,
  unitOffset,
} from '@anisogrid/toeplitz/internal';
import { valueAt } from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import type { Field } from '../types.js';
import type { Frame } from './frame.js';
import { axesInMemory, cellWidths } from './geometry.js';
import { eliminateHeldCells, markOpen } from './held-cells.js';
import { findParts, placePins, singlePart } from './parts.js';
import { normalisingScale, type System } from './system.js';
import { addMixedTerms } from './tensor.js';
import { addToField, seamWalls, sideWalls } from './walls.js';

interface Extremes {
  /** The least value that is not zero. */
  readonly least: number;
  readonly most: number;
  readonly hasZero: boolean;
}

function extremesOf(field: Field): Extremes {
  const values = typeof field === 'number' ? Float64Array.of(field) : field;
  let least = Infinity;
  let most = 0;
  let hasZero = false;
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (value > most) most = value;
    if (value === 0) hasZero = true;
    else if (value < least) least = value;
  }
  return { least, most, hasZero };
}

function extremesOverRanks(grid: Grid, field: Field): Extremes {
  const own = extremesOf(field);
  const [least, most, zeros] = combine(
    grid.ranks,
    [-own.least, own.most, Number(own.hasZero)],
    Math.max,
  );
  return { least: -least, most, hasZero: zeros > 0 };
}

/** The conductance across each face: its area over the two half-cell resistances in series. */
function faceConductances(
  grid: Grid,
  { offset, field }: Link,
  k: View,
  halfSteps: View,
  area: View[],
): Stage {
  const options = {
    views: [field, k, halfSteps, ...area],
    precision: field.precision,
    reach: offset,
    shares: [field],
  };
  return everywhere(grid, `faces ${offset}`, options, () => {
    const [own, next] = [here, shifted(here, offset)].map((at) =>
      divide(load(halfSteps, at), abs(load(k, at))),
    );
    return [store(field, divide(product(area.map((view) => load(view))), add(own, next)))];
  });
}

/** The second-order operator whose coefficients vary: one stored conductance per face. */
export function diffusionSystem(description: Description, frame: Frame): System {
  const { grid } = frame;
  const { operator, fixed, reaction } = description;
  const axes = axesInMemory(description, frame.order);
  const widths = axes.map((axis) => cellWidths(axis, description.isCellCentred));

  const coefficients = new Map<Field, Extremes>();
  for (const { coefficient } of description.axes) {
    if (!coefficients.has(coefficient))
      coefficients.set(coefficient, extremesOverRanks(grid, coefficient));
  }
  const hasZeros = [...coefficients.values()].some(({ hasZero }) => hasZero);
  const steps = axes.map((axis) => extremesOf(axis?.spacing ?? 1));
  const bounds = (which: 'least' | 'most', opposite: 'least' | 'most'): number[] =>
    axes.flatMap((along, axis) => {
      const k = along && coefficients.get(along.coefficient);
      const area = steps.reduce(
        (all, step, other) => (other === axis ? all : all * step[which]),
        1,
      );
      return k ? (k[which] * area) / steps[axis][opposite] : [];
    });
  const mostReaction = extremesOverRanks(grid, reaction).most;
  const largest = Math.max(
    ...bounds('most', 'least'),
    steps.reduce((all, step) => all * step.most, mostReaction),
  );
  if (largest > 1e300 || Math.min(...bounds('least', 'most')) < 1e-300) {
    throw new InputError(
      'The conductances, coefficient times area over spacing, are out of the range of float64. Change the units.',
    );
  }
  const scale = normalisingScale(largest);
  const rowFactors = widths.with(
    0,
    widths[0].map((width) => width * scale),
  );

  const leakField = grid.field('f64');
  const links = AXES.filter((axis) => grid.shape[axis] > 1).map((axis) => ({
    offset: unitOffset(axis),
    field: grid.field('f64'),
  }));
  const isFree = hasZeros || fixed ? grid.field('f32') : null;
  const mark = grid.workspace.mark();
  const k = grid.field('f64');
  const wrapped = (axis: number, values: Field): View =>
    grid.profile(axis, (index) => valueAt(values, modulo(index, grid.shape[axis])));
  const widthViews = AXES.map((axis) => wrapped(axis, widths[axis]));
  for (const coefficient of coefficients.keys()) {
    frame.load(k, coefficient);
    const faces = links.flatMap((link) => {
      const axis = link.offset.indexOf(1);
      const along = axes[axis];
      if (!along || along.coefficient !== coefficient) return [];
      const halfSteps = grid.profile(
        axis,
        (index) => valueAt(along.spacing, modulo(index, along.length)) / 2,
      );
      return faceConductances(grid, link, k, halfSteps, [
        grid.scalar(scale),
        ...widthViews.toSpliced(axis, 1),
      ]);
    });
    runOnce(share(grid, k), ...faces, ...(isFree ? [markOpen(grid, isFree, k)] : []));
  }
  grid.workspace.release(mark);

  const walls = sideWalls(description, frame, widths, scale);
  if (operator.kind === 'field' && operator.tensor) {
    addMixedTerms(description, frame, operator.tensor, { links, walls, widths, scale });
  }
  if (mostReaction > 0) frame.load(leakField, reaction, rowFactors);
  const [mostToSides] = combine(
    grid.ranks,
    [addToField(grid, leakField, walls, 'conductances')],
    Math.max,
  );
  const stencil = storedStencil(grid, links, leakField);
  walls.push(...seamWalls(stencil));
  const held = isFree && eliminateHeldCells(frame, stencil, isFree, fixed);

  const parts = held
    ? findParts(
        frame,
        rowFactors,
        stencil,
        isFree,
        (axis, position) => valueAt(axes[axis]?.coefficient ?? 0, position) > 0,
      )
    : singlePart(frame, rowFactors, mostReaction === 0 && mostToSides === 0);
  if (!held && parts.anyFloats) placePins(parts, stencil);
  const contrast = Math.max(largest, mostToSides / scale) / Math.min(...bounds('least', 'most'));
  return { frame, stencil, scale, rowFactors, walls, held, parts, contrast };
}
