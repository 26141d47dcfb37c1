// What `permeability` and `electrode` share: their flags, and the run over one sample or many.
import { noteInput } from '@anisogrid/disk/internal';
import { InputError } from '@anisogrid/laurent';
import { ConvergenceError, type Geometry } from '@anisogrid/multigrid';
import { type Command, Option } from 'commander';
import { type Cell, checkTable, csvTable, remarkCells } from '../csv-table.js';
import { type EffectiveFlags, loadMedium } from '../effective/medium.js';
import { exitStatus, isInputError } from '../failure.js';
import { isStream, type Output, writeOutputs } from '../files.js';
import { accuracyFlag, axisFlag } from '../flag-values.js';
import { addProblemFlags, methodFlags } from '../problem/flags.js';
import { type ShowProgress, withProgress } from '../progress.js';
import { type Remarks, remarks, report, warn } from '../report.js';

export type Loaded = Awaited<ReturnType<typeof loadMedium>>;

export interface Found extends Geometry {
  shape: number[];
  warnings: string[];
}

/** One command's part. */
export interface Study<Result extends Found> {
  /** The column of its table that follows `axis`, by which the table is known. */
  readonly firstColumn: string;
  /** The flags that write a file of one sample. */
  readonly fileFlags: readonly string[];
  solve(loaded: Loaded, show: ShowProgress): Promise<Result>;
  outputs(result: Result, loaded: Loaded): Promise<Output[]>;
  rows(result: Result): Record<string, Cell>[];
  /** Without its arrays. */
  document(result: Result): object;
  summary(result: Result): string[];
}

const METHOD_KEYS = ['threads', 'maxIterations', 'memory'];

/** Flags of `effective` that a study has no use for, with their values, and why. */
export type Refused = Record<string, string>;

const BY_SHAPE = 'only the shape of the pores counts; give their size with --spacing';
const NO_POTENTIAL = 'it is for the diffusion that effective solves';

const REFUSED: Refused = {
  '--scale <factors>': BY_SHAPE,
  '--reciprocal': BY_SHAPE,
  '--contacts <pairs>': NO_POTENTIAL,
  '--gradient <file>': NO_POTENTIAL,
  '--flux <file>': NO_POTENTIAL,
  '--show <field>': NO_POTENTIAL,
  '--contours [count]': NO_POTENTIAL,
  '--mpi': 'it runs in one process only',
};

/** Adds the flags by which `effective` takes its samples. Only those that apply are shown. */
export function addSampleFlags(command: Command, ownRefusals: Refused): Command {
  command
    .optionsGroup('Samples:')
    .option('--axis <axes>', 'the axes to solve along, from 0 (default: all)', axisFlag)
    .option('--accuracy <share>', 'the relative error allowed (default 1e-3)', accuracyFlag)
    .addOption(
      new Option(
        '--sides <kind>',
        'the faces beside the axis: sealed (neumann) or periodic',
      ).choices(['neumann', 'periodic']),
    )
    .option('--crop <box>', 'a box of the field, as in NumPy: 0:100,20:120,:')
    .option('--each', 'every field is a sample of its own; one that fails does not stop the rest')
    .option('--table <file>', 'write the results of each sample and axis as .csv');
  addProblemFlags(command, ['shape', 'spacing']);
  const others = [...Object.keys(methodFlags), 'dilation', 'set'];
  for (const option of command.options) {
    const name = option.attributeName();
    if (others.includes(name) && !METHOD_KEYS.includes(name)) option.hideHelp();
  }
  for (const [flags, reason] of Object.entries({ ...REFUSED, ...ownRefusals })) {
    const [flag] = flags.split(' ');
    const known = command.options.find(({ long }) => long === flag);
    if (known) known.hideHelp();
    else command.addOption(new Option(flags).hideHelp());
    command.on(`option:${flag.slice(2)}`, () => {
      throw new InputError(`${flag} does not apply to ${command.name()}: ${reason}`);
    });
  }
  return command;
}

