import { AXES, type Coarsening, type Tap, type Transfer } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import type { PlannedTransfer } from '../plan/transfers.js';
import { hatAt, IRREGULAR_ENDS, irregularPoints } from '../system/constant/chain.js';
import type { Chain } from '../system/system.js';

/** A tensor product of linear B-splines, whose rows at the ends follow the sides' conditions. */
export function linearTransfer(
  coarsening: Coarsening,
  planned: PlannedTransfer,
  chains: readonly (Chain | null)[],
): Transfer {
  const { coarse, dilation } = coarsening;
  const [slices, rows, columns] = AXES.map((axis): [number, View | null][] => {
    const chain = chains[axis];
    if (!chain || dilation[axis] === 1) return [[0, null]];
    const mask = planned.marginals[axis];
    const count = coarse.shape[axis];
    const ends = [...irregularPoints(count), ...(chain.periodic ? [-1, count] : [])];
    const hats = new Map(ends.map((point) => [point, hatAt(chain, dilation[axis], point)]));
    const hasLongSeam = chain.periodic && chain.widths.length % dilation[axis] !== 0;
    const offsets = [...mask.keys(), ...(hasLongSeam ? [-dilation[axis], dilation[axis]] : [])];
    return offsets.map((offset) => {
      const regular = mask.get(offset) ?? 0;
      const weightAt = (point: number): number => {
        const hat = hats.get(point);
        if (!hat) return regular;
        const weight = hat.weights[offset - hat.first] ?? 0;
        // Keeping the mask's own value wherever it applies lets kernels treat it as a constant.
        const isOutside =
          !chain.periodic && dilation[axis] * (point + 1) - 1 + offset >= chain.widths.length;
        return isOutside || Math.abs(weight - regular) < 1e-12 ? regular : weight;
      };
      return [
        offset,
        coarse.profile(axis, weightAt, { usualValue: regular, varyingEnds: IRREGULAR_ENDS }),
      ];
    });
  });

  const taps: Tap[] = [];
  for (const [a, first] of slices) {
    for (const [b, second] of rows) {
      for (const [c, third] of columns)
        taps.push({ offset: [a, b, c], factor: 1, profiles: [first, second, third] });
    }
  }
  return { ...coarsening, taps };
}

/**
 * T_n(p)Kᵀ: the mask, cut off at the sides. At a side that does not hold u at zero (`isFree`, low
 * and high per axis), the rows that lose weight are scaled up so that constants stay constant.
 */
export function maskTransfer(
  coarsening: Coarsening,
  planned: PlannedTransfer,
  isFree: readonly (readonly boolean[])[],
): Transfer {
  const { fine, coarse, dilation, origin } = coarsening;
  const profiles = AXES.map((axis) => {
    const mask = planned.marginals[axis];
    const count = coarse.shape[axis];
    const gain = (index: number): number => {
      let [whole, kept] = [0, 0];
      for (const [offset, weight] of mask) {
        const point = (index - origin[axis] - offset) / dilation[axis];
        if (!Number.isInteger(point)) continue;
        whole += weight;
        if (!(point < 0 && isFree[axis][0]) && !(point >= count && isFree[axis][1])) kept += weight;
      }
      return kept > 0 && whole > 0 ? whole / kept : 1;
    };
    const isPlain = fine.periodic[axis] || (dilation[axis] === 1 && fine.halo[axis] === 0);
    const profileOf = (offset: number): View =>
      coarse.profile(
        axis,
        (point) => {
          const index = dilation[axis] * point + origin[axis] + offset;
          return point < 0 || point >= count || index < 0 || index >= fine.shape[axis]
            ? 0
            : gain(index);
        },
        { usualValue: 1, varyingEnds: fine.halo[axis] + 1 },
      );
    return new Map([...mask.keys()].map((offset) => [offset, isPlain ? null : profileOf(offset)]));
  });
  const taps = planned.taps.map(({ offset, weight }) => ({
    offset,
    factor: weight,
    profiles: AXES.map((axis) => profiles[axis].get(offset[axis]) ?? null),
  }));
  return { ...coarsening, taps };
}
