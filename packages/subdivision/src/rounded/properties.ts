import { isNormalized } from '../generation.js';
import { schemeProperties, type SchemeProperties } from '../properties.js';
import { dilationOf, toGeneralScheme } from '../scheme.js';
import type { GeneralScheme, GeneralSource } from '../sources.js';
import { restoreMask } from './restore.js';

function normalized(scheme: GeneralScheme): GeneralScheme {
  const sum = scheme.symbol.sum();
  if (sum.n === 0n) return scheme;
  return { ...scheme, symbol: scheme.symbol.scale(sum.inverse().mul(dilationOf(scheme).cosets)) };
}

/**
 * The properties of the mask that a written one stands for, as `restoreMask` reads it. `tolerance` is 0
 * if they hold exactly for the mask as written. With `normalize`, it is first scaled to sum to |det M|.
 */
export function writtenProperties(
  source: GeneralSource,
  { normalize = false } = {},
): SchemeProperties & { tolerance: number } {
  const scaled = (scheme: GeneralScheme): GeneralScheme =>
    normalize ? normalized(scheme) : scheme;
  const exact = { ...schemeProperties(scaled(toGeneralScheme(source))), tolerance: 0 };
  const { rounded, scheme, sumRuleOrder } = restoreMask(source);
  if (!rounded) return exact;

  // Only the sum rules were restored, so the other conditions keep their rounding.
  const tolerance = Number(Math.min(Math.max(1e3 * scheme.roundoff!, 1e-12), 1e-4).toPrecision(1));
  const loose = schemeProperties(scaled(scheme), { tolerance });
  const generationDegree = isNormalized(scaled(scheme)) ? sumRuleOrder - 1 : -1;
  const found = {
    interpolatory: loose.interpolatory,
    sumRuleOrder,
    generationDegree,
    reproductionDegree: Math.min(loose.reproductionDegree, generationDegree),
  };
  const isSame = Object.entries(found).every(
    ([key, to]) => exact[key as keyof typeof found] === to,
  );
  return isSame ? exact : { ...exact, ...found, symmetry: loose.symmetry, tolerance };
}
