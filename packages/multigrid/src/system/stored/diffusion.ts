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
import { type GridSystem, normalisingScale } from '../system.js';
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
import { correctLinks, tensorSideLinks } from '../tensor/cell-links.js';

/** The memory of a diffusion operator. */
interface Fields {
  readonly frame: Frame;
  readonly stencil: StoredStencil;
  readonly flags: Flags | null;
  readonly labels: View | null;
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
  { hasZeros, hasSeals }: Magnitudes,
): { offsets: Triple[] } & Record<'hasFlags' | 'hasHolders' | 'hasParts', boolean> {
  const { shape, ranks } = frame.grid;
  const alongAxes = AXES.filter((axis) => shape[axis] > 1).map((axis) => unitOffset(axis));
  const offsets = [...alongAxes, ...mixedLinks(description, frame).map(({ offset }) => offset)];
  const hasHolders = description.fixed !== null || description.terminals !== null;
  const hasFlags = hasZeros || hasHolders;
  const hasParts = hasFlags || hasSeals || !isAnchored(description, ranks);
  return { offsets, hasFlags, hasHolders, hasParts };
}

function allocateFields(frame: Frame, needs: ReturnType<typeof needsOf>): Fields {
  const { grid } = frame;
  const leakField = grid.field('f64');
  const links = needs.offsets.map((offset) => ({ offset, field: grid.field('f64') }));
  const flag = (isNeeded: boolean): View | null => (isNeeded ? grid.field('f32') : null);
  const [isFree, holder, labels] = [needs.hasFlags, needs.hasHolders, needs.hasParts].map(flag);
  return {
    frame,
    stencil: storedStencil(grid, links, leakField),
    flags: isFree && { isFree, holder },
    labels,
  };
}

function fillNetwork(
  { frame, stencil, flags }: Fields,
  description: Description,
  scale: number,
): Network {
  const { grid, links } = stencil;
  const held = heldCellsOf(description, frame);
  grid.workspace.withScratch(() =>
    fillFaces(description, frame, stencil, { scale, isOpen: flags?.isFree ?? null, held }),
  );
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

function fillSystem(fields: Fields, description: Description, magnitudes: Magnitudes): GridSystem {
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
  runOnce(isFree ? keepFree(grid, leak, isFree) : share(grid, leak));

  const isOnePart = !flags && !magnitudes.hasSeals;
  const parts = labels && (isOnePart ? onePart(grid, labels) : findParts(stencil, labels, isFree));
  parts?.findFloating(stencil);
  const [weakestLink, strongestLink] = rangeOfLinks(links, grid.ranks);
  const needs = needsOf(description, frame, magnitudes);
  return {
    ...network,
    ...{ storage: 'grid', frame, volumes, isFree, leak, parts },
    connected: joinedSides(description, frame, isOnePart ? null : parts),
    contrast: Math.max(largest, strongestLink / scale) / least,
    weakest: Math.min(weakestLink, scale * least, scale * leastReaction),
    inner: () => createStencil(grid, couplings, []),
    refill(next) {
      const sizes = magnitudesOf(next, frame);
      return isSame(needs, needsOf(next, frame, sizes)) ? fillSystem(fields, next, sizes) : null;
    },
  };
}

export function diffusionSystem(description: Description, frame: Frame): GridSystem {
  const magnitudes = magnitudesOf(description, frame);
  const fields = allocateFields(frame, needsOf(description, frame, magnitudes));
  return fillSystem(fields, description, magnitudes);
}

/** For the flows through faces, which need no levels, leaks or parts. */
export function networkOf(description: Description, frame: Frame): Network {
  const magnitudes = magnitudesOf(description, frame);
  const needs = { ...needsOf(description, frame, magnitudes), hasParts: false };
  return fillNetwork(
    allocateFields(frame, needs),
    description,
    normalisingScale(magnitudes.largest),
  );
}
