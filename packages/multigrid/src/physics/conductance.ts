import { InputError } from '@anisogrid/laurent';
import { checkKeys } from '../problem/checks.js';
import { geometryOf } from '../problem/describe.js';
import type { Geometry, Method, Problem, Progress } from '../types.js';
import { contactWarnings } from './held-flows.js';
import { Interior } from './interior.js';
import { DEFAULT_TOLERANCE, methodOf } from './method.js';
import { createNetwork } from './network/network.js';
import { checkRoomFor, unitResponses } from './unit-responses.js';

/** Options of `conductance`. */
export interface ConductanceOptions {
  signal?: AbortSignal;
  /** `label` is that of the terminal that is at 1, the one at `index` of `count`. */
  onIteration?: (progress: Progress & { label: number; index: number; count: number }) => void;
}

/** The conductance matrix of a problem's terminals. With permittivities as k, it is their capacitance. */
export interface Conductance extends Geometry {
  /** Rising. */
  labels: number[];
  /** Entry (i, j): the inflow of terminal i, with terminal j at 1 and all else at 0. */
  matrix: number[][];
  /** Of all solves together. */
  iterations: number;
  warnings: string[];
  seconds: number;
}

/** An entry's error is at most about the tolerance squared, times the mean of its two diagonal entries. */
function faintEntryWarnings(labels: number[], matrix: number[][], tolerance: number): string[] {
  for (const [i, row] of matrix.entries()) {
    const shares = row.map(
      (entry, j) => Math.abs(entry) / Math.sqrt(row[i]) / Math.sqrt(matrix[j][j]),
    );
    const j = shares.findIndex((share, j) => j !== i && share > 0 && share < 1e4 * tolerance ** 2);
    if (j < 0) continue;
    return [
      `The entry of the terminals ${labels[i]} and ${labels[j]} is ${shares[j].toExponential(0)} of their own, ` +
        'and entries so faint may be far off. A smaller tolerance resolves more of them.',
    ];
  }
  return [];
}

/**
 * The matrix that turns the terminals' values into their inflows, by one set-up and one solve per
 * terminal. Sources, side values, and the terminals' own values and totals play no part.
 */
export async function conductance(
  problem: Problem,
  method?: Method,
  options: ConductanceOptions = {},
): Promise<Conductance> {
  const startedAt = performance.now();
  checkKeys('the options of conductance', options, ['signal', 'onIteration']);
  const network = createNetwork(problem, 'conductance');
  const { terminals } = network;
  if (terminals.length === 0)
    throw new InputError('conductance needs terminals: label their cells in terminals.where.');
  const settled = terminals.filter(({ value, total }) => (value ?? total) !== undefined);
  checkRoomFor(terminals, network);
  const named = methodOf(problem, method);
  const labels = terminals.map(({ label }) => label);
  const interior = await Interior.create(network, named);
  try {
    const { matrix } = await unitResponses(network, interior, terminals, (terminal) => ({
      signal: options.signal,
      onIteration: (progress) =>
        options.onIteration?.({
          ...progress,
          label: terminal.label,
          index: terminals.indexOf(terminal),
          count: terminals.length,
        }),
    }));
    return {
      labels,
      matrix,
      ...geometryOf(network.description),
      iterations: interior.iterations,
      warnings: [
        ...interior.warnings,
        ...contactWarnings({ ...network, terminals: settled }),
        ...faintEntryWarnings(labels, matrix, named.tolerance ?? DEFAULT_TOLERANCE),
      ],
      seconds: (performance.now() - startedAt) / 1000,
    };
  } finally {
    interior.dispose();
  }
}
