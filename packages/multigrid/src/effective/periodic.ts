import { product } from '@anisogrid/basics/internal';
import { sum } from '@anisogrid/graph/internal';
import { AXES } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks } from '@anisogrid/simd/internal';
import { densityInCells, flowsThroughFaces } from '../flows/flux.js';
import { inProblemOrder } from '../plan/axis-order.js';
import { valueAt } from '../problem/checks.js';
import { sealedCopyOf } from '../problem/copy.js';
import { describeProblem, geometryOf } from '../problem/describe.js';
import { type Description, hasFaces } from '../problem/description.js';
import { inUnitCells } from '../problem/geometry.js';
import { readMethod } from '../problem/method.js';
import { runSteps, secondsSince, withSetUp } from '../session/run.js';
import { outcomeOf } from '../solve/report.js';
import { responseMatrix, type Stimulus } from '../solve/responses.js';
import { cellWidths } from '../system/geometry.js';
import { ACCOUNTS, type Links, sideAccount } from '../system/links.js';
import { findWindings } from '../system/windings.js';
import { conductancesOnFace, pointsOnFace } from '../system/sides/sides.js';
import type { GridSystem } from '../system/system.js';
import { assign } from '../system/vectors.js';
import type { Result } from '../types.js';
import { cropped } from './crop.js';
import { mapArrays, type Medium, problemOn, wantedAxes } from './sample.js';
import {
  type AxisFlow,
  type EffectiveOptions,
  largestOf,
  lengthsOf,
  meanOf,
} from './through-flow.js';

/** u falls by 1 over each period of an axis of memory, so the links across that seam see 1 more than its values. */
function fallAlong(
  { frame, links, stencil }: GridSystem,
  widths: Float64Array,
  axis: number,
): Stimulus {
  const { grid } = frame;
  const isOwn = (list: Links): boolean => list.account === sideAccount(axis, 1);
  const feeding = stencil.couplings
    .filter(({ offset }) => offset[axis] !== 0)
    .map((coupling) => {
      const end = Number(coupling.offset[axis] > 0);
      const conductances = conductancesOnFace(grid, axis, end, coupling);
      return {
        ...{
          account: ACCOUNTS.unbooked,
          points: pointsOnFace(grid, axis, end),
          conductances: 0,
          values: 0,
        },
        fluxes: Float64Array.from(conductances, (conductance) => (1 - 2 * end) * conductance),
      };
    });
  const length = sum([...widths]);
  let reached = 0;
  const profile = widths.map((width) => 0.5 - ((reached += width) - width / 2) / length);
  return {
    account: sideAccount(axis, 0),
    held: [],
    links: [...links.map((list) => (isOwn(list) ? { ...list, values: -1 } : list)), ...feeding],
    guess([x]) {
      grid.workspace.withScratch(() =>
        assign(grid, x, [grid.profile(axis, (index) => profile[index] ?? 0)]),
      );
      return true;
    },
  };
}

/** Per axis of the problem, whether a path leads round it. */
function windsRound(description: Description, system: GridSystem): boolean[] {
  const { frame, isFree } = system;
  const mayBeCut = isFree !== null || hasFaces(description);
  const all = mayBeCut
    ? frame.grid.workspace.withScratch(() => findWindings(system).windings.reduce((a, b) => a | b))
    : 7;
  return inProblemOrder(
    frame.order,
    combine(
      frame.grid.ranks,
      AXES.map((axis) => (all >> axis) & 1),
    ).map(Boolean),
  );
}

/** An axis of one cell has no links. Two copies of the medium repeat as it does. */
function doubled(medium: Medium): Medium {
  const axis = medium.shape.indexOf(1);
  if (axis < 0) return medium;
  const stride = product(medium.shape.slice(axis + 1));
  const twice = (values: ArrayLike<number>): Float64Array =>
    new Float64Array(2 * values.length).map(
      (_, at) => values[Math.floor(at / (2 * stride)) * stride + (at % stride)],
    );
  const { axes } = describeProblem(inUnitCells({ shape: medium.shape, spacing: medium.spacing }));
  const spacing = axes.map((own, k) => (k === axis ? valueAt(own.spacing, 0) : own.spacing));
  return doubled({ ...mapArrays(medium, twice), shape: medium.shape.with(axis, 2), spacing });
}

/**
 * The tensor of a medium that repeats along every axis, from one cell problem per axis. It is symmetric,
 * and its error is about the square of the fields'.
 */
