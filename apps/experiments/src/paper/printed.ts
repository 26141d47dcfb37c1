/** The iterations and the rate in case 1, then the same in case 2. */
type PrintedRow = readonly [number, number, number, number];

/** Tables 2–4 as the paper prints them, by table and scheme. */
export const PRINTED_CYCLES: Record<number, Record<string, PrintedRow>> = {
  2: {
    bilinear: [9, 0.1432, 9, 0.1374],
    'bicubic-bspline': [13, 0.2823, 13, 0.27],
    kobbelt: [8, 0.1224, 8, 0.1275],
    'interpolatory:2,3:1': [28, 0.5573, 23, 0.4958],
    'interpolatory:2,3:2': [26, 0.5297, 22, 0.4777],
    'interpolatory:2,3:3': [26, 0.5347, 23, 0.4893],
    'approximating:2,0': [33, 0.6082, 26, 0.5298],
    'approximating:2,1': [26, 0.5298, 22, 0.4477],
    'approximating:3,0': [41, 0.6718, 35, 0.6272],
    'approximating:3,1': [24, 0.5096, 22, 0.4787],
    'approximating:3,2': [26, 0.5347, 23, 0.4893],
    'interpolatory:2,5:1': [38, 0.6529, 45, 0.6969],
    'interpolatory:2,5:2': [38, 0.6532, 40, 0.6774],
  },
  3: {
    bilinear: [75, 0.8571, 80, 0.8658],
    'bicubic-bspline': [82, 0.8686, 86, 0.8744],
    kobbelt: [61, 0.8273, 76, 0.8585],
    'interpolatory:2,3:1': [14, 0.4315, 16, 0.4807],
    'interpolatory:2,3:2': [14, 0.4307, 16, 0.48],
    'interpolatory:2,3:3': [14, 0.4312, 16, 0.4806],
    'approximating:2,0': [13, 0.5145, 16, 0.478],
    'approximating:2,1': [14, 0.4307, 16, 0.48],
    'approximating:3,0': [14, 0.4363, 17, 0.5003],
    'approximating:3,1': [13, 0.4112, 15, 0.4633],
    'approximating:3,2': [14, 0.4312, 16, 0.4806],
    'interpolatory:2,5:1': [20, 0.5623, 25, 0.6307],
    'interpolatory:2,5:2': [21, 0.5719, 26, 0.6385],
  },
  4: {
    bilinear: [294, 0.9616, 284, 0.9603],
    'bicubic-bspline': [295, 0.9617, 281, 0.9599],
    kobbelt: [253, 0.9555, 251, 0.9551],
    'interpolatory:2,3:1': [33, 0.7051, 44, 0.7694],
    'interpolatory:2,3:2': [33, 0.705, 44, 0.7695],
    'interpolatory:2,3:3': [33, 0.705, 44, 0.7697],
    'approximating:2,0': [30, 0.6813, 42, 0.7592],
    'approximating:2,1': [33, 0.705, 44, 0.7695],
    'approximating:3,0': [30, 0.6807, 41, 0.754],
    'approximating:3,1': [31, 0.6893, 43, 0.7641],
    'approximating:3,2': [33, 0.705, 44, 0.7697],
    'interpolatory:2,5:1': [62, 0.8301, 69, 0.8462],
    'interpolatory:2,5:2': [62, 0.8304, 70, 0.8479],
  },
};

/** The entries whose printed rate is a misprint. */
export const MISPRINTS = [
  { table: 2, scheme: 'approximating:2,1', case: 2 },
  { table: 2, scheme: 'interpolatory:2,5:2', case: 2 },
  { table: 3, scheme: 'approximating:2,0', case: 1 },
];

/** The last column of Tables 2–4, in the order of their rows. */
export const PRINTED_DEGREES = [1, 3, 3, 1, 3, 5, 3, 3, 5, 5, 5, 1, 3];

/** Table 1 as printed: ρ(V), ρ(V₁), ρ(V₂) and the Hölder exponent. */
export const PRINTED_RADII: Record<string, readonly number[]> = {
  'interpolatory:2,3:1': [0.5, 0.5, 0.333333, 1],
  'interpolatory:2,3:2': [0.500003, 0.500002, 0.333335, 1],
  'interpolatory:2,5:1': [0.5, 0.5, 0.2, 1],
  'interpolatory:2,5:2': [0.500004, 0.500003, 0.200002, 1],
};
