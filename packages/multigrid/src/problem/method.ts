import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { toBytes } from '@anisogrid/ranks/internal';
import { restoreMask, type Scheme, toTransfer } from '@anisogrid/subdivision';
import { SMOOTHER_NAMES } from '../smoothers/names.js';
import type { Method, Transfer } from '../types.js';
import { checkChoice, checkInteger, checkKeys, checkNumber } from './checks.js';

export interface SweepCounts {
  readonly before: number;
  readonly after: number;
}

/** A key of a method by which tests say where a solve begins. Its safeguards stay on. */
export const ROUTE = Symbol('route');
export type Route = 'structured' | 'mixed' | 'boxes' | 'graph';

/** What the caller named, checked and in one form. */
export interface NamedMethod extends Omit<
  Method,
  'transfers' | 'anisotropic' | 'sweeps' | 'memory'
> {
  /** In bytes. */
  readonly memory?: number;
  readonly transfers?: Scheme | readonly Scheme[];
  /** Set if `transfers` is the one mask of the paper's strategy. */
  readonly anisotropic?: boolean;
  readonly sweeps?: readonly SweepCounts[];
  readonly route?: Route;
  /** Set if the cycle must be symmetric, which our own flexible iteration does not need. */
  readonly isSymmetric?: boolean;
}

/** Whether a method says what runs on a level. */
export const namesParts = ({ transfers, smoother, weight, sweeps }: NamedMethod): boolean =>
  (transfers ?? smoother ?? weight ?? sweeps) !== undefined;

/** Whether it asks for structured levels, by their parts or by the way through them. */
export const namesLevels = (named: NamedMethod): boolean =>
  namesParts(named) ||
  (named.cycle ?? named.coarsenings) !== undefined ||
  named.start === 'full-multigrid';

/** What one key of a method holds. */
export type MethodKey = { about: string } & (
  | { kind: 'choice'; choices: readonly string[] }
  | { kind: 'number'; sign: 'positive' | 'nonnegative'; default?: number }
  | { kind: 'count'; least: number; most: number; default?: number }
  | { kind: 'bytes' | 'sweeps' | 'transfers' | 'transfer' }
);

/** The checks below, the command's flags and the JSON Schemas are all made from this table. */
export const METHOD_KEYS: Record<keyof Method, MethodKey> = {
  transfers: { kind: 'transfers', about: 'a scheme, mask or mask file, or one per coarsening' },
  anisotropic: {
    kind: 'transfer',
    about: 'a mask of unequal factors, to even out the anisotropy before levels of dilation 2',
  },
  coarsenings: {
    kind: 'count',
    about: 'how often to coarsen before the exact solve',
    least: 0,
    most: 64,
  },
  smoother: { kind: 'choice', about: 'the relaxation', choices: SMOOTHER_NAMES },
  weight: { kind: 'number', about: 'the relaxation factor', sign: 'positive' },
  sweeps: {
    kind: 'sweeps',
    about:
      'sweeps before and after the coarse correction, or a list by level whose last entry repeats',
  },
  cycle: { kind: 'choice', about: 'the cycle', choices: ['V', 'W', 'F'] },
  start: { kind: 'choice', about: 'the first guess', choices: ['zero', 'full-multigrid'] },
  coarse: { kind: 'choice', about: 'the coarse operators', choices: ['rediscretize', 'galerkin'] },
  accelerator: { kind: 'choice', about: 'the outer iteration', choices: ['none', 'cg'] },
  precision: { kind: 'choice', about: 'the precision of the cycle', choices: ['mixed', 'double'] },
  stop: { kind: 'choice', about: 'what must meet the tolerance', choices: ['residual', 'error'] },
  tolerance: {
    kind: 'number',
    about: 'the relative accuracy to reach',
    sign: 'nonnegative',
    default: 1e-8,
  },
  maxIterations: { kind: 'count', about: 'when to give up', least: 0, most: 1e9, default: 500 },
  threads: {
    kind: 'count',
    about: 'threads to use (default: as many as pay)',
    least: 1,
    most: 256,
  },
  memory: {
    kind: 'bytes',
    about: 'the most that a solve may take, as in 16G (default: what is free)',
  },
  slabs: {
    kind: 'count',
    about: 'slabs to split the grid into (default: as few as hold it)',
    least: 1,
    most: 256,
  },
};
const KEYS = Object.keys(METHOD_KEYS);
const MAX_SWEEPS = 100;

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

function readMemory(memory: unknown): number {
  const bytes = toBytes(memory);
  if (bytes > 0) return bytes;
  throw new InputError(
    `memory must be a number of bytes, or a size such as "16G", got ${describeValue(memory)}.`,
  );
}

const isList = (transfers: Transfer | readonly Transfer[]): transfers is readonly Transfer[] =>
  Array.isArray(transfers);

/** A mask in rounded decimals runs with its sum rules restored, as fine grids need them exactly. */
export function readTransfer(transfer: Transfer): Scheme {
  const scheme = toTransfer(transfer);
  const isWritten = typeof transfer !== 'string' && scheme.symbol !== (transfer as Scheme).symbol;
  return isWritten ? toTransfer(restoreMask(transfer).scheme) : scheme;
}

/** Later methods override earlier ones, key by key. */
export function readMethod(...methods: (Method | undefined)[]): NamedMethod {
  const entries = methods.flatMap((method) =>
    Object.entries(checkKeys('the method', method ?? {}, KEYS)),
  );
  const given = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  for (const [key, value] of Object.entries(given)) {
    const rule = METHOD_KEYS[key as keyof Method];
    if (rule.kind === 'choice') checkChoice(key, value, rule.choices);
    if (rule.kind === 'number') checkNumber(key, value, rule.sign);
    if (rule.kind === 'count') checkInteger(key, value, rule.least, rule.most);
  }

  const { anisotropic, transfers = anisotropic, sweeps, memory, ...rest } = given as Method;
  if (anisotropic !== undefined && (given.transfers !== undefined || isList(anisotropic))) {
    throw new InputError(
      'anisotropic takes one mask and chooses all transfers, so it cannot be a list or go with "transfers".',
    );
  }
  const route = methods.map((method) => (method as { [ROUTE]?: Route })?.[ROUTE]).findLast(Boolean);
  return {
    ...rest,
    ...(anisotropic !== undefined && { anisotropic: true }),
    // Naming the default changes nothing.
    cycle: rest.cycle === 'V' ? undefined : rest.cycle,
    route,
    memory: memory === undefined ? undefined : readMemory(memory),
    sweeps: sweeps === undefined ? undefined : readSweeps(sweeps),
    transfers:
      transfers === undefined
        ? undefined
        : isList(transfers)
          ? transfers.map(readTransfer)
          : readTransfer(transfers),
  };
}
