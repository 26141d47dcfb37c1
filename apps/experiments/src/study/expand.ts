import { InputError, toNumber, toRational, type RationalLike } from '@anisogrid/laurent';
import { parameterOf, spreadParameters, sweptValues } from './parameters.js';
import { suggestion } from './read.js';
import { VALUES, type FigureRequest, type Measure, type Study } from './schema.js';

/** Keys of a problem and of a method, in one record. */
export type Settings = Record<string, unknown>;

/** One cell of a table of results. */
export type Value = string | number | boolean | null;

/** One run of a study. */
export interface Run {
  /** That of its study. */
  version: 1 | 2;
  measures: Measure[];
  settings: Settings;
  /** What tells this run from the others: its case, and its place in the sweep. */
  variables: Settings;
  expect?: Record<string, Value>;
}

/** A study, spelt out. */
export interface Plan {
  runs: Run[];
  variables: string[];
  columns: string[];
  figures: FigureRequest[];
}

const RUN_LIMIT = 100_000;

function checkName(place: string, name: string | undefined, known: string[]): void {
  if (name === undefined || known.includes(name)) return;
  throw new InputError(
    `${place}: ${JSON.stringify(name)} is not one of [${known.join(', ')}].${suggestion(name, known)}`,
  );
}

function checkFigures(figures: FigureRequest[], variables: string[], values: string[]): void {
  const ofSolves = values.includes('unknowns') ? ['unknowns', 'iteration'] : [];
  const words = ['status', 'dilation', 'optimal', 'interpolatory', 'convergent', 'proved', 'sharp'];
  const numbers = values.filter((name) => !words.includes(name));
  figures.forEach(({ x, y = [], panel }, index) => {
    checkName(`figures[${index}].x`, x, [...variables, ...ofSolves]);
    checkName(`figures[${index}].panel`, panel, variables);
    for (const name of [y].flat()) checkName(`figures[${index}].y`, name, numbers);
  });
}

/** A parameter's value is a fraction in the settings, and a number in tables and on axes. */
function variableOf(key: string, setting: unknown = null): unknown {
  const isParameter = setting !== null && parameterOf(key) !== undefined;
  return isParameter ? toNumber(toRational(setting as RationalLike, key)) : setting;
}

function combinations(lists: [string, unknown[]][], cases: number): Settings[] {
  const total = lists.reduce((runs, [, values]) => runs * values.length, cases);
  if (total > RUN_LIMIT) {
    throw new InputError(`the study has ${total} runs, and the limit is ${RUN_LIMIT}`);
  }
  return lists.reduce<Settings[]>(
    (earlier, [key, values]) =>
      earlier.flatMap((chosen) => values.map((value) => ({ ...chosen, [key]: value }))),
    [{}],
  );
}

/** What all runs share. The name of a problem file is the setting `problem`. */
export function baseSettings({ problem = {}, method }: Study): Settings {
  if (typeof problem === 'string') return spreadParameters({ problem, ...method });
  const { $schema, file, method: own, ...keys } = problem;
  // A pasted problem file keeps its meaning, in which f is 0 unless it is given.
  const start = file ? { problem: file } : $schema && { rhs: 0 };
  return spreadParameters({ ...start, ...keys, ...own, ...method });
}

/** Lists the runs: each case with each combination of the sweep, whose last key changes fastest. */
export function expandStudy(study: Study): Plan {
  const cases = (study.cases ?? [{}]).map((own) => spreadParameters(own) as typeof own);
  const sweep = spreadParameters(study.sweep ?? {}, sweptValues);
  const measures = [...new Set([study.measure ?? 'solve'].flat())];
  const measured = measures.flatMap((measure): readonly string[] => VALUES[measure]);
  const values = [...measured, 'seconds'];
  const swept = combinations(Object.entries(sweep) as [string, unknown[]][], cases.length);
  const isLabelled = cases.some(({ label }) => label !== undefined);
  const caseKeys = [...new Set(cases.flatMap(Object.keys))].filter((key) => key !== 'expect');
  const both = caseKeys.find((key) => key in sweep);
  if (both) throw new InputError(`"${both}" is set both by a case and by the sweep`);
  const variables = [...(isLabelled ? ['label'] : caseKeys), ...Object.keys(sweep)];
  const isRandom = measures.includes('solve') || measures.includes('factor');

  const base = baseSettings(study);
  const labels = new Set<string | undefined>();
  const runs = cases.flatMap(({ label, expect, ...changes }, index) => {
    if (isLabelled && (label === undefined || labels.has(label))) {
      throw new InputError(`cases[${index}] needs a label of its own, since other cases have one`);
    }
    labels.add(label);
    for (const name of Object.keys(expect ?? {}))
      checkName(`cases[${index}].expect`, name, measured);
    return swept.map((chosen): Run => {
      const merged: Settings = { ...base, ...changes, ...chosen };
      // Beside a problem file, null has yet to unset that file's key.
      const kept = Object.entries(merged).filter(([, set]) => set !== null || merged.problem);
      const settings = Object.fromEntries(kept);
      if (isRandom) settings.seed ??= 1;
      const named: Settings = { ...settings, label };
      const own = Object.fromEntries(variables.map((key) => [key, variableOf(key, named[key])]));
      return { version: study.version ?? 2, measures, settings, variables: own, expect };
    });
  });

  const { columns = measured } = study;
  columns.forEach((name, index) => checkName(`columns[${index}]`, name, values));
  const across = variables.findLast((key) => key !== 'seed') ?? variables[0];
  const usual = across ? [{ x: across }] : measures.includes('solve') ? [{ x: 'iteration' }] : [];
  // A figure may call a parameter by its bare name.
  const keyOf = (name: string): string =>
    (!variables.includes(name) && variables.find((key) => parameterOf(key) === name)) || name;
  const figures = (study.figures ?? usual).map((figure: FigureRequest) => ({
    y: measured[0],
    ...figure,
    x: keyOf(figure.x),
    ...(figure.panel !== undefined && { panel: keyOf(figure.panel) }),
  }));
  checkFigures(figures, variables, values);
  return { runs, variables, columns, figures };
}