export async function periodicTensor(
  ranks: Ranks,
  medium: Medium,
  options: EffectiveOptions,
  wantsDensity: boolean,
): Promise<{ axes: (AxisFlow & { fluxDensity?: Float64Array })[]; tensor: number[][] }> {
  const given = describeProblem(problemOn(medium, 'periodic'), ranks);
  const isDoubled = given.shape.includes(1);
  if (isDoubled && ranks.size > 1)
    throw new InputError(
      'A periodic medium that is split into slabs can have no axis of one cell. Leave that axis out.',
    );
  const stored = describeProblem(
    sealedCopyOf(problemOn(doubled({ ...medium, shape: given.shape }), 'periodic')),
    ranks,
  );
  const description: Description =
    stored.operator.kind === 'field'
      ? stored
      : { ...stored, operator: { kind: 'field', tensor: null } };
  const { shape } = description;
  const wanted = wantedAxes(options.axes, shape);
  const { signal, onIteration } = options;
  const results: Result[] = [];

  const { flows, connected } = await withSetUp(
    description,
    readMethod(options.method),
    async (setUp) => {
      const system = setUp.system as GridSystem;
      const { frame, isFree } = system;
      const { settings } = setUp.plan;
      const connected = windsRound(description, system);
      const stimuli = description.axes.map((along, axis) =>
        fallAlong(system, cellWidths(along, true), frame.order.indexOf(axis)),
      );
      const fields = stimuli.map(() => frame.grid.field('f64'));
      let startedAt = performance.now();
      // A faint flow across the fall needs no resolving, since its correction leaves the errors' product.
      const steps = responseMatrix(
        setUp,
        stimuli,
        fields,
        { settings, faintest: () => 1 },
        (reached) => {
          assign(frame.grid, reached.u[0], [reached.u[0]], [0.5, isFree ?? 1]);
          const seconds = { setup: 0, solve: secondsSince(startedAt) };
          results.push({ ...outcomeOf(setUp, reached, settings), seconds } as Result);
          startedAt = performance.now();
        },
      );
      const flows = await runSteps(steps, shape, signal, ({ index, ...progress }) =>
        onIteration?.({ ...progress, axis: index }),
      );
      return { flows, connected };
    },
    ranks,
  );

  const lengths = lengthsOf(description);
  const tensor = flows.map((row, a) =>
    row.map((flow, b) =>
      connected[a] && connected[b] ? (flow * (lengths[a] * lengths[b])) / product(lengths) : 0,
    ),
  );
  const own = lengthsOf(given);
  const flowOf = (a: number, b: number): number =>
    (tensor[a][b] * product(own)) / (own[a] * own[b]);
  const kept = given.shape.map((to) => ({ from: 0, to, isDropped: false }));
  const axes = wanted.map((axis) => {
    const meanCoefficient = meanOf(given, axis, ranks);
    const whole = results[axis].solution;
    const solution = isDoubled ? cropped(whole, shape, kept) : whole;
    // The first of two copies has fallen by half as much as the one period that it stands for.
    if (given.shape[axis] === 1)
      solution.forEach((value, cell) => (solution[cell] = value && 2 * value - 1));
    const inflow = own.map((_, other): [number, number] => [
      flowOf(other, axis),
      0 - flowOf(other, axis),
    ]);
    const densityOf = (): Float64Array => {
      const density = densityInCells(
        description,
        flowsThroughFaces(description, whole, axis, ranks),
      );
      if (!isDoubled) return density;
      const all = { from: 0, to: shape.length, isDropped: false };
      return cropped(density, [shape.length, ...shape], [all, ...kept]).map(
        (value) => (value * lengths[axis]) / own[axis],
      );
    };
    return {
      axis,
      flux: flowOf(axis, axis),
      fluxBounds: null,
      effectiveCoefficientBounds: null,
      tortuosityBounds: null,
      effectiveCoefficient: tensor[axis][axis],
      meanCoefficient,
      connected: connected[axis],
      tortuosity: connected[axis] ? meanCoefficient / tensor[axis][axis] : null,
      formationFactor: connected[axis] ? largestOf(given, axis, ranks) / tensor[axis][axis] : null,
      result: { ...results[axis], ...geometryOf(given), solution, inflow, connected },
      ...(wantsDensity && { fluxDensity: densityOf() }),
    };
  });
  return { axes, tensor };
}
