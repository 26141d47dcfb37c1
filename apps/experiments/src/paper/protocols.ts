import { toScheme } from '@anisogrid/subdivision';
import type { Study } from '../study/schema.js';
import { PRINTED_CYCLES } from './printed.js';

/** `stated` follows the paper's text, `published` gives its tables, and `default` names only the stopping rule. */
export const PROTOCOLS = ['published', 'stated', 'default'] as const;

/** One of `PROTOCOLS`. */
export type Protocol = (typeof PROTOCOLS)[number];

/** What a reader sees of each. "Published" alone would pass for the paper's own column. */
export const PROTOCOL_LABELS: Record<Protocol, string> = {
  published: 'recomputed to match',
  stated: 'recomputed as described',
  default: 'default method',
};

/** The problem and the stopping rule of each table. */
export const TABLES = [
  { table: 2, epsilon: 1, tolerance: 1e-7, sweeps: 1 },
  { table: 3, epsilon: 1e-2, tolerance: 1e-5, sweeps: [2, 1] },
  { table: 4, epsilon: 1e-3, tolerance: 1e-5, sweeps: [2, 1] },
];

/** One of the 78 entries of Tables 2–4. */
export interface Entry {
  table: number;
  scheme: string;
  case: number;
  epsilon: number;
  grid: number[];
  /** The full-length cycle that the text describes. */
  transfers: string[];
}

/** The grid (2^k₁ − 1) × (m^h·2^k₂ − 1), as [k₁, h, k₂], by m and then by case. */
type Grids = Record<number, [number, number, number][]>;

const ISOTROPIC: Grids = {
  2: [
    [7, 7, 0],
    [8, 8, 0],
  ],
  3: [
    [7, 4, 0],
    [8, 5, 0],
  ],
  5: [
    [7, 3, 0],
    [9, 4, 0],
  ],
};
const ANISOTROPIC: Grids = {
  2: ISOTROPIC[2],
  3: [
    [7, 2, 3],
    [8, 2, 4],
  ],
  5: [
    [8, 1, 5],
    [8, 2, 3],
  ],
};

/** The entries in the order of the paper. */
export function paperEntries(): Entry[] {
  return TABLES.flatMap(({ table, epsilon }) =>
    Object.keys(PRINTED_CYCLES[table]).flatMap((scheme) => {
      const factor = toScheme(scheme).dilation[1];
      return (epsilon === 1 ? ISOTROPIC : ANISOTROPIC)[factor].map(
        ([first, own, halvings], index) => ({
          table,
          scheme,
          case: index + 1,
          epsilon,
          grid: [2 ** first - 1, factor ** own * 2 ** halvings - 1],
          transfers: Array.from({ length: Math.min(first, own + halvings) - 1 }, (_, level) =>
            level < own ? scheme : 'bilinear',
          ),
        }),
      );
    }),
  );
}

/** The study that solves the entries, in order, under one protocol. */
export function cycleStudy(entries: Entry[], protocol: Protocol): Study {
  const cases = entries.map(({ table, scheme, case: number, epsilon, grid, transfers }) => {
    const { tolerance, sweeps } = TABLES.find((other) => other.table === table)!;
    const label = `Table ${table}, ${scheme}, case ${number}, ${protocol}`;
    const problem = { label, shape: grid, epsilon, tolerance };
    if (protocol === 'default') return problem;
    return {
      ...problem,
      sweeps,
      transfers: protocol === 'stated' ? transfers : transfers.slice(0, -1),
    };
  });
  const method: Study['method'] = {
    smoother: 'gauss-seidel',
    weight: 1,
    cycle: 'V',
    coarse: 'rediscretize',
    accelerator: 'none',
    precision: 'double',
    maxIterations: 2000,
  };
  return {
    problem: { rhs: protocol === 'stated' ? 'paper-stated' : 'paper-published' },
    method: { ...(protocol !== 'default' && method), stop: 'residual' },
    cases,
  };
}
