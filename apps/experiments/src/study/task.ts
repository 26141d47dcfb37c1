import { InputError } from '@anisogrid/laurent';
import type { Method, Problem } from '@anisogrid/multigrid';
import {
  isMatrixSource,
  toGeneralScheme,
  toMatrixScheme,
  withParameters,
  type AnySource,
} from '@anisogrid/subdivision';
import type { Run, Settings } from './expand.js';
import { gatherParameters } from './parameters.js';
import { suggestion } from './read.js';
import { FILE_KEYS, SETTING_KEYS, type Measure } from './schema.js';
import { digestOf, type StudyFiles } from './study-files.js';

const SOURCES = ['random', 'paper-stated', 'paper-published'] as const;

/** A run in the packages' own terms, with its files read. It can be sent to a worker. */
export interface Task {
  version: Run['version'];
  measures: Measure[];
  problem: Partial<Problem>;
  method: Method;
  /** How to make the right-hand side, unless the problem has one. */
  source?: (typeof SOURCES)[number];
  seed: number;
  scheme?: AnySource;
  coarsenings?: number;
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

function checked(source: AnySource): AnySource {
  if (isMatrixSource(source)) toMatrixScheme(source);
  else toGeneralScheme(source);
  return source;
}

function checkCombination({ measures, settings }: Run): void {
  const has = (key: string): boolean => key in settings;
  const refuse = (isWrong: boolean, reason: string): void => {
    if (isWrong) throw new InputError(reason);
  };
  const ofScheme = measures.find((measure) => ['mask', 'regularity', 'sobolev'].includes(measure));
  refuse(ofScheme !== undefined && !has('scheme'), `the measure "${ofScheme}" needs a "scheme"`);
  refuse(has('scheme') && has('transfers'), 'give "scheme" or "transfers", not both');
  refuse(
    Object.keys(gatherParameters(settings)).length > 0 && !has('scheme'),
    '"parameters" needs a "scheme"',
  );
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
  const allowed = ['shape', 'rhs', 'epsilon', 'order', 'seed', 'version'];
  const other = SETTING_KEYS.problem.find((key) => has(key) && !allowed.includes(key));
  refuse(other !== undefined, `the paper's right-hand side cannot go with "${other}"`);
  const shape = settings.shape as number[] | undefined;
  refuse(
    shape?.length !== 2 || shape.includes(1),
    "the paper's right-hand side needs two axes of 2 points or more",
  );
}

/** A run's settings over those of its problem file, and where the names in each of them lead. */
async function withProblemFile(
  { problem: name, ...own }: Settings,
  files: StudyFiles,
): Promise<{ settings: Settings; folderOf: (key: string) => string | undefined }> {
  if (name === undefined) return { settings: own, folderOf: () => undefined };
  const { keys, folder } = await files.problemFile(name as string);
  const unknown = Object.keys(keys).find((key) => !FILE_KEYS.includes(key));
  if (unknown) {
    throw new InputError(`${name}: unknown key "${unknown}".${suggestion(unknown, FILE_KEYS)}`);
  }
  // A file means what it means to `anisogrid solve`, where f is 0 unless it is given.
  const filed: Settings = { rhs: 0, ...keys };
  if (own.scheme ?? own.transfers ?? own.anisotropic)
    for (const key of ['transfers', 'anisotropic']) delete filed[key];
  const merged = Object.entries({ ...filed, ...own }).filter(([, set]) => set !== null);
  return {
    settings: Object.fromEntries(merged),
    folderOf: (key) => (key in own ? undefined : folder),
  };
}

/** The task of a run, and a name for it that changes with its settings and its files. */
export async function toTask(
  run: Run,
  files: StudyFiles,
): Promise<{ task: Task; identity: string }> {
  const { version, measures } = run;
  const { settings, folderOf } = await withProblemFile(run.settings, files);
  checkCombination({ ...run, settings });

  const {
    epsilon,
    angle,
    seed = 1,
    scheme: named,
    coarsenings,
    timeLimit,
    ...rest
  } = settings as Shorthands;
  const [keys, method] = [SETTING_KEYS.problem, SETTING_KEYS.method].map((known): Settings =>
    Object.fromEntries(Object.entries(rest).filter(([key]) => known.includes(key))),
  );
  const source = SOURCES.find((name) => name === (keys.rhs ?? 'random'));
  if (source) delete keys.rhs;
  if (version === 1) keys.version ??= 1;
  const problem: Partial<Problem> = await files.problem(keys, folderOf);
  if (epsilon !== undefined || angle !== undefined) {
    problem.coefficient = anisotropy(problem.shape?.length ?? 2, epsilon, angle);
  }

  const scheme =
    named === undefined
      ? undefined
      : checked(withParameters(await files.scheme(named), gatherParameters(settings)));
  const { transfers } = method;
  const folder = folderOf('transfers');
  if (scheme) method.transfers = coarsenings ? new Array(coarsenings).fill(scheme) : scheme;
  else if (Array.isArray(transfers)) {
    const loaded = [];
    for (const transfer of transfers) loaded.push(checked(await files.scheme(transfer, folder)));
    method.transfers = loaded;
  } else if (transfers !== undefined)
    method.transfers = checked(await files.scheme(transfers, folder));
  if (method.anisotropic !== undefined)
    method.anisotropic = checked(await files.scheme(method.anisotropic, folderOf('anisotropic')));
  // In version 1, a list of transfers ended in an exact solve however large its last grid.
  const count =
    coarsenings ?? (version === 1 && Array.isArray(transfers) ? transfers.length : undefined);
  if (count !== undefined) method.coarsenings = count;
  // The runs share the cores among themselves.
  method.threads ??= 1;
  if (measures.includes('factor')) method.accelerator = 'none';

  const sorted = Object.keys(run.settings)
    .sort()
    .map((key) => [key, run.settings[key]]);
  // The same settings mean another run in another version. Version 1 had no such mark.
  const marks = [measures, sorted, files.takeDigests(), ...(version > 1 ? [version] : [])];
  return {
    task: { version, measures, problem, method, source, seed, scheme, coarsenings, timeLimit },
    identity: digestOf(JSON.stringify(marks)).slice(0, 32),
  };
}
