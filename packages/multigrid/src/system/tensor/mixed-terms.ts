import { modulo, perAxis } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import type { Triple } from '@anisogrid/simd/internal';
import { valueAt } from '../../problem/checks.js';
import type { Axis, Description } from '../../problem/description.js';
import type { Frame } from '../frame.js';
import { axesInMemory, widthsInMemory } from '../geometry.js';
import { type Links, sideAccount } from '../links.js';
import { faceStrides, forEachFacePoint } from '../sides/sides.js';
import { varies } from './orthant.js';

// The terms 2·k_ab·∂_a u·∂_b u of a tensor's energy, as bilinear elements give them. In each square of
// four nodes one diagonal gains the conductance k_ab/2 per unit of depth, and the other loses it.

/** Two axes of memory, and the tensor's entry for them. */
interface Plane {
  readonly first: readonly [number, Axis];
  readonly second: readonly [number, Axis];
  readonly k: number;
}

/** A diagonal link, whose conductance is the product of one factor per axis. */
export interface MixedLink {
  readonly offset: Triple;
  factors(widths: readonly Float64Array[], scale: number): Float64Array[];
}

const isUnknown = ({ length, sides }: Axis, index: number): boolean =>
  !sides || (index >= 0 && index < length);

/** Whether there is a node at an index: an unknown, or a Dirichlet value beside the grid. */
const isNode = (axis: Axis, index: number): boolean =>
  isUnknown(axis, index) || (axis.sides?.[index < 0 ? 0 : 1].isDirichlet ?? false);

function planesOf(description: Description, { order }: Frame): Plane[] {
  const { operator } = description;
  const tensor = operator.kind === 'field' ? operator.tensor : null;
  if (!tensor) return [];
  const axes = axesInMemory(description, order);
  return [
    [0, 1],
    [0, 2],
    [1, 2],
  ].flatMap(([a, b]): Plane[] => {
    const [first, second] = [axes[a], axes[b]];
    const entry = (row: number, column: number): number =>
      tensor[order[row] ?? 0][order[column] ?? 0];
    const [k, c] = [entry(a, b), 3 - a - b];
    // Beside a side across the third axis, the Schur complement joins these two.
    const isJoined = k !== 0 || (axes[c] !== null && entry(a, c) * entry(b, c) !== 0);
    return varies(first) && varies(second) && isJoined
      ? [{ first: [a, first], second: [b, second], k }]
      : [];
  });
}

export function mixedLinks(description: Description, frame: Frame): MixedLink[] {
  return planesOf(description, frame).flatMap(({ first: [a, first], second: [b, second], k }) =>
    (first.length > 1 && second.length > 1 ? [-1, 1] : []).map((step): MixedLink => {
      const offset = perAxis((axis) => (axis === a ? 1 : axis === b ? step : 0));
      return {
        offset,
        factors: (widths, scale) =>
          widths.map((along, axis) =>
            along.map((width, index) =>
              axis === 3 - a - b
                ? (step * k * scale * width) / 2
                : Number(isUnknown(axis === a ? first : second, index + offset[axis])),
            ),
          ),
      };
    }),
  );
}

/** For vertices, where the values of a Dirichlet side are nodes too. */
export function mixedSideLinks(description: Description, frame: Frame, scale: number): Links[] {
  if (description.isCellCentred) return [];
  const { grid } = frame;

  /** The links to Dirichlet nodes at one end of axis `a`, from the squares in the plane of `a` and `b`. */
  function linksAt(
    [a, along]: Plane['first'],
    [b, beside]: Plane['second'],
    end: number,
    k: number,
    step: number,
  ): Links[] {
    const side = along.sides?.[end];
    if (!side?.isDirichlet) return [];
    if (typeof side.value !== 'number' && b === 0 && grid.ranks.size > 1) {
      throw new InputError(
        'A tensor with a field of Dirichlet values cannot be split across ranks.',
      );
    }
    const [strides, widths] = [faceStrides(frame, a), widthsInMemory(description, frame.order)];
    const [points, conductances, values]: number[][] = [[], [], []];
    forEachFacePoint(grid, a, end, (...point) => {
      const index = point[b];
      const position = point.reduce(
        (all, at, axis) => all + (at - grid.extent(axis)[0]) * strides[axis],
        0,
      );
      const valueBeside = (by: number): number =>
        valueAt(side.value, position + (modulo(index + by, beside.length) - index) * strides[b]);
      if (isNode(beside, index + step)) {
        // A corner belongs to two sides, and each supplies half of its link.
        const isCorner = !isUnknown(beside, index + step);
        const conductance =
          ((2 * end - 1) * step * k * scale * widths[3 - a - b][point[3 - a - b]]) /
          (isCorner ? 4 : 2);
        points.push(grid.offset(...point));
        conductances.push(conductance);
        // A side's values are extended in a straight line to the corner.
        values.push(isCorner ? 2 * valueBeside(0) - valueBeside(-step) : valueBeside(step));
      }
    });
    const offset = perAxis((axis) => (axis === a ? 2 * end - 1 : axis === b ? step : 0));
    const account = sideAccount(a, end);
    return [{ account, points: Int32Array.from(points), conductances, values, fluxes: 0, offset }];
  }

  return planesOf(description, frame).flatMap(({ first, second, k }) =>
    [0, 1].flatMap((end) =>
      [-1, 1].flatMap((step) => [
        ...linksAt(first, second, end, k, step),
        ...linksAt(second, first, end, k, step),
      ]),
    ),
  );
}
