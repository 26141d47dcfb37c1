import { dirname } from 'node:path';
import { within } from './files.js';
import { cellOf, type Cell, type Table } from './report/document.js';
import { drawFigures } from './report/figures.js';
import { caveatOf, labelOf, settingText } from './report/labels.js';
import { faultsOf, type Findings } from './report/publish.js';
import { execute, nameRun, type Execution, type Row } from './running/execute.js';
import { baseSettings, expandStudy, type Plan, type Value } from './study/expand.js';
import { parameterOf } from './study/parameters.js';
import { readStudy } from './study/read.js';

const COUNTS = [
  'iterations',
  'levels',
  'unknowns',
  'nonzeros',
  'generationDegree',
  'reproductionDegree',
];

/** The values of a run that are not as its case expects. */
function surprisesOf({ expect = {}, values }: Row): string[] {
  return Object.keys(expect).filter((name) => values[name] !== expect[name]);
}

/** A cell in which a bound is rounded outward, unless it is within rounding of its four decimals. */
function measuredCell(name: string, value: Value): Cell {
  const cell = cellOf(value, COUNTS.includes(name) ? undefined : 4);
  if (typeof value !== 'number' || !name.startsWith('exponent')) return cell;
  const steps =
    name === 'exponentLower' ? Math.floor(1e4 * value + 1e-5) : Math.ceil(1e4 * value - 1e-5);
  return { value, text: (steps / 1e4).toFixed(4) };
}

function cellsOf(row: Row, { variables, columns }: Plan): Cell[] {
  const settings = variables.map((key) => {
    const setting = row.variables[key];
    if (typeof setting === 'number' && parameterOf(key) !== undefined) {
      return { value: setting, text: String(Number(setting.toPrecision(6))) };
    }
    return cellOf(typeof setting === 'number' ? setting : settingText(key, setting));
  });
  const values =
    row.fault === undefined ? { ...row.values, seconds: row.seconds } : { status: 'failed' };
  const measured = columns.map((name) => {
    const value = (values as Row['values'])[name];
    const isMarked = name === 'status' && value !== 'converged';
    const cell = measuredCell(name, value);
    const caveat = caveatOf(name, row.values);
    return {
      ...cell,
      text: caveat ? `${caveat === 'not proved' ? '≈' : '≥'} ${cell.text}` : cell.text,
      isMarked: isMarked || surprisesOf(row).includes(name),
    };
  });
  return [...settings, ...measured];
}

/** Runs a study file, and lays out what it found. */
export async function runStudy(path: string, execution: Execution): Promise<Findings> {
  const study = await readStudy(path);
  const plan = await within(path, () => expandStudy(study));
  const rows = await execute(plan.runs, dirname(path), execution);

  // A table without the status must not pass a solve that gave up for one that converged.
  const hasFailures = rows.some(({ values }) => (values.status ?? 'converged') !== 'converged');
  if (hasFailures && !plan.columns.includes('status')) plan.columns = [...plan.columns, 'status'];
  const surprises = rows.flatMap((row, index) =>
    surprisesOf(row).map(
      (name) =>
        `${nameRun(row, index)} has ${name} ${row.values[name]}, and ${row.expect![name]} was expected`,
    ),
  );
  const complaints = [...faultsOf(rows), ...surprises];
  const expecting = rows.filter(({ expect }) => expect);
  const met = expecting.filter((row) => surprisesOf(row).length === 0);
  const warnings = new Set(
    rows.flatMap(({ warnings, variables }) =>
      warnings.map(
        (text) =>
          `Warning${variables.scheme ? ` for ${settingText('scheme', variables.scheme)}` : ''}: ${text}`,
      ),
    ),
  );
  const foreign = rows.filter(({ savedBy }) => savedBy).length;
  const table: Table = {
    name: 'table',
    caption: study.name,
    columns: [...plan.variables, ...plan.columns].map((key) => ({ heading: labelOf(key) })),
    rows: rows.map((row) => cellsOf(row, plan)),
    notes: [
      ...(expecting.length > 0
        ? [`${met.length} of ${expecting.length} runs are as expected.`]
        : []),
      ...(foreign > 0
        ? [`${foreign} of ${rows.length} runs were saved by another build or machine.`]
        : []),
      ...(rows.some(({ values }) => plan.columns.some((name) => caveatOf(name, values)))
        ? ['A value after ≈ is not proved, and one after ≥ is only a lower bound, also not proved.']
        : []),
      ...complaints,
      ...warnings,
      ...new Set(rows.flatMap(({ notes }) => notes)),
    ],
  };
  const { figures, omissions } = await drawFigures(rows, plan.figures);
  const shared = Object.entries(baseSettings(study)).map(
    ([key, setting]) => `${key} ${settingText(key, setting).replace(/(.{80}).+/, '$1…')}`,
  );
  const sections = [
    ...(plan.figures.length > 0 ? [{ heading: 'Figures', paragraphs: omissions, figures }] : []),
    {
      heading: 'Runs',
      paragraphs: shared.length > 0 ? [`Base settings: ${shared.join('; ')}.`] : [],
      table,
    },
  ];
  return {
    report: {
      title: study.name,
      paragraphs: study.description ? [study.description] : [],
      sections,
    },
    results: { study, rows },
    complaints,
  };
}
