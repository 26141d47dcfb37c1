import type { Section } from '../report/document.js';
import { faultsOf, type Findings } from '../report/publish.js';
import { execute, type Execution, type Row } from '../running/execute.js';
import { expandStudy } from '../study/expand.js';
import type { Study } from '../study/schema.js';
import { compare, cycleTable, type Comparison } from './cycle-tables.js';
import { costFigure, historyFigure, limitFigures, symbolFigure } from './figures.js';
import { PRINTED_CYCLES, PRINTED_RADII } from './printed.js';
import {
  cycleStudy,
  paperEntries,
  PROTOCOL_LABELS,
  PROTOCOLS,
  TABLES,
  type Protocol,
} from './protocols.js';
import { maskTable, radiusTable } from './scheme-tables.js';

const INTRODUCTION = [
  'The tables and figures of Charina, Donatelli, Romani and Turati, “Anisotropic, interpolatory ' +
    'subdivision and multigrid” (arXiv:1708.03469), computed anew. Only the columns headed “printed” ' +
    'are taken from the paper.',
  'Tables 2–4 are solved here in three ways. “Recomputed as described” follows the text. “Recomputed to ' +
    'match” departs from it in the two ways that notes (a) and (b) give, and yields the printed values. ' +
    '“Default method” is what Anisogrid chooses by itself, on the same problem and to the same tolerance. ' +
    'Cycles differ in cost, so compare the work. A marked value differs from the one recomputed to match.',
];

function summaryOf(comparisons: Comparison[]): string {
  const matching = (protocol: Protocol, key: 'iterations' | 'rate'): number =>
    comparisons.filter((entry) => Math.abs(entry[protocol][key] - entry.printed[key]) < 1.5e-4)
      .length;
  const range = (protocol: Protocol): string => {
    const [counts, works] = [
      comparisons.map((entry) => entry[protocol].iterations),
      comparisons.map(({ work }) => Math.round(work[protocol])),
    ].map((values) => `${Math.min(...values)} to ${Math.max(...values)}`);
    return `${counts} iterations and a work of ${works}`;
  };
  return (
    `Of ${comparisons.length} entries, those recomputed to match give ${matching('published', 'iterations')} ` +
    `printed counts and ${matching('published', 'rate')} printed rates to within one unit of the last digit, and those recomputed as described ` +
    `${matching('stated', 'iterations')} and ${matching('stated', 'rate')}. The former take ` +
    `${range('published')}, and the default method ${range('default')}.`
  );
}

/** Runs the studies behind the paper's tables, and draws its figures. */
export async function reproducePaper(execution: Execution): Promise<Findings> {
  const entries = paperEntries();
  const studies: Record<string, Study> = {
    radii: { measure: 'regularity', sweep: { scheme: Object.keys(PRINTED_RADII) } },
    masks: { measure: 'mask', sweep: { scheme: Object.keys(PRINTED_CYCLES[2]) } },
    ...Object.fromEntries(PROTOCOLS.map((protocol) => [protocol, cycleStudy(entries, protocol)])),
  };
  const runs = Object.entries(studies).flatMap(([study, content]) =>
    expandStudy(content).runs.map((run) => ({ study, ...run })),
  );
  const rows = await execute(runs, '.', execution);
  const rowsOf = (study: string): Row[] => rows.filter((_, index) => runs[index].study === study);

  const comparisons = entries.map((entry, index) =>
    compare(entry, (protocol) => rowsOf(protocol)[index]),
  );
  const [radii, masks] = [radiusTable(rowsOf('radii')), maskTable(rowsOf('masks'))];
  const hardest = (protocol: Protocol, scheme: string): Row =>
    rowsOf(protocol)[entries.findIndex((entry) => entry.table === 4 && entry.scheme === scheme)];
  const shown = ['bilinear', 'interpolatory:2,5:1', 'interpolatory:2,3:1'];
  const histories = await historyFigure(
    [
      ...shown.map((scheme): [string, Row] => [
        `${scheme}, ${PROTOCOL_LABELS.published}`,
        hardest('published', scheme),
      ]),
      [`${shown[2]}, ${PROTOCOL_LABELS.stated}`, hardest('stated', shown[2])],
      [PROTOCOL_LABELS.default, hardest('default', shown[2])],
    ],
    `Residuals in Table 4, case 1. The default method runs on the grid of ${shown[2]}.`,
  );

  const sections: Section[] = [
    { heading: 'Regularity', table: radii.table, figures: await limitFigures() },
    { heading: 'The grid transfers', table: masks.table },
    {
      heading: 'The symbol of the problem',
      figures: [await symbolFigure('a', 1), await symbolFigure('b', 1e-2)],
    },
  ];
  for (const setting of TABLES) {
    const own = comparisons.filter(({ table }) => table === setting.table);
    sections.push({
      heading:
        setting.epsilon === 1
          ? 'The Laplacian'
          : `The anisotropic Laplacian, ε = ${setting.epsilon}`,
      table: cycleTable(setting, own),
      figures: [
        await costFigure(own, 'iterations'),
        await costFigure(own, 'work'),
        ...(setting.table === 4 ? [histories] : []),
      ],
    });
  }

  const unexplained = comparisons
    .filter(({ differences }) => differences.includes('unexplained'))
    .map((entry) => `Table ${entry.table}, ${entry.scheme}, case ${entry.case}`);
  const complaints = [
    ...faultsOf(rows),
    ...rows
      .filter(({ values }) => (values.status ?? 'converged') !== 'converged')
      .map(({ variables, values }) => `${variables.label} ended as ${values.status}`),
    ...[...radii.unexplained, ...masks.unexplained, ...unexplained].map(
      (place) => `${place} differs from the paper for no known reason`,
    ),
  ];
  const paragraphs = [...INTRODUCTION, summaryOf(comparisons), ...complaints];
  return {
    report: { title: 'The paper, recomputed', paragraphs, sections },
    results: { rows: comparisons, runs: rows },
    complaints,
  };
}
