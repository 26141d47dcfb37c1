import { InputError } from '@anisogrid/laurent';
import { type Scheme, toScheme } from '@anisogrid/subdivision';
import type { Method, Transfer } from '../types.js';
import { checkChoice, checkInteger, checkKeys, checkNumber } from './checks.js';

export interface SweepCounts {
  readonly before: number;
  readonly after: number;
}

/** What the caller named, checked and in one form. */
export interface NamedMethod extends Omit<Method, 'transfers' | 'sweeps'> {
  readonly transfers?: Scheme | readonly Scheme[];
  readonly sweeps?: readonly SweepCounts[];
}

const CHOICES = {
  smoother: ['gauss-seidel', 'symmetric-gauss-seidel', 'red-black', 'jacobi', 'richardson', 'line'],
  cycle: ['V', 'W', 'F'],
  start: ['zero', 'full-multigrid'],
  coarse: ['rediscretize', 'galerkin'],
  accelerator: ['none', 'cg'],
  precision: ['mixed', 'double'],
  stop: ['residual', 'error'],
};
const KEYS = [
  ...Object.keys(CHOICES),
  'transfers',
  'weight',
  'sweeps',
  'tolerance',
  'maxIterations',
  'threads',
];
const MAX_SWEEPS = 100;
const MAX_THREADS = 256;

function readSweeps(sweeps: unknown): SweepCounts[] {
  const list: unknown[] = Array.isArray(sweeps) ? sweeps : [sweeps];
  if (list.length === 0) throw new InputError('sweeps must not be an empty list.');
  return list.map((entry, level) => {
    const name = Array.isArray(sweeps) ? `sweeps[${level}]` : 'sweeps';
    if (typeof entry !== 'object') {
      const count = checkInteger(name, entry, 0, MAX_SWEEPS);
      return { before: count, after: count };
    }
    const { before, after } = checkKeys(name, entry, ['before', 'after']);
    return {
      before: checkInteger(`${name}.before`, before, 0, MAX_SWEEPS),
      after: checkInteger(`${name}.after`, after, 0, MAX_SWEEPS),
    };
  });
}

const isList = (transfers: Transfer | readonly Transfer[]): transfers is readonly Transfer[] =>
  Array.isArray(transfers);

/** Later methods override earlier ones, key by key. */
export function readMethod(...methods: (Method | undefined)[]): NamedMethod {
  const entries = methods.flatMap((method) =>
    Object.entries(checkKeys('the method', method ?? {}, KEYS)),
  );
  const given = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  for (const [key, choices] of Object.entries(CHOICES))
    if (key in given) checkChoice(key, given[key], choices);
  if ('weight' in given) checkNumber('weight', given.weight, 'positive');
  if ('tolerance' in given) checkNumber('tolerance', given.tolerance, 'nonnegative');
  if ('maxIterations' in given) checkInteger('maxIterations', given.maxIterations, 0, 1e9);
  if ('threads' in given) checkInteger('threads', given.threads, 1, MAX_THREADS);

  const { transfers, sweeps, ...rest } = given as Method;
  return {
    ...rest,
    sweeps: sweeps === undefined ? undefined : readSweeps(sweeps),
    transfers:
      transfers === undefined
        ? undefined
        : isList(transfers)
          ? transfers.map((transfer) => toScheme(transfer))
          : toScheme(transfers),
  };
}
