// Problem files as samples: those that the studio writes, and any other of the same kind.
import type { Field, Problem } from '@anisogrid/multigrid';
import { describeProblem, geometryOf } from '@anisogrid/multigrid/internal';
import { filesInMemory, loadProblem } from '@anisogrid/problem-file';
import { ELECTRODE_LABELS, type Drive, type Opened, type Sample } from '../model.js';
import { checkShape } from './source-files.js';
import { statisticsOf, suggestMapping } from './statistics.js';

// The studio chooses its own method, and `rhs` has a check of its own.
const SHOWN_KEYS = [
  'version',
  'shape',
  'centering',
  'spacing',
  'coefficient',
  'boundary',
  'terminals',
  'faces',
  'method',
  'rhs',
];

function refuse(what: string): never {
  throw new Error(
    `the studio cannot show ${what}; run it with the command anisogrid solve, or open its coefficient’s file`,
  );
}

/** The value at which a side is held, or 'sealed'. */
function sideOf(condition: unknown): unknown {
  if (condition === 'neumann') return 'sealed';
  if (condition === 'dirichlet') return 0;
  const { dirichlet, neumann } = condition as Record<string, unknown>;
  return neumann === 0 ? 'sealed' : typeof dirichlet === 'number' ? dirichlet : 'other';
}

function driveOf({ boundary = 'dirichlet', shape }: Problem): Drive {
  const axes = shape.map((_, axis) => {
    const own = Array.isArray(boundary) ? boundary[axis] : boundary;
    const { low = own, high = own } = own;
    return `${sideOf(low)} ${sideOf(high)}`;
  });
  const driven = axes.filter((sides) => sides !== 'sealed sealed');
  if (driven.length === 0) return 'electrodes';
  if (String(driven) === '1 0') return axes.indexOf('1 0');
  return refuse('its "boundary", but only a flow from 1 to 0 between sealed sides');
}

const cellsOf = (field: Field, cells: number): Float64Array<ArrayBuffer> =>
  typeof field === 'number' ? new Float64Array(cells).fill(field) : Float64Array.from(field);

function electrodesOf({ terminals }: Problem, cells: number): Sample['electrodes'] {
  if (!terminals) return undefined;
  const labelOf = (terminal: number): number => {
    const value = terminals.values?.[terminal];
    if (value !== 0 && value !== 1) refuse('"terminals" that are not held at 1 or 0');
    return ELECTRODE_LABELS[value === 1 ? 'high' : 'low'];
  };
  const labels = Uint8Array.from(cellsOf(terminals.where, cells), (own) => own && labelOf(own));
  return {
    cells: new Blob([labels]),
    labels: Object.values(ELECTRODE_LABELS).filter((label) => labels.includes(label)),
  };
}

/** The medium and the flow that the command would solve. Anything more is refused. */
export async function readProblem(
  name: string,
  contents: Record<string, Uint8Array>,
): Promise<Required<Pick<Opened, 'sample' | 'settings'>>> {
  const [notes, warnings]: string[][] = [[], []];
  const problem = await loadProblem(name, filesInMemory(contents), {
    onNote: (note) => notes.push(note),
    onWarning: (warning) => warnings.push(warning),
  });
  const other = Object.keys(problem).find((key) => !SHOWN_KEYS.includes(key));
  if (other || problem.rhs) refuse(`a problem with "${other ?? 'rhs'}"`);
  const { shape, coefficient = 1 } = problem;
  if (!shape || shape.length < 2) refuse('a problem of fewer than 2 axes');
  checkShape(shape);
  const { centering, spacing } = geometryOf(describeProblem(problem));
  if (centering !== 'cell' || !spacing) refuse('a problem on vertices');
  if (typeof coefficient === 'object' && 'tensor' in coefficient) refuse('a "tensor"');
  if (problem.faces?.resistance) refuse('a "resistance" of faces');

  const cells = shape.reduce((count, length) => count * length);
  const fields = (Array.isArray(coefficient) ? coefficient : [coefficient]).map((field) =>
    cellsOf(field, cells),
  );
  const statistics = statisticsOf(fields[0]);
  const sample: Sample = {
    id: String(Math.random()),
    name,
    shape: [...shape],
    fields: fields.map((field) => new Blob([field])),
    faceFactors: problem.faces?.factor?.map((field) => new Blob([cellsOf(field, cells)])),
    electrodes: electrodesOf(problem, cells),
    spacing: spacing.map((step) => (typeof step === 'number' ? step : Array.from(step))),
    ...statistics,
    suggestion: suggestMapping(statistics, true),
    notes,
    warnings,
  };
  return { sample, settings: { strokes: [], drive: driveOf(problem) } };
}
