import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { type Ranks, singleRank } from '@anisogrid/simd/internal';
import type { Field, Geometry, Problem } from '../types.js';
import { readBoundary, readSide } from './boundary.js';
import {
  checkField,
  checkInteger,
  checkKeys,
  checkNumber,
  formatShape,
  isNumericArray,
  isRecord,
  product,
  type Region,
  regionOf,
} from './checks.js';
import { refuseConflicts, touchingTerminals } from './conflicts.js';
import { type Description, hasFaces, isDiffusion, type OperatorKind } from './description.js';
import { nonzerosOf } from './extremes.js';
import { readContacts, readExchanges, readFaces } from './faces.js';
import { readGeometry } from './geometry.js';
import { refuseIdleInput } from './idle.js';
import { guessGrid, readMatrix } from './matrix.js';
import { readProbes, readSources } from './places.js';
import { refuseSchedules } from './schedules.js';
import { readTerminals } from './terminals.js';
import { readStencil } from './toeplitz-stencil.js';
import { readStorage } from './transient.js';

const KEYS = [
  ...['version', 'shape', 'centering', 'spacing', 'rhs', 'rhsImaginary', 'coefficient', 'reaction'],
  ...[
    'boundary',
    'fixed',
    'sources',
    'terminals',
    'faces',
    'contacts',
    'surface',
    'exchanges',
    'probes',
    'transient',
    'removeMean',
    'order',
    'fractional',
    'stencil',
    'stencilImaginary',
    'matrix',
    'method',
  ],
];
const MAX_ORDER = 8;

export function readShape(shape: unknown): number[] {
  if (!isNumericArray(shape) || shape.length < 1 || shape.length > 3) {
    throw new InputError(
      `shape must list the lengths of 1 to 3 axes, got ${isNumericArray(shape) ? `${shape.length} axes` : describeValue(shape)}.`,
    );
  }
  return Array.from(shape, (length, axis) => checkInteger(`shape[${axis}]`, length, 1, 2 ** 30));
}

function readTensor(tensor: unknown, axes: number): number[][] {
  const isRow = (row: unknown): row is ArrayLike<unknown> =>
    isNumericArray(row) && row.length === axes;
  if (!Array.isArray(tensor) || tensor.length !== axes || !tensor.every(isRow)) {
    throw new InputError(`coefficient.tensor must be a ${axes}×${axes} matrix.`);
  }
  const k = tensor.map((row, i) =>
    Array.from(row, (entry, j) => checkNumber(`coefficient.tensor[${i}][${j}]`, entry, 'finite')),
  );
  const remaining = k.map((row) => [...row]);
  for (let i = 0; i < axes; i++) {
    if (!(remaining[i][i] > 0))
      throw new InputError('coefficient.tensor must be positive definite.');
    for (let j = i + 1; j < axes; j++) {
      if (Math.abs(k[i][j] - k[j][i]) > 1e-12 * Math.sqrt(k[i][i]) * Math.sqrt(Math.abs(k[j][j]))) {
        throw new InputError(
          `coefficient.tensor must be symmetric, but [${i}][${j}] is ${k[i][j]} and [${j}][${i}] is ${k[j][i]}.`,
        );
      }
      const factor = remaining[j][i] / remaining[i][i];
      remaining[j] = remaining[j].map((entry, column) => entry - factor * remaining[i][column]);
    }
  }
  return k;
}

function readCoefficient(
  coefficient: unknown,
  region: Region,
): { byAxis: Field[]; tensor: number[][] | null } {
  const axes = region.shape.length;
  if (isRecord(coefficient)) {
    const tensor = readTensor(checkKeys('coefficient', coefficient, ['tensor']).tensor, axes);
    const isDiagonal = tensor.every((row, i) => row.every((entry, j) => i === j || entry === 0));
    return { byAxis: tensor.map((row, axis) => row[axis]), tensor: isDiagonal ? null : tensor };
  }
  if (Array.isArray(coefficient) && coefficient.length === axes) {
    const byAxis: Field[] = [];
    coefficient.forEach((field: unknown, axis) => {
      const first = coefficient.indexOf(field);
      byAxis.push(
        first >= 0 && first < axis
          ? byAxis[first]
          : checkField(`coefficient[${axis}]`, field, region, 'nonnegative'),
      );
    });
    return { byAxis, tensor: null };
  }
  if (Array.isArray(coefficient) && coefficient.length !== product(region.shape)) {
    throw new InputError(
      `coefficient has ${coefficient.length} entries, but needs one per axis (${axes}) or one per point of ${formatShape(region.shape)}.`,
    );
  }
  const field = checkField('coefficient', coefficient, region, 'nonnegative');
  return { byAxis: region.shape.map(() => field), tensor: null };
}

