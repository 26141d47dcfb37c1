import type { Triple } from '@anisogrid/simd/internal';
import {
  AXES,
  type Coupling,
  createStencil,
  type Factor,
  type Grid,
  modulo,
  type Stencil,
  unitOffset,
} from '@anisogrid/grid/internal';
import type { Chain, Equation } from '../system.js';

/** The operator Σ_a (chain a) ⊗ (the other axes' widths) + reaction · (all widths). */
interface Separable {
  /** Null along an axis of memory that the problem does not have. */
  readonly chains: readonly (Chain | null)[];
  readonly reaction: number;
}

/** The weights of one coarse point on the fine points `first`, `first` + 1, … away from it. */
export interface Hat {
  readonly first: number;
  readonly weights: readonly number[];
}

/** The hat of coarse point J: what falls linearly with resistance to zero at its two neighbours. */
export function hatAt(chain: Chain, dilation: number, point: number): Hat {
  const length = chain.widths.length;
  const count = Math.floor(length / dilation);
  const fineIndex = (coarse: number): number =>
    chain.periodic
      ? Math.floor(coarse / count) * length + dilation * (modulo(coarse, count) + 1) - 1
      : Math.min(length, dilation * (coarse + 1) - 1);
  const [before, centre, after] = [point - 1, point, point + 1].map(fineIndex);
  const between = (from: number, to: number): number => {
    let total = 0;
    for (let k = from + 1; k <= to; k++)
      total += chain.resistances[chain.periodic ? modulo(k, length) : k];
    return total;
  };
  const weights: number[] = [];
  for (let index = before + 1; index < after; index++) {
    weights.push(
      1 -
        (index < centre
          ? between(index, centre) / between(before, centre)
          : between(centre, index) / between(centre, after)),
    );
  }
  return { first: before + 1 - (dilation * (point + 1) - 1), weights };
}

/** Keeps every `dilation`-th point. The interval at the end, or across the seam, takes what is left. */
function coarsenChain(chain: Chain, dilation: number): Chain {
  if (dilation === 1) return chain;
  const { periodic } = chain;
  const length = chain.widths.length;
  const count = Math.floor(length / dilation);
  const inSeries = (from: number, to: number): number =>
    chain.resistances.subarray(from, to).reduce((a, b) => a + b, 0);
  const resistances = new Float64Array(count + 1).fill(inSeries(dilation, 2 * dilation));
  resistances[0] = inSeries(0, dilation);
  resistances[count] = inSeries(count * dilation, periodic ? length : length + 1);
  if (periodic) resistances[0] = resistances[count] += resistances[0];

  const gathered = (point: number): number => {
    const { first, weights } = hatAt(chain, dilation, point);
    const start = dilation * (point + 1) - 1 + first;
    return weights.reduce(
      (total, weight, k) => total + weight * chain.widths[modulo(start + k, length)],
      0,
    );
  };
  const widths = new Float64Array(count).fill(gathered(count >> 1));
  for (const point of irregularPoints(count)) widths[point] = gathered(point);
  return { widths, resistances, periodic };
}

/** Only this many points at each end of a chain differ from the one in the middle. */
export const IRREGULAR_ENDS = 2;

export const irregularPoints = (count: number): number[] =>
  Array.from({ length: IRREGULAR_ENDS }, (_, k) => [k, count - 1 - k])
    .flat()
    .filter((point) => point >= 0 && point < count);

function separableStencil(grid: Grid, { chains, reaction }: Separable): Stencil {
  const hints = { varyingEnds: IRREGULAR_ENDS };
  const wrapped = (chain: Chain, values: Float64Array, index: number): number | undefined =>
    values[chain.periodic ? modulo(index, chain.widths.length) : index];
  const widths = chains.map(
    (chain, axis) =>
      chain && grid.profile(axis, (index) => wrapped(chain, chain.widths, index) ?? 0, hints),
  );
  const across = (axis: number, own: Factor): Factor[] =>
    AXES.flatMap((other) => {
      const view = widths[other];
      return other === axis ? [own] : view ? [{ view }] : [];
    });

  const couplings: Coupling[] = [];
  const leak: Factor[][] = [];
  chains.forEach((chain, axis) => {
    if (!chain) return;
    const { resistances } = chain;
    if (chain.widths.length === 1) {
      const toSides = chain.periodic ? 0 : 1 / resistances[0] + 1 / resistances[1];
      if (toSides > 0) leak.push(across(axis, { view: grid.scalar(toSides) }));
      return;
    }
    const view = grid.profile(
      axis,
      (index) => 1 / (wrapped(chain, resistances, index) ?? Infinity),
      hints,
    );
    const ahead: Triple = unitOffset(axis);
    couplings.push(
      { offset: unitOffset(axis, -1), conductance: [across(axis, { view })] },
      { offset: ahead, conductance: [across(axis, { view, shift: ahead })] },
    );
  });
  if (reaction > 0)
    leak.push([
      { view: grid.scalar(reaction) },
      ...widths.flatMap((view) => (view ? [{ view }] : [])),
    ]);
  return createStencil(grid, couplings, leak);
}

export function separableEquation({ chains, reaction }: Separable): Equation {
  return {
    chains,
    stencilOn: (grid) => separableStencil(grid, { chains, reaction }),
    coarsened: ({ dilation }) =>
      separableEquation({
        chains: chains.map((chain, axis) => chain && coarsenChain(chain, dilation[axis])),
        reaction,
      }),
  };
}
