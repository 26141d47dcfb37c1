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

/** Blue through a warm white to red, for values of both signs. */
export const blueToRed: Colour[] = [
  [20, 60, 130],
  [60, 120, 190],
  [150, 190, 225],
  [250, 247, 240],
  [240, 170, 140],
  [205, 85, 70],
  [135, 15, 40],
];

/** The colour at a fraction of the way up a ramp. */
export function colourAt(fraction: number, ramp: readonly Colour[] = viridis): Colour {
  if (Number.isNaN(fraction)) return palette.missing;
  const position = Math.min(1, Math.max(0, fraction)) * (ramp.length - 1);
  const step = Math.min(Math.floor(position), ramp.length - 2);
  const mix = (channel: number): number =>
    ramp[step][channel] + (position - step) * (ramp[step + 1][channel] - ramp[step][channel]);
  return [mix(0), mix(1), mix(2)];
}

/** The colours of cells that show no value, none of which is on a scale. Fixed cells are hatched. */
export const kindColours = {
  solid: palette.missing,
  sealed: [214, 120, 200],
  terminal: [240, 130, 20],
  fixed: [240, 130, 20],
} as const satisfies Record<string, Colour>;

/** By the numbers that `cellKinds` of the solver gives. */
export const KINDS = ['open', 'solid', 'sealed', 'terminal', 'fixed'] as const;
export const [OPEN, SOLID, SEALED, TERMINAL, FIXED] = KINDS.keys();
