import { InputError } from '@anisogrid/laurent';
import { add, load, product, store, type Triple } from '@anisogrid/simd/internal';
import { everywhere, type Link, modulo, perAxis, runOnce, unitOffset } from '@anisogrid/toeplitz/internal';
import type { Axis, Description } from '../problem/describe.js';
import { valueAt } from '../problem/checks.js';
import type { Frame } from './frame.js';
import { axesInMemory, wallDistance } from './geometry.js';
import { faceStrides, forEachFacePoint, type Wall } from './walls.js';

interface Assembly {
  readonly links: Link[];
  readonly walls: Wall[];
  readonly widths: readonly Float64Array[];
  readonly scale: number;
}

const isUnknown = ({ length, sides }: Axis, index: number): boolean => !sides || (index >= 0 && index < length);

/** Whether there is a node at an index: an unknown, or a Dirichlet value beside the grid. */
const isNode = (axis: Axis, index: number): boolean =>
  isUnknown(axis, index) || (axis.sides?.[index < 0 ? 0 : 1].isDirichlet ?? false);

const squaresBeside = (axis: Axis, index: number): number => Number(isNode(axis, index - 1)) + Number(isNode(axis, index + 1));

/**
 * Adds the terms 2·k_ab·∂_a u·∂_b u of the energy, as linear elements give them. Each square of four
 * nodes is cut along the diagonal that suits the sign of k_ab. That diagonal gains the conductance
 * |k_ab| per unit of depth, and each of the square's four edges loses half as much.
 */
export function addMixedTerms(description: Description, frame: Frame, tensor: readonly (readonly number[])[], assembly: Assembly): void {
  const { grid, order } = frame;
  const { links, walls, widths, scale } = assembly;
  const axes = axesInMemory(description, order);

  function addToLink(offset: Triple, factors: ((index: number) => number)[]): void {
    if (offset.some((step, axis) => step !== 0 && grid.shape[axis] === 1)) return;
    let link = links.find((candidate) => `${candidate.offset}` === `${offset}`);
    if (!link) links.push((link = { offset, field: grid.field('f64') }));
    const { field } = link;
    const profiles = factors.map((factor, axis) => grid.profile(axis, factor));
    runOnce(
      everywhere(grid, 'add product', { views: [field, ...profiles], precision: 'f64', shares: [field] }, () => [
        store(field, add(load(field), product(profiles.map((view) => load(view))))),
      ]),
    );
  }

  /** The links to Dirichlet nodes at one end of axis `a`, from the squares in the plane of `a` and `b`. */
  function addWall([a, along]: [number, Axis], [b, beside]: [number, Axis], end: number, k: number): void {
    const side = along.sides?.[end];
    if (!side?.isDirichlet) return;
    if (typeof side.value !== 'number' && b === 0 && grid.ranks.size > 1) {
      throw new InputError('A tensor with a field of Dirichlet values cannot be split across ranks.');
    }
    const strides = faceStrides(frame, a);
    const [points, conductances, sources]: number[][] = [[], [], []];
    const direction = (2 * end - 1) * Math.sign(k);
    forEachFacePoint(grid, a, end, (...point) => {
      const depth = Math.abs(k) * scale * widths[3 - a - b][point[3 - a - b]];
      const index = point[b];
      const position = point.reduce((all, at, axis) => all + (at - grid.extent(axis)[0]) * strides[axis], 0);
      const valueBeside = (step: number): number =>
        valueAt(side.value, position + (modulo(index + step, beside.length) - index) * strides[b]);
      const link = (conductance: number, value: number): void => {
        points.push(grid.offset(...point));
        conductances.push(conductance);
        sources.push(conductance * value);
      };
      link((-depth / 2) * squaresBeside(beside, index), valueBeside(0));
      if (isUnknown(beside, index + direction)) return link(depth, valueBeside(direction));
      if (!isNode(beside, index + direction)) return;
      // A corner belongs to two sides. Each supplies half, by extending its values in a line.
      const toCorner = wallDistance(beside, Number(direction > 0), description.isCellCentred);
      const lastStep = (valueAt(beside.spacing, index) + valueAt(beside.spacing, modulo(index - direction, beside.length))) / 2;
      link(depth / 2, valueBeside(0) + ((valueBeside(0) - valueBeside(-direction)) * toCorner) / lastStep);
    });
    walls.push({ axis: a, end, points, conductances, sources });
  }

  for (const [a, b] of [[0, 1], [0, 2], [1, 2]]) {
    const [first, second] = [axes[a], axes[b]];
    const k = tensor[order[a] ?? 0][order[b] ?? 0];
    // Nothing varies along a periodic axis of one point.
    if (!first || !second || k === 0 || [first, second].some(({ length, sides }) => length === 1 && !sides)) continue;
    const c = 3 - a - b;
    const inPlane = (offset: Triple, share: number, alongA: (index: number) => number, alongB: (index: number) => number): void => {
      const depth = (index: number): number => share * Math.abs(k) * scale * (widths[c][index] ?? 0);
      addToLink(offset, [0, 1, 2].map((axis) => (axis === a ? alongA : axis === b ? alongB : depth)));
    };
    const leadsTo = (axis: Axis, step: number) => (index: number) => Number(isUnknown(axis, index + step));
    const diagonal = perAxis((axis) => (axis === a ? 1 : axis === b ? Math.sign(k) : 0));
    inPlane(diagonal, 1, leadsTo(first, 1), leadsTo(second, Math.sign(k)));
    inPlane(unitOffset(a), -1 / 2, leadsTo(first, 1), (index) => squaresBeside(second, index));
    inPlane(unitOffset(b), -1 / 2, (index) => squaresBeside(first, index), leadsTo(second, 1));
    for (const end of [0, 1]) {
      addWall([a, first], [b, second], end, k);
      addWall([b, second], [a, first], end, k);
    }
  }
}
