/** Red, green and blue, from 0 to 255. */
export type Colour = readonly [number, number, number];

/** The colours of everything that is not data. */
export const palette = {
  ink: [34, 34, 34],
  rule: [228, 228, 228],
  missing: [205, 205, 205],
  line: [0, 114, 178],
  control: [213, 94, 0],
} as const;

// Nine evenly spaced samples of viridis, whose lightness rises evenly.
const viridis: Colour[] = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

/** The colour at a fraction of the way up the scale. */
export function colourAt(fraction: number): Colour {
  if (Number.isNaN(fraction)) return palette.missing;
  const position = Math.min(1, Math.max(0, fraction)) * (viridis.length - 1);
  const step = Math.min(Math.floor(position), viridis.length - 2);
  const mix = (channel: number): number =>
    viridis[step][channel] +
    (position - step) * (viridis[step + 1][channel] - viridis[step][channel]);
  return [mix(0), mix(1), mix(2)];
}
