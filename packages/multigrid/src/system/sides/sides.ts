import { product } from '@anisogrid/basics/internal';
import {
  AXES,
  coefficientValue,
  type Grid,
  type Stencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import type { Triple } from '@anisogrid/simd/internal';
import type { Field } from '../../field.js';
import { inMemoryOrder } from '../../plan/axis-order.js';
import { isSealed } from '../../problem/boundary.js';
import { valueAt } from '../../problem/checks.js';
import type { Description } from '../../problem/description.js';
import { Frame } from '../frame.js';
import { axesInMemory, distanceToSide, outerProduct, widthsInMemory } from '../geometry.js';
import { type OuterLink, outerLink } from '../link.js';
import { ACCOUNTS, type Links, sideAccount } from '../links.js';

/** The ranges of this rank's points in the layer at one end of an axis. */
function faceRanges(grid: Grid, axis: number, end: number): (readonly [number, number])[] {
  const layer = end * (grid.shape[axis] - 1);
  return AXES.map((other) => {
    const [from, to] = grid.extent(other);
    return other === axis
      ? [Math.max(from, layer), Math.max(from, Math.min(to, layer + 1))]
      : [from, to];
  });
}

export function forEachFacePoint(
  grid: Grid,
  axis: number,
  end: number,
  visit: (slice: number, row: number, column: number) => void,
): void {
  const [slices, rows, columns] = faceRanges(grid, axis, end);
  for (let slice = slices[0]; slice < slices[1]; slice++) {
    for (let row = rows[0]; row < rows[1]; row++) {
      for (let column = columns[0]; column < columns[1]; column++) visit(slice, row, column);
    }
  }
}

/** Per axis of memory, the step through the caller's array of values on a side across `axis`. */
export function faceStrides({ order, region }: Frame, axis: number): Triple {
  const shape = region.shape.map((length, other) => (other === order[axis] ? 1 : length));
  const strides = shape.map((_, other) =>
    other === order[axis] ? 0 : product(shape.slice(other + 1)),
  );
  return inMemoryOrder(order, strides, 0);
}

/** For each point of a face, in row-major order: what its three indices add up to, by a table per axis. */
function overFace([slices, rows, columns]: readonly Int32Array[]): Int32Array {
  const sums = new Int32Array(slices.length * rows.length * columns.length);
  for (let i = 0, at = 0; i < slices.length; i++) {
    for (let j = 0; j < rows.length; j++) {
      const first = slices[i] + rows[j];
      for (let c = 0; c < columns.length; c++) sums[at++] = first + columns[c];
    }
  }
  return sums;
}

/** The places of a face's points in an array with these strides. */
export function placesOnFace(grid: Grid, axis: number, end: number, strides: Triple): Int32Array {
  return overFace(
    faceRanges(grid, axis, end).map(([from, to], along) => {
      const places = new Int32Array(Math.max(0, to - from));
      const first = from - grid.extent(along)[0];
      for (let k = 0; k < places.length; k++) places[k] = (first + k) * strides[along];
      return places;
    }),
  );
}

/** The offsets of a face's points in the grid. */
export const pointsOnFace = (grid: Grid, axis: number, end: number): Int32Array =>
  overFace(
    faceRanges(grid, axis, end).map((range, along) => grid.offsetsAlong(along).subarray(...range)),
  );

function areasOf(widths: readonly Float64Array[], scale: number): Field {
  const isEven = widths.every((along) => along.every((width) => width === along[0]));
  return isEven
    ? widths.reduce((area, along) => area * (along[0] ?? 0), scale)
    : outerProduct(widths, scale);
}

/** The fields of so many links to one condition. Those that cannot vary are numbers. */
export function linksToCondition(
  count: number,
  areas: Field,
  linkAt: (link: number) => OuterLink,
  isUniform: boolean,
): Pick<Links, 'conductances' | 'values' | 'fluxes'> {
  // A film's flow is taken from the difference to its ambient value, so that an offset costs no digits.
  const heldLinkAt = (link: number): OuterLink => {
    const own = linkAt(link);
    const { conductance, ambient = NaN } = own;
    return Math.abs(ambient) < 1e150 ? { conductance, value: ambient, flux: 0 } : own;
  };
  if (isUniform && typeof areas === 'number') {
    const { conductance, value, flux } = heldLinkAt(0);
    return { conductances: areas * conductance, values: value, fluxes: areas * flux };
  }
  const conductances = new Float64Array(count);
  let [values, fluxes]: (Float64Array | undefined)[] = [];
  for (let link = 0; link < count; link++) {
    const { conductance, value, flux } = heldLinkAt(link);
    conductances[link] = valueAt(areas, link) * conductance;
    if (value !== 0) (values ??= new Float64Array(count))[link] = value;
    if (flux !== 0) (fluxes ??= new Float64Array(count))[link] = valueAt(areas, link) * flux;
  }
  return { conductances, values: values ?? 0, fluxes: fluxes ?? 0 };
}

/** The two-point links from the end points of each axis to its sides. */
export function sideLinks(
  description: Description,
  frame: Frame,
  scale: number,
  pointsOf = (axis: number, end: number): Int32Array => pointsOnFace(frame.grid, axis, end),
): Links[] {
  const { grid } = frame;
  const widths = widthsInMemory(description, frame.order);
  return axesInMemory(description, frame.order).flatMap((along, axis) =>
    (along?.sides ?? []).flatMap((side, end): Links[] => {
      if (!along || isSealed(side)) return [];

      const { coefficient } = along;
      const distance = distanceToSide(along, end, description.isCellCentred);
      const areas = areasOf(
        faceRanges(grid, axis, end).map((range, other) =>
          other === axis ? Float64Array.of(1) : widths[other].subarray(...range),
        ),
        scale,
      );
      const placesIn = (strides: Triple, ...fields: Field[]): Field =>
        fields.every((field) => typeof field === 'number')
          ? 0
          : placesOnFace(grid, axis, end, strides);
      const onSide = placesIn(faceStrides(frame, axis), side.alpha, side.value);
      const inField = placesIn(frame.strides, coefficient);
      const linkAt = (link: number): OuterLink =>
        outerLink(
          side,
          valueAt(onSide, link),
          distance,
          valueAt(coefficient, valueAt(inField, link)),
        );
      const points = pointsOf(axis, end);
      const isUniform = onSide === 0 && inField === 0;
      const links = {
        account: sideAccount(axis, end),
        points,
        offset: unitOffset(axis, 2 * end - 1),
        ...linksToCondition(points.length, areas, linkAt, isUniform),
      };
      return [links];
    }),
  );
}

/** A coupling's conductance at each point of a face. */
export function conductancesOnFace(
  grid: Grid,
  axis: number,
  end: number,
  { conductance }: Stencil['couplings'][number],
): number[] {
  const conductances: number[] = [];
  forEachFacePoint(grid, axis, end, (...point) =>
    conductances.push(coefficientValue(grid, conductance, point)),
  );
  return conductances;
}

/** The links that cross the seam of each periodic axis. They leave by one side and enter by the other. */
export function seamLinks({ grid, couplings }: Stencil): Links[] {
  return AXES.filter((axis) => grid.periodic[axis]).flatMap((axis) =>
    couplings
      .filter(({ offset }) => offset[axis] > 0)
      .map((coupling) => {
        const [{ offset }, points] = [coupling, pointsOnFace(grid, axis, 1)];
        const conductances = conductancesOnFace(grid, axis, 1, coupling);
        return {
          account: sideAccount(axis, 1),
          payee: sideAccount(axis, 0),
          points,
          others: points.map((point) => grid.neighbour(point, offset)),
          conductances,
          values: 0,
          fluxes: 0,
          offset,
        };
      }),
  );
}

export const isSeam = ({ payee }: Links): boolean => payee !== undefined && payee < ACCOUNTS.fixed;

/** The accounts of the periodic sides. */
export const seamsOf = (lists: readonly Links[]): number[] =>
  lists.filter(isSeam).flatMap(({ account, payee = account }) => [account, payee]);
