import { extensionOf, disk } from './files.js';

const scanExtensions = /^\.(tiff?|png|raw|vol|mrc|rec|h5|hdf5?)$/;
const fewLabels = 8;
const manyLevels = 32;

const isScan = (file: string): boolean =>
  scanExtensions.test(extensionOf(file.replace(/:[^:\\]+$/, ''))) || disk.list(file) !== undefined;

/** How often each value occurs, if all are whole numbers from 0 to `top`. */
function histogramOf(field: ArrayLike<number>, top: number): Uint32Array | undefined {
  const counts = new Uint32Array(top + 1);
  for (let cell = 0; cell < field.length; cell++) {
    const value = field[cell];
    if (value !== (value & top)) return undefined;
    counts[value]++;
  }
  return counts;
}

/** Otsu's threshold: the last level of the darker class, in the split that sets the two classes farthest apart. */
function threshold(counts: Uint32Array): number {
  const total = counts.reduce((sum, count) => sum + count);
  const moment = counts.reduce((sum, count, level) => sum + count * level, 0);
  let [below, momentBelow, best, widest] = [0, 0, 0, 0];
  counts.forEach((count, level) => {
    [below, momentBelow] = [below + count, momentBelow + count * level];
    const spread = (moment * below - momentBelow * total) ** 2 / (below * (total - below));
    if (below < total && spread > widest) [best, widest] = [level, spread];
  });
  return best;
}

function valueAdvice(field: unknown, file: string): string[] {
  const counts =
    ArrayBuffer.isView(field) && histogramOf(field as Float64Array, isScan(file) ? 65535 : 255);
  if (!counts) return [];
  const levels = counts.filter((count) => count > 0).length;
  const highest = counts.findLastIndex((count) => count > 0);
  if (levels <= fewLabels && counts[0] > 0 && highest > 1 && highest < 256) {
    return [
      'the values are taken as coefficients; if they are labels, give each its value, as in --labels 0=1,1=0',
    ];
  }
  if (levels < manyLevels) return [];
  return [
    `the ${levels} grey levels are taken as coefficients; if this is a scan, set a threshold, as in ` +
      `--labels '0-${threshold(counts)}=1,*=0' for dark pores`,
  ];
}

/** Warnings for files that `effective` reads as told, but that are likely meant otherwise. */
export function mediumAdvice(
  files: readonly string[],
  coefficient: unknown,
  hasLabels: boolean,
  isMap: boolean,
): string[] {
  const areSamples = new Set(files).size > 1 && (hasLabels || files.every(isScan));
  return [
    ...(areSamples
      ? [
          `the ${files.length} files are taken as one medium, with a field for each axis; if each is a sample, add --each`,
        ]
      : []),
    // The values of a map or a deck are physical, and its closed cells are 0.
    ...(hasLabels || isMap || /\.(data|grdecl|inc|npf)\b/i.test(files[0])
      ? []
      : valueAdvice(coefficient, files[0])),
  ];
}