function readFixed(fixed: unknown, region: Region): Description['fixed'] {
  if (fixed === undefined) return null;
  const given = checkKeys('fixed', fixed, ['where', 'value']);
  const where = checkField('fixed.where', given.where, region, 'finite');
  const value = checkField('fixed.value', given.value, region, 'finite');
  return { where, value, cells: nonzerosOf(where, product(region.shape)) };
}

const isConstant = (field: Field): field is number => typeof field === 'number';

/** Refuses what an operator that is not a second-order diffusion would silently ignore. */
function refuseBeside(owner: string, conflicts: Record<string, boolean>): void {
  const conflict = Object.keys(conflicts).find((what) => conflicts[what]);
  if (conflict) throw new InputError(`${owner} cannot be combined with ${conflict}.`);
}

function classify(
  problem: Problem,
  description: Omit<Description, 'operator'>,
  tensor: number[][] | null,
): OperatorKind {
  const { axes, reaction, fixed, terminals, surface, exchanges, shape } = description;
  const hasLinks = hasFaces(description) || surface !== null || exchanges !== null;
  const order = checkInteger('order', problem.order ?? 2, 2, MAX_ORDER);
  if (order % 2 !== 0) throw new InputError(`order must be even, got ${order}.`);
  const needsZeroOutside = {
    'sides other than zero Dirichlet': axes.some(
      ({ sides }) => !sides || sides.some((side) => !side.isDirichlet || side.value !== 0),
    ),
    '"fixed"': fixed !== null,
    '"terminals"': terminals !== null,
    '"faces", "contacts", "surface" or "exchanges"': hasLinks,
    '"centering": "cell"': description.isCellCentred,
  };
  const hasSources = { '"sources": add them to "rhs"': description.sources !== null };
  const replacesEquation = {
    ...needsZeroOutside,
    '"coefficient", which it replaces': (problem.coefficient ?? 1) !== 1,
    '"reaction", which it replaces': reaction !== 0,
    '"spacing", which it would ignore': problem.spacing !== undefined,
    '"order"': order !== 2,
    '"fractional"': problem.fractional !== undefined,
  };
  if (problem.matrix !== undefined) {
    refuseBeside('"matrix"', { ...replacesEquation, '"stencil"': problem.stencil !== undefined });
    return { kind: 'matrix', ...readMatrix(problem.matrix, shape) };
  }
  if (problem.stencil !== undefined || problem.stencilImaginary !== undefined) {
    refuseBeside('"stencil"', replacesEquation);
    const given = readStencil(problem.stencil, problem.stencilImaginary, shape);
    if (given.kind === 'wide') refuseBeside('A wide "stencil"', hasSources);
    return given;
  }
  const hasFields =
    !isConstant(reaction) || axes.some(({ coefficient }) => !isConstant(coefficient));
  const isClosed = axes.some(({ coefficient }) => coefficient === 0);
  const needsConstants = {
    ...needsZeroOutside,
    'coefficient or reaction fields': hasFields,
    'a coefficient of 0': isClosed,
    'a tensor': tensor !== null,
  };
  if (problem.fractional !== undefined) {
    const alpha = checkNumber('fractional', problem.fractional, 'finite');
    if (!(alpha > 0 && alpha < 2))
      throw new InputError(
        `fractional must lie between 0 and 2, got ${alpha}. Without it, the order is 2.`,
      );
    refuseBeside('"fractional"', { '"order"': order !== 2, ...needsConstants, ...hasSources });
    return { kind: 'fractional', alpha };
  }
  if (order > 2) {
    refuseBeside(`"order": ${order}`, needsConstants);
    return { kind: 'higher-order', order };
  }
  const isStretched = axes.some(({ spacing }) => !isConstant(spacing));
  const hasRobinField = axes.some(({ sides }) => sides?.some(({ alpha }) => !isConstant(alpha)));
  const holdsCells = fixed !== null || terminals !== null;
  const varies = hasFields || isClosed || isStretched || hasRobinField || holdsCells || hasLinks;
  if (tensor) refuseBeside('A tensor', { '"faces" or "contacts"': hasFaces(description) });
  return varies || tensor ? { kind: 'field', tensor } : { kind: 'constant' };
}

