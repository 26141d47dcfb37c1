// A tensor on cells. The planes through a cell's middle cut it into orthants. In each, ∇u is constant, and
// is taken from the differences to the neighbours or sides that the orthant faces. The energy is then
// positive for any widths, and a linear u is exact.
import { AXES, modulo } from '@anisogrid/grid/internal';
import type { Ranks, Triple } from '@anisogrid/simd/internal';
import type { Field } from '../../field.js';
import { valueAt } from '../../problem/checks.js';
import type { Axis, Description } from '../../problem/description.js';
import type { Frame } from '../frame.js';
import { axesInMemory, widthsInMemory } from '../geometry.js';
import { outerLink } from '../link.js';
import { faceStrides } from '../sides/sides.js';

/** Nothing varies along a periodic axis of one point. */
export const varies = (axis: Axis | null): axis is Axis =>
  axis !== null && (axis.length > 1 || axis.sides !== null);

/** An orthant of the next slab reaches into this one, and brings the values of its side. */
function withWholeSides(axis: Axis, ranks: Ranks): Axis {
  if (ranks.size === 1 || !axis.sides) return axis;
  const whole = (field: Field): Field =>
    typeof field === 'number' ? field : ranks.gather(field).flatMap((slab) => [...slab]);
  const [low, high] = axis.sides.map((side) => ({
    ...side,
    alpha: whole(side.alpha),
    value: whole(side.value),
  }));
  return { ...axis, sides: [low, high] };
}

/**
 * What one orthant conducts beyond its share of the two-point links. Out through its face across axis a
 * flows Σ conductances[3a + b]·(u − far value along b) − sources[a]. All is by the axes of memory.
 */
export class Orthant {
  /** The axes along which u varies. */
  readonly axes: number[];
  /** Per axis, the way that it faces, as −1 or 1. */
  readonly steps = [0, 0, 0];
  /** Per axis, the far value if it faces a side, and NaN if it faces a cell. */
  readonly sideValues = new Float64Array(3);
  readonly conductances = new Float64Array(9);
  readonly sources = new Float64Array(3);

  private readonly along: (Axis | null)[];
  private readonly widths: Float64Array[];
  private readonly tensor: number[];
  private readonly sideStrides: Triple[];
  private readonly reaches = new Float64Array(3);

  constructor(
    description: Description,
    tensor: readonly (readonly number[])[],
    frame: Frame,
    private readonly scale: number,
  ) {
    const { order } = frame;
    this.along = axesInMemory(description, order).map((along, axis) =>
      along && axis > 0 ? withWholeSides(along, frame.grid.ranks) : along,
    );
    this.axes = AXES.filter((axis) => varies(this.along[axis]));
    this.widths = widthsInMemory(description, order);
    this.tensor = order.flatMap((a) => order.map((b) => tensor[a ?? 0][b ?? 0]));
    this.sideStrides = AXES.map((axis) => faceStrides(frame, axis));
  }

  /** Whether the cells at this index face no side, and have neighbours of their own width. */
  isPlain(axis: number, index: number): boolean {
    const along = this.along[axis];
    if (!varies(along)) return true;
    if (along.sides && (index === 0 || index === along.length - 1)) return false;
    const widths = this.widths[axis];
    return [-1, 1].every((step) => widths[modulo(index + step, along.length)] === widths[index]);
  }

  /** Becomes each orthant of a cell in turn. */
  forEachOf(cell: Triple, visit: () => void): void {
    const { axes, steps, widths } = this;
    const volume =
      (this.scale * widths[0][cell[0]] * widths[1][cell[1]] * widths[2][cell[2]]) /
      2 ** axes.length;
    for (let corner = 0; corner < 2 ** axes.length; corner++) {
      for (let k = 0; k < axes.length; k++) steps[axes[k]] = 2 * ((corner >> k) & 1) - 1;
      this.become(cell, volume);
      visit();
    }
  }

  private become(cell: Triple, volume: number): void {
    const { axes, steps, widths, tensor, reaches, conductances, sources, sideValues } = this;
    for (const a of axes) {
      const next = cell[a] + steps[a];
      const facesSide = this.along[a]?.sides && next >>> 0 >= widths[a].length;
      reaches[a] =
        (widths[a][cell[a]] + (facesSide ? 0 : widths[a][modulo(next, widths[a].length)])) / 2;
      sideValues[a] = facesSide ? 0 : NaN;
      sources[a] = 0;
    }
    const full = (a: number, b: number): number =>
      (steps[a] * steps[b] * tensor[3 * a + b] * volume) / (reaches[a] * reaches[b]);
    for (const a of axes) for (const b of axes) conductances[3 * a + b] = full(a, b);

    const twoPoint = axes.map((a) => {
      const side = sideValues[a] === 0 && this.along[a]?.sides?.[Number(steps[a] > 0)];
      if (!side) return { conductance: full(a, a), flux: 0 };
      const [place, area] = [this.placeOnSide(a, cell), volume / reaches[a]];
      const { conductance, value, flux } = outerLink(side, place, reaches[a], tensor[4 * a]);
      sideValues[a] = value;
      if (side.isDirichlet) return { conductance: full(a, a), flux: 0 };
      this.eliminateFace(a, area * valueAt(side.alpha, place), area * valueAt(side.value, place));
      return { conductance: area * conductance, flux: area * flux };
    });
    axes.forEach((a, k) => {
      conductances[4 * a] -= twoPoint[k].conductance;
      sources[a] -= twoPoint[k].flux;
    });
  }

  /**
   * At a Neumann or Robin side, u on the face is what lets in feed − film·u. Along the side the orthant then
   * conducts by the tensor's Schur complement, and the feed enters obliquely.
   */
  private eliminateFace(a: number, film: number, feed: number): void {
    const { axes, conductances, sources } = this;
    const own = conductances[4 * a];
    const pivot = own + film;
    const others = axes.filter((b) => b !== a);
    for (const b of others) {
      const share = conductances[3 * b + a] / pivot;
      for (const c of others) conductances[3 * b + c] -= share * conductances[3 * a + c];
      sources[b] += share * (feed - sources[a]);
    }
    for (const b of others) conductances[3 * a + b] = conductances[3 * b + a] *= film / pivot;
    conductances[4 * a] = (film * own) / pivot;
    sources[a] = (feed * own + film * sources[a]) / pivot;
  }

  private placeOnSide(axis: number, [slice, row, column]: Triple): number {
    const strides = this.sideStrides[axis];
    return slice * strides[0] + row * strides[1] + column * strides[2];
  }
}

/** Null unless the problem has a tensor on cells. */
export function orthantOf(description: Description, frame: Frame, scale: number): Orthant | null {
  const { operator, isCellCentred } = description;
  return isCellCentred && operator.kind === 'field' && operator.tensor
    ? new Orthant(description, operator.tensor, frame, scale)
    : null;
}
