import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { readArray, readMask, type NumberArray } from '@anisogrid/formats';
import { InputError, type Nested } from '@anisogrid/laurent';
import type { Method, Problem } from '@anisogrid/multigrid';
import { toScheme, type Mask, type SchemeSource } from '@anisogrid/subdivision';
import { readBytes, within } from '../files.js';
import type { Run, Settings } from './expand.js';
import { SETTING_KEYS, type Measure } from './schema.js';

const SOURCES = ['random', 'paper-stated', 'paper-published'] as const;

/** A run in the packages' own terms, with its files read. It can be sent to a worker. */
export interface Task {
  measures: Measure[];
  problem: Partial<Problem>;
  method: Method;
  /** How to make the right-hand side, unless the problem has one. */
  source?: (typeof SOURCES)[number];
  seed: number;
  scheme?: SchemeSource;
  timeLimit?: number;
}

interface Shorthands {
  rhs?: unknown;
  epsilon?: number;
  angle?: number;
  seed?: number;
  scheme?: unknown;
  coarsenings?: number;
  timeLimit?: number;
}

const digestOf = (content: string | Uint8Array): string =>
  createHash('sha256').update(content).digest('hex');

/** Reads each file that a study names once. Paths start at the study's folder. */
export class StudyFiles {
  private readonly cache = new Map<string, { digest: string; content: unknown }>();

  constructor(private readonly folder: string) {}

  /** Adds the file's digest to `digests`, so that a changed file makes a new run. */
  async read<Content>(
    name: string,
    parse: (bytes: Uint8Array) => Promise<Content>,
    digests: string[],
  ): Promise<Content> {
    const key = `${parse.name} ${name}`;
    if (!this.cache.has(key)) {
      const bytes = readBytes(resolve(this.folder, name));
      this.cache.set(key, {
        digest: digestOf(bytes),
        content: await within(name, () => parse(bytes)),
      });
    }
    const { digest, content } = this.cache.get(key)!;
    digests.push(digest);
    return content as Content;
  }
}

async function parseMaskFile(bytes: Uint8Array): Promise<Mask> {
  const { entries, shape, dilation, firstIndex } = await readMask(bytes);
  if (!dilation) throw new InputError('a mask file needs the keys "mask" and "dilation"');
  const fold = (flat: string[], [length, ...inner]: number[]): Nested<string> => {
    if (inner.length === 0) return flat;
    const size = flat.length / length;
    return Array.from({ length }, (_, at) => fold(flat.slice(at * size, (at + 1) * size), inner));
  };
  return { mask: fold(entries, shape), dilation, firstIndex };
}

async function parseField(bytes: Uint8Array): Promise<NumberArray> {
  const array = await readArray(bytes);
  if (array.imaginary) throw new InputError('a field of a study must be real');
  return array;
}

/** Replaces the names of array files by their values, and takes the shape from them. */
async function loadFields(
  problem: Settings,
  load: (name: string) => Promise<NumberArray>,
): Promise<void> {
  const visit = async (field: unknown): Promise<unknown> => {
    if (Array.isArray(field)) return Promise.all(field.map(visit));
    if (typeof field !== 'string') return field;
    const { shape, data } = await load(field);
    problem.shape ??= shape;
    if (String(shape) === String(problem.shape)) return data;
    throw new InputError(
      `${field} has the shape [${shape}], but the problem has [${problem.shape}]`,
    );
  };
  for (const key of ['rhs', 'rhsImaginary', 'coefficient', 'reaction']) {
    if (key in problem) problem[key] = await visit(problem[key]);
  }
  const fixed = problem.fixed as Settings | undefined;
  if (fixed) problem.fixed = { where: await visit(fixed.where), value: await visit(fixed.value) };
}

function anisotropy(axes: number, epsilon = 1, angle?: number): Problem['coefficient'] {
  if (angle === undefined) return Array.from({ length: axes }, (_, axis) => (axis ? 1 : epsilon));
  if (axes !== 2) throw new InputError(`"angle" needs two axes, but the problem has ${axes}`);
  // Rounding would leave a mixed term of 1e-16 at right angles.
  const [cosine, sine] = [Math.cos, Math.sin]
    .map((part) => part((Math.PI * angle) / 180))
    .map((value) => (Math.abs(value) < 1e-14 ? 0 : value));
  const mixed = (epsilon - 1) * cosine * sine;
  return {
    tensor: [
      [epsilon * cosine ** 2 + sine ** 2, mixed],
      [mixed, epsilon * sine ** 2 + cosine ** 2],
    ],
  };
}

