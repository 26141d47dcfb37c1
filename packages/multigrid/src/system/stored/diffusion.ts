// The second-order operator whose coefficients vary: one stored conductance per face.
import {
  AXES,
  createStencil,
  everywhere,
  runOnce,
  share,
  type StoredStencil,
  storedStencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import {
  add,
  defineKernel,
  load,
  type Ranks,
  store,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import { isSame } from '../../problem/compare.js';
import type { Description } from '../../problem/description.js';
import { isAnyNonzero } from '../../problem/idle.js';
import { Frame } from '../frame.js';
import { volumesOf, widthsInMemory } from '../geometry.js';
import { addToLeak, type Links } from '../links.js';
import { outerLinks, rangeOfLinks } from '../outer-links.js';
import { findParts, joinedSides, onePart } from '../parts/search.js';
import { mixedLinks } from '../tensor/mixed-terms.js';
import { seamLinks } from '../sides/sides.js';
import { type GridSystem, normalisingScale, type StoredSystem } from '../system.js';
import { keepFree } from '../vectors.js';
import { fillFaces } from './face-links.js';
import {
  byHolder,
  cutLinks,
  findBorders,
  type Flags,
  heldCellsOf,
  markHeld,
} from './held-cells.js';
import { type Magnitudes, magnitudesOf } from './magnitudes.js';
import { withCodes, withoutPockets } from './lean.js';
import { correctLinks, tensorSideLinks } from '../tensor/cell-links.js';

/** The memory of a diffusion operator. */
interface Fields {
  readonly frame: Frame;
  readonly stencil: StoredStencil;
  readonly flags: Flags | null;
  readonly labels: View | null;
  /** The workspace's mark before the links, which come last but for the labels. */
  readonly beforeLinks: number;
}

/** What a plan lets a system save. */
interface Thrift {
  /** Set for levels that take a sparse leak, and flags for the links of an image. */
  readonly isLean: boolean;
  /** Set if the cells of sealed pockets need not be unknowns. */
  readonly dropsPockets: boolean;
}

/** A medium with all its links, those of held cells too. */
export interface Network extends Pick<GridSystem, 'scale' | 'links' | 'held'> {
  readonly stencil: StoredStencil;
  readonly withValues: NonNullable<GridSystem['withValues']>;
}

/** Whether a side or a reaction holds the level of u, if all cells are joined. */
export function isAnchored({ axes, reaction }: Description, ranks: Ranks): boolean {
  const sides = axes.flatMap(({ sides }) => sides ?? []);
  const leaks = [reaction, ...sides.map(({ isDirichlet, alpha }) => (isDirichlet ? 1 : alpha))];
  return isAnyNonzero(leaks, ranks);
}

/** Which fields a problem needs. */
function needsOf(
  description: Description,
  frame: Frame,
  { hasZeros, hasSeals, ofImage }: Magnitudes,
): { offsets: Triple[] } & Record<'hasFlags' | 'hasHolders' | 'hasParts' | 'isImage', boolean> {
  const { shape, ranks } = frame.grid;
  const alongAxes = AXES.filter((axis) => shape[axis] > 1).map((axis) => unitOffset(axis));
  const offsets = [...alongAxes, ...mixedLinks(description, frame).map(({ offset }) => offset)];
  const hasHolders = description.fixed !== null || description.terminals !== null;
  const hasFlags = hasZeros || hasHolders;
  const hasParts = hasFlags || hasSeals || !isAnchored(description, ranks);
  return { offsets, hasFlags, hasHolders, hasParts, isImage: ofImage !== null };
}

function allocateFields(frame: Frame, needs: ReturnType<typeof needsOf>, isLean = false): Fields {
  const { grid } = frame;
  const leakField = isLean ? grid.sparseField() : grid.field('f64');
  const isFree = needs.hasFlags ? grid.flags() : null;
  const holder = needs.hasHolders ? grid.field('f32') : null;
  const beforeLinks = grid.workspace.mark();
  const links = needs.offsets.map((offset) => ({
    offset,
    field: isLean && needs.isImage ? grid.flags() : grid.field('f64'),
  }));
  return {
    beforeLinks,
    frame,
    stencil: storedStencil(grid, links, leakField),
    flags: isFree && { isFree, holder },
    labels: null,
  };
}

function fillNetwork(
  { frame, stencil, flags }: Fields,
  description: Description,
  scale: number,
): Network {
  const { grid, links } = stencil;
  const held = heldCellsOf(description, frame);
  if (flags && links.at(0)?.field.whenSet) {
    frame.load(flags.isFree, description.axes[0].coefficient);
    cutLinks(stencil, flags.isFree);
  } else {
    grid.workspace.withScratch(() =>
      fillFaces(description, frame, stencil, { scale, isOpen: flags?.isFree ?? null, held }),
    );
  }
  mixedLinks(description, frame).forEach(({ factors }, k, mixed) => {
    const { field } = links[links.length - mixed.length + k];
    frame.load(field, 1, factors(widthsInMemory(description, frame.order), scale));
    runOnce(share(grid, field));
  });
  correctLinks(description, frame, stencil, scale);
  if (flags) markHeld(grid, flags, held);
  const { toHeld = [], surface = [] } = flags
    ? findBorders(description, frame, stencil, flags)
    : {};
  const between = [...toHeld, ...seamLinks(stencil)];
  const linksFor = (values: Description): Links[] => {
    const { atSides, atSeams } = tensorSideLinks(values, frame, scale);
    const outer = [...outerLinks(values, frame, scale, surface), ...atSides];
    return [...(flags ? byHolder(grid, flags, outer) : outer), ...between, ...atSeams];
  };
  return {
    stencil,
    scale,
    links: linksFor(description),
    held,
    withValues: (values) => ({ links: linksFor(values), held: heldCellsOf(values, frame) }),
  };
}

const adding = defineKernel('add', ({ field, term }: Record<'field' | 'term', View>) => [
  store(field, add(load(field), load(term))),
]);

/** The same fields, with what the flags among the links stand for. */
function withUnits(fields: Fields, { ofImage, largest }: Magnitudes): Fields {
  const { grid, links, leakField } = fields.stencil;
  if (!ofImage || !links[0].field.whenSet) return fields;
  const scaled = links.map(({ offset, field }, k) => ({
    offset,
    field: { ...field, whenSet: normalisingScale(largest) * ofImage[k] },
  }));
  return { ...fields, stencil: storedStencil(grid, scaled, leakField) };
}

function fillSystem(
  memory: Fields,
  description: Description,
  magnitudes: Magnitudes,
): StoredSystem {
  const fields = withUnits(memory, magnitudes);
  const { frame, stencil, flags, labels } = fields;
  const { grid, leakField: leak, couplings } = stencil;
  const { least, largest, leastReaction } = magnitudes;
  const { reaction, storage } = description;
  const network = fillNetwork(fields, description, normalisingScale(largest));
  const { scale, links } = network;
  const volumes = volumesOf(description, frame.order, scale);
  const isFree = flags?.isFree ?? null;

  if (flags?.holder) cutLinks(stencil, flags.isFree);
  frame.load(leak, leastReaction < Infinity ? reaction : 0, volumes);
  if (storage?.rate) {
    grid.workspace.withScratch(() => {
      const term = grid.pointField('f64');
      frame.load(term, storage.capacity, volumesOf(description, frame.order, scale * storage.rate));
      runOnce(everywhere(grid, adding({ field: leak, term }), { precision: 'f64' }));
    });
  }
  addToLeak(grid, leak, links);
  const hasDensity = leastReaction < Infinity || storage?.rate;
  runOnce(isFree && hasDensity ? keepFree(grid, leak, isFree) : share(grid, leak));

  const isOnePart = !flags && !magnitudes.hasSeals;
  const parts = labels && (isOnePart ? onePart(grid, labels) : findParts(stencil, labels, isFree));

  const [weakestLink, strongestLink] = rangeOfLinks(links, grid.ranks);
  return {
    ...network,
    ...{ storage: 'grid', frame, volumes, isFree, leak, parts },
    connected: joinedSides(description, frame, isOnePart ? null : parts),
    contrast: Math.max(largest, strongestLink / scale) / least,
    weakest: Math.min(weakestLink, scale * least, scale * leastReaction),
    inner: () => createStencil(grid, couplings, []),
  };
}

export function diffusionSystem(
  description: Description,
  frame: Frame,
  { isLean, dropsPockets }: Thrift,
): GridSystem {
  const { grid } = frame;
  const magnitudes = magnitudesOf(description, frame);
  const needs = needsOf(description, frame, magnitudes);
  // These lie below all scratch, which would give them pages.
  const sparseB = dropsPockets ? grid.withoutGhosts(grid.sparseField()) : undefined;
  const codes = dropsPockets && !needs.isImage ? needs.offsets.map(() => grid.codes()) : null;
  const unlabelled = allocateFields(frame, needs, isLean);
  const mark = grid.workspace.mark();
  const fields = { ...unlabelled, labels: needs.hasParts ? grid.field('f32') : null };
  const refillable = (system: StoredSystem): GridSystem => {
    system.parts?.findFloating(system.stencil);
    const refill = (next: Description): GridSystem | null => {
      const sizes = magnitudesOf(next, frame);
      return isSame(needs, needsOf(next, frame, sizes))
        ? refillable(fillSystem(fields, next, sizes))
        : null;
    };
    return { ...system, refill, sparseB };
  };
  const system = fillSystem(fields, description, magnitudes);
  const lean = dropsPockets && withoutPockets(system, mark);
  if (!lean) return refillable(system);
  return { ...(codes ? withCodes(lean, codes, fields.beforeLinks) : lean), sparseB };
}

/** For the flows through faces, which need no levels, leaks or parts. */
export function networkOf(description: Description, frame: Frame): Network {
  const magnitudes = magnitudesOf(description, frame);
  const needs = needsOf(description, frame, magnitudes);
  return fillNetwork(
    allocateFields(frame, needs),
    description,
    normalisingScale(magnitudes.largest),
  );
}
