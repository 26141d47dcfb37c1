import { InputError } from '@anisogrid/laurent';
import type { Triple } from '@anisogrid/simd/internal';
import { type Link, modulo, perAxis, share } from '@anisogrid/toeplitz/internal';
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

const isUnknown = ({ length, sides }: Axis, index: number): boolean =>
  !sides || (index >= 0 && index < length);

/** Whether there is a node at an index: an unknown, or a Dirichlet value beside the grid. */
const isNode = (axis: Axis, index: number): boolean =>
  isUnknown(axis, index) || (axis.sides?.[index < 0 ? 0 : 1].isDirichlet ?? false);

/**
 * Adds the terms 2·k_ab·∂_a u·∂_b u of the energy, as bilinear elements give them. In each square of
 * four nodes one diagonal gains the conductance k_ab/2 per unit of depth, and the other loses it.
 */
export function addMixedTerms(
  description: Description,
  frame: Frame,
  tensor: readonly (readonly number[])[],
  assembly: Assembly,
): void {
  const { grid, order } = frame;
  const { links, walls, widths, scale } = assembly;
  const axes = axesInMemory(description, order);

  function addLink(offset: Triple, factorAlong: (axis: number, index: number) => number): void {
    const field = grid.field('f64');
    frame.load(
      field,
      1,
      grid.shape.map((length, axis) =>
        new Float64Array(length).map((_, index) => factorAlong(axis, index)),
      ),
    );
    share(grid, field)();
    links.push({ offset, field });
  }

  /** The links to Dirichlet nodes at one end of axis `a`, from the squares in the plane of `a` and `b`. */
  function addWall(
    [a, along]: [number, Axis],
    [b, beside]: [number, Axis],
    end: number,
    k: number,
  ): void {
    const side = along.sides?.[end];
    if (!side?.isDirichlet) return;
    if (typeof side.value !== 'number' && b === 0 && grid.ranks.size > 1) {
      throw new InputError(
        'A tensor with a field of Dirichlet values cannot be split across ranks.',
      );
    }
    const strides = faceStrides(frame, a);
    const [points, conductances, sources]: number[][] = [[], [], []];
    forEachFacePoint(grid, a, end, (...point) => {
      const index = point[b];
      const position = point.reduce(
        (all, at, axis) => all + (at - grid.extent(axis)[0]) * strides[axis],
        0,
      );
      const valueBeside = (step: number): number =>
        valueAt(side.value, position + (modulo(index + step, beside.length) - index) * strides[b]);
      /** The side's values, extended in a straight line to the corner. */
      const cornerValue = (step: number): number => {
        const toCorner = wallDistance(beside, Number(step > 0), description.isCellCentred);
        const lastStep =
          (valueAt(beside.spacing, index) +
            valueAt(beside.spacing, modulo(index - step, beside.length))) /
          2;
        return valueBeside(0) + ((valueBeside(0) - valueBeside(-step)) * toCorner) / lastStep;
      };
      for (const step of [-1, 1].filter((step) => isNode(beside, index + step))) {
        // A corner belongs to two sides, and each supplies half of its link.
        const isCorner = !isUnknown(beside, index + step);
        const conductance =
          ((2 * end - 1) * step * k * scale * widths[3 - a - b][point[3 - a - b]]) /
          (isCorner ? 4 : 2);
        points.push(grid.offset(...point));
        conductances.push(conductance);
        sources.push(conductance * (isCorner ? cornerValue(step) : valueBeside(step)));
      }
    });
    walls.push({ axis: a, end, points, conductances, sources });
  }

  for (const [a, b] of [
    [0, 1],
    [0, 2],
    [1, 2],
  ]) {
    const [first, second] = [axes[a], axes[b]];
    const k = tensor[order[a] ?? 0][order[b] ?? 0];
    // Nothing varies along a periodic axis of one point.
    if (
      !first ||
      !second ||
      k === 0 ||
      [first, second].some(({ length, sides }) => length === 1 && !sides)
    )
      continue;
    const c = 3 - a - b;
    for (const step of [-1, 1]) {
      const offset = perAxis((axis) => (axis === a ? 1 : axis === b ? step : 0));
      const factorAlong = (axis: number, index: number): number =>
        axis === c
          ? (step * k * scale * widths[c][index]) / 2
          : Number(isUnknown(axis === a ? first : second, index + offset[axis]));
      if (first.length > 1 && second.length > 1) addLink(offset, factorAlong);
    }
    for (const end of [0, 1]) {
      addWall([a, first], [b, second], end, k);
      addWall([b, second], [a, first], end, k);
    }
  }
}