function checkCombination({ measures, settings }: Run): void {
  const has = (key: string): boolean => key in settings;
  const refuse = (isWrong: boolean, reason: string): void => {
    if (isWrong) throw new InputError(reason);
  };
  const ofScheme = measures.find((measure) => measure === 'mask' || measure === 'regularity');
  refuse(ofScheme !== undefined && !has('scheme'), `the measure "${ofScheme}" needs a "scheme"`);
  refuse(has('scheme') && has('transfers'), 'give "scheme" or "transfers", not both');
  refuse(has('coarsenings') && !has('scheme'), '"coarsenings" needs a "scheme"');
  refuse(
    has('coefficient') && (has('epsilon') || has('angle')),
    '"epsilon" and "angle" set the coefficient, so they cannot go with "coefficient"',
  );
  refuse(
    measures.includes('factor') &&
      (settings.accelerator === 'cg' || settings.start === 'full-multigrid'),
    'the measure "factor" is that of the plain cycle, without "cg" or "full-multigrid"',
  );
  refuse(
    measures.includes('factor') && (has('stencilImaginary') || has('rhsImaginary')),
    'the measure "factor" needs a real problem',
  );
  if (!SOURCES.slice(1).includes(settings.rhs as never)) return;
  const allowed = ['shape', 'rhs', 'epsilon', 'order', 'seed'];
  const other = SETTING_KEYS.problem.find((key) => has(key) && !allowed.includes(key));
  refuse(other !== undefined, `the paper's right-hand side cannot go with "${other}"`);
  const shape = settings.shape as number[] | undefined;
  refuse(
    shape?.length !== 2 || shape.includes(1),
    "the paper's right-hand side needs two axes of 2 points or more",
  );
}

/** The task of a run, and a name for it that changes with its settings and its files. */
export async function toTask(
  run: Run,
  files: StudyFiles,
): Promise<{ task: Task; identity: string }> {
  checkCombination(run);
  const { measures, settings } = run;
  const digests: string[] = [];
  const loadScheme = async (given: unknown): Promise<SchemeSource> => {
    const isFile = typeof given === 'string' && /[./\\]/.test(given);
    const source = isFile
      ? await files.read(given, parseMaskFile, digests)
      : (given as SchemeSource);
    toScheme(source);
    return source;
  };

  const {
    epsilon,
    angle,
    seed = 1,
    scheme: named,
    coarsenings,
    timeLimit,
    ...rest
  } = settings as Shorthands;
  const [problem, method] = [SETTING_KEYS.problem, SETTING_KEYS.method].map((keys): Settings =>
    Object.fromEntries(Object.entries(rest).filter(([key]) => keys.includes(key))),
  );
  const source = SOURCES.find((name) => name === (problem.rhs ?? 'random'));
  if (source) delete problem.rhs;
  await loadFields(problem, (name) => files.read(name, parseField, digests));
  if (epsilon !== undefined || angle !== undefined) {
    problem.coefficient = anisotropy(
      (problem.shape as number[] | undefined)?.length ?? 2,
      epsilon,
      angle,
    );
  }

  const scheme = named === undefined ? undefined : await loadScheme(named);
  const { transfers } = method;
  if (scheme) method.transfers = coarsenings ? new Array(coarsenings).fill(scheme) : scheme;
  else if (Array.isArray(transfers)) {
    const loaded = [];
    for (const transfer of transfers) loaded.push(await loadScheme(transfer));
    method.transfers = loaded;
  } else if (transfers !== undefined) method.transfers = await loadScheme(transfers);
  // The runs share the cores among themselves.
  method.threads ??= 1;
  if (measures.includes('factor')) method.accelerator = 'none';

  const sorted = Object.keys(settings)
    .sort()
    .map((key) => [key, settings[key]]);
  return {
    task: { measures, problem, method, source, seed, scheme, timeLimit },
    identity: digestOf(JSON.stringify([measures, sorted, digests.sort()])).slice(0, 32),
  };
}
