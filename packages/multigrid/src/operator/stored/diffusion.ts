import {
  AXES,
  everywhere,
  isStored,
  modulo,
  runOnce,
  share,
  storedStencil,
  type StoredStencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import {
  abs,
  add,
  combine,
  defineKernel,
  divide,
  here,
  load,
  product,
  shifted,
  store,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import { singlePart } from '../../parts/parts.js';
import { findParts, placePins } from '../../parts/search.js';
import { valueAt } from '../../problem/checks.js';
import { isSame } from '../../problem/compare.js';
import type { Description } from '../../problem/describe.js';
import type { Frame } from '../frame.js';
import { axesInMemory, cellWidths } from '../sides/geometry.js';
import { mixedLinks } from '../sides/mixed-terms.js';
import { outerWalls } from '../sides/outer-walls.js';
import { addToField, seamWalls } from '../sides/walls.js';
import { type HeldCells, normalisingScale, type System } from '../system.js';
import { allocateHeldCells, eliminateHeldCells, markOpen } from './held-cells.js';
import { type Magnitudes, magnitudesOf } from './magnitudes.js';

/** The memory of a diffusion operator. */
interface Fields {
  readonly frame: Frame;
  readonly stencil: StoredStencil;
  readonly held: HeldCells | null;
}

/** The conductance across each face: its area over the two half-cell resistances in series. */
const faceConductances = defineKernel(
  'faces',
  ({
    offset,
    field,
    k,
    halfSteps,
    area,
  }: Record<'field' | 'k' | 'halfSteps', View> & { offset: Triple; area: View[] }) => {
    const [own, next] = [here, shifted(here, offset)].map((at) =>
      divide(load(halfSteps, at), abs(load(k, at))),
    );
    return [store(field, divide(product(area.map((view) => load(view))), add(own, next)))];
  },
);

/** Fills the links along the axes, and marks the open cells. The leaks' field holds k meanwhile. */
function fillFaces(
  { frame, stencil, held }: Fields,
  description: Description,
  widths: readonly Float64Array[],
  scale: number,
): void {
  const { grid, links, leakField: k } = stencil;
  const axes = axesInMemory(description, frame.order);
  const wrapped = (axis: number, valueOf: (index: number) => number, isUniform: boolean): View =>
    grid.profile(
      axis,
      (index) => valueOf(modulo(index, grid.shape[axis])),
      isUniform ? { varyingEnds: 1 } : {},
    );
  const isUniform = (axis: number): boolean => typeof axes[axis]?.spacing === 'number';
  const widthViews = AXES.map((axis) =>
    wrapped(axis, (index) => widths[axis][index], isUniform(axis)),
  );
  [...new Set(description.axes.map(({ coefficient }) => coefficient))].forEach(
    (coefficient, count) => {
      frame.load(k, coefficient);
      const faces = AXES.flatMap((axis) => {
        const along = axes[axis];
        const link = links.find(({ offset }) => isSame(offset, unitOffset(axis)));
        if (!link || along?.coefficient !== coefficient) return [];
        const halfSteps = wrapped(
          axis,
          (index) => valueAt(along.spacing, index) / 2,
          isUniform(axis),
        );
        const area = [grid.scalar(scale), ...widthViews.toSpliced(axis, 1)];
        return everywhere(grid, faceConductances({ ...link, k, halfSteps, area }), {
          precision: 'f64',
        });
      });
      runOnce(
        share(grid, k),
        ...faces,
        ...(held ? [markOpen(grid, held.isFree, k, count === 0)] : []),
      );
    },
  );
}

function fillSystem(fields: Fields, description: Description, magnitudes: Magnitudes): System {
  const { frame, stencil, held } = fields;
  const { grid, links, leakField } = stencil;
  const { least, largest, hasReaction } = magnitudes;
  const axes = axesInMemory(description, frame.order);
  const widths = axes.map((axis) => cellWidths(axis, description.isCellCentred));
  const scale = normalisingScale(largest);
  const rowFactors = widths.with(
    0,
    widths[0].map((width) => width * scale),
  );

  grid.workspace.withScratch(() => fillFaces(fields, description, widths, scale));
  mixedLinks(description, frame).forEach(({ factors }, k, mixed) => {
    const { field } = links[links.length - mixed.length + k];
    frame.load(field, 1, factors(widths, scale));
    runOnce(share(grid, field));
  });
  const walls = outerWalls(description, frame, scale);
  frame.load(leakField, hasReaction ? description.reaction : 0, rowFactors);
  const [mostToSides] = combine(
    grid.ranks,
    [addToField(grid, leakField, walls, 'conductances')],
    Math.max,
  );
  walls.push(...seamWalls(stencil));
  if (held) eliminateHeldCells(frame, stencil, held, description.fixed);

  const conducts = (axis: number, position: number): boolean =>
    valueAt(axes[axis]?.coefficient ?? 0, position) > 0;
  const parts = held
    ? findParts(frame, rowFactors, stencil, held.isFree, conducts)
    : singlePart(frame, rowFactors, !hasReaction && mostToSides === 0);
  if (!held && parts.anyFloats) placePins(parts, stencil);
  const contrast = Math.max(largest, mostToSides / scale) / least;
  return { frame, stencil, scale, rowFactors, walls, held, parts, contrast };
}

/** Which fields a problem needs. */
function needsOf(
  description: Description,
  frame: Frame,
  { hasZeros }: Magnitudes,
): { offsets: Triple[]; hasHeld: boolean; hasFixed: boolean } {
  const alongAxes = AXES.filter((axis) => frame.grid.shape[axis] > 1).map((axis) =>
    unitOffset(axis),
  );
  const hasFixed = description.fixed !== null;
  const offsets = [...alongAxes, ...mixedLinks(description, frame).map(({ offset }) => offset)];
  return { offsets, hasHeld: hasZeros || hasFixed, hasFixed };
}

/** The second-order operator whose coefficients vary: one stored conductance per face. */
export function diffusionSystem(description: Description, frame: Frame): System {
  const { grid } = frame;
  const magnitudes = magnitudesOf(description, frame);
  const { offsets, hasHeld, hasFixed } = needsOf(description, frame, magnitudes);
  const leakField = grid.field('f64');
  const stencil = storedStencil(
    grid,
    offsets.map((offset) => ({ offset, field: grid.field('f64') })),
    leakField,
  );
  const held = hasHeld ? allocateHeldCells(stencil, hasFixed) : null;
  return fillSystem({ frame, stencil, held }, description, magnitudes);
}

/** The same in the fields of an earlier system, or null if they are not the ones needed. */
export function refillDiffusion(
  { frame, stencil, held }: System,
  description: Description,
): System | null {
  if (!isStored(stencil)) return null;
  const magnitudes = magnitudesOf(description, frame);
  const offsets = stencil.links.map(({ offset }) => offset);
  const present = { offsets, hasHeld: held !== null, hasFixed: Boolean(held?.fixed) };
  const fits = isSame(present, needsOf(description, frame, magnitudes));
  return fits ? fillSystem({ frame, stencil, held }, description, magnitudes) : null;
}