export function checkMethod(flags: EffectiveFlags): void {
  const unused = Object.keys(methodFlags).find(
    (key) => flags[key] !== undefined && !METHOD_KEYS.includes(key),
  );
  if (unused) {
    throw new InputError(
      `the method's "${unused}" does not apply to pores, which take --accuracy, --threads, --memory and --max-iterations`,
    );
  }
}

type Outcome<Result> = Remarks & { name: string } & (
    { result: Result; error?: undefined } | { error: string; reason: 'input' | 'convergence' }
  );

function tableOf<Result extends Found>(study: Study<Result>, all: Outcome<Result>[]): string {
  const rows = all.flatMap((outcome): Record<string, Cell>[] => {
    const [sample, said] = [outcome.name, remarkCells(outcome)];
    if (outcome.error !== undefined) return [{ sample, error: outcome.error, ...said }];
    const shape = outcome.result.shape.join('x');
    return study.rows(outcome.result).map((row) => ({ sample, shape, ...row, ...said }));
  });
  return csvTable(rows, ['notes', 'warnings', 'error']);
}

/** The table is written again after each sample, so a stopped run keeps its rows. */
async function runEach<Result extends Found>(
  study: Study<Result>,
  files: string[],
  flags: EffectiveFlags,
): Promise<void> {
  const { table } = flags;
  files.forEach(noteInput);
  const all: Outcome<Result>[] = [];
  for (const name of files) {
    const earlier = remarks();
    try {
      const loaded = await loadMedium([name], flags);
      const result = await withProgress(name, (show) => study.solve(loaded, show));
      result.warnings.forEach((warning) => warn(`${name}: ${warning}`));
      all.push({ name, result, ...remarks(earlier) });
    } catch (error) {
      if (!isInputError(error) && !(error instanceof ConvergenceError)) throw error;
      process.stderr.write(`error: sample ${name}: ${error.message}\n`);
      const reason = error.name === 'InputError' ? 'input' : 'convergence';
      all.push({ name, error: error.message, reason, ...remarks(earlier) });
    }
    if (table && (all.length === files.length || !isStream(table)))
      await writeOutputs([{ path: table, content: tableOf(study, all) }]);
  }
  const samples = all.map((outcome) => {
    if (outcome.error !== undefined) return outcome;
    const { name, result, ...said } = outcome;
    return { name, ...study.document(result), ...said };
  });
  report(flags, { samples, ...remarks() }, () => [
    ...all.flatMap((outcome) => [
      outcome.name,
      ...(outcome.error === undefined ? study.summary(outcome.result) : ['failed']),
      '',
    ]),
    ...(table ? [`wrote ${table}`] : []),
  ]);
  const reasons = all.flatMap((outcome) => (outcome.error === undefined ? [] : outcome.reason));
  if (reasons.length > 0)
    process.exitCode = reasons.includes('input') ? exitStatus.badInput : exitStatus.noAnswer;
}

export async function runStudy<Result extends Found>(
  study: Study<Result>,
  files: string[],
  flags: EffectiveFlags,
): Promise<void> {
  const beginnings = [`sample,shape,axis,${study.firstColumn},`, 'sample,notes,warnings,error\n'];
  checkTable(flags.table, beginnings);
  checkMethod(flags);
  if (flags.each) {
    const other = study.fileFlags.find((name) => flags[name] !== undefined);
    if (!other) return runEach(study, files, flags);
    throw new InputError(
      `--${other} cannot be combined with --each: many samples give a table, and no other files`,
    );
  }
  if (files.length > 1)
    throw new InputError(`a sample is one field; for ${files.length} samples, add --each`);
  const loaded = await loadMedium(files, flags);
  const result = await withProgress('solving', (show) => study.solve(loaded, show));
  result.warnings.forEach((warning) => warn(warning));
  const outputs = await study.outputs(result, loaded);
  if (flags.table) {
    const content = tableOf(study, [{ name: files[0], result, ...remarks() }]);
    outputs.push({ path: flags.table, content });
  }
  await writeOutputs(outputs);
  report(flags, { ...study.document(result), ...remarks() }, () => [
    ...study.summary(result),
    ...outputs.map(({ path }) => `wrote ${path}`),
  ]);
}