/** The problem's arrays cover this rank's slab. */
export function describeProblem(problem: Problem, ranks: Ranks = singleRank): Description {
  checkKeys('the problem', problem, KEYS);
  refuseSchedules(problem);
  const shape = readShape(problem.shape);
  const region = regionOf(shape, ranks);
  const sides = readBoundary(problem.boundary ?? 'dirichlet', region);
  const { isCellCentred, spacing } = readGeometry(problem, shape, sides);
  const { byAxis, tensor } = readCoefficient(problem.coefficient ?? 1, region);
  const removeMean = problem.removeMean ?? false;
  if (typeof removeMean !== 'boolean') {
    throw new InputError(`removeMean must be true or false, got ${describeValue(removeMean)}.`);
  }
  const faces = readFaces(problem.faces, region);

  const parts = {
    shape,
    region,
    isCellCentred,
    axes: shape.map((length, axis) => ({
      length,
      spacing: spacing[axis],
      coefficient: byAxis[axis],
      factor: faces.factor[axis],
      resistance: faces.resistance[axis],
      sides: sides[axis],
    })),
    reaction: checkField('reaction', problem.reaction ?? 0, region, 'nonnegative'),
    removeMean,
    fixed: readFixed(problem.fixed, region),
    ...readTerminals(problem.terminals, region, ranks),
    sources: readSources(problem.sources, shape, region),
    contacts: readContacts(problem.contacts, region, ranks),
    surface: problem.surface === undefined ? null : readSide('surface', problem.surface, region),
    exchanges: readExchanges(problem.exchanges, region),
    probes: readProbes(problem.probes, shape, region),
    storage: readStorage(problem.transient, region),
    warnings: [] as string[],
  };
  const description: Description = { ...parts, operator: classify(problem, parts, tensor) };
  refuseConflicts(description);
  parts.warnings.push(...refuseIdleInput(description, ranks), ...touchingTerminals(description));
  const { operator, sources } = description;
  const isOffGrid =
    operator.kind === 'matrix' && !operator.pattern && shape.length === 1 && ranks.size === 1;
  const grid = isOffGrid && guessGrid(operator.matrix);
  if (!grid) return description;
  return {
    ...describeProblem({ ...problem, shape: grid, boundary: undefined, sources: undefined }),
    sources,
  };
}

/** For what has no meaning without links. `purpose` begins the refusal of other operators. */
export function describeDiffusion(problem: Problem, purpose: string, ranks?: Ranks): Description {
  const description = describeProblem(problem, ranks);
  if (isDiffusion(description)) return description;
  const { kind } = description.operator;
  throw new InputError(
    `${purpose} needs the diffusion equation, and cannot be combined with "${kind === 'higher-order' ? 'order' : kind === 'wide' ? 'stencil' : kind}".`,
  );
}

/** The centring and spacing that ran, as results report them. */
export function geometryOf({ isCellCentred, axes, operator }: Description): Geometry {
  const hasSteps = !['matrix', 'stencil', 'wide'].includes(operator.kind);
  return {
    centering: isCellCentred ? 'cell' : 'vertex',
    spacing: hasSteps
      ? axes.map(({ spacing }) => (isConstant(spacing) ? spacing : Array.from(spacing)))
      : null,
  };
}
