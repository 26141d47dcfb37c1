import { InputError } from '@anisogrid/laurent';
import type { Precision, Triple } from '@anisogrid/simd/internal';
import {
  coarseCount,
  type Coarsening,
  coarseWriters,
  copy,
  galerkin,
  Grid,
  isStored,
  perAxis,
  runOnce,
  share,
  type Stencil,
  type StoredStencil,
  storedStencil,
  type Transfer,
  type Vector,
} from '@anisogrid/toeplitz/internal';
import type { System } from '../operator/system.js';
import { chooseLevel } from '../plan/adaptive.js';
import type { Plan } from '../plan/plan.js';
import type { SweepCounts } from '../problem/method.js';
import { directSolver } from './direct.js';
import { operatorTransfer } from './operator-transfer.js';
import { linearTransfer, maskTransfer } from './scheme-transfers.js';
import { createSweep, type SmootherChoice, type Sweep } from './smoother.js';


/** The equation Au = b for the correction on one grid. */
export interface Level {
  readonly stencil: Stencil;
  readonly u: Vector;
  readonly b: Vector;
}

export interface SmoothedLevel extends Level {
  /** Empty if the level never forms a residual. */
  readonly scratch: Vector;
  readonly sweep: Sweep;
  readonly sweeps: SweepCounts;
  readonly smoother: SmootherChoice;
  readonly transfer: Transfer;
  readonly transferName: string;
}

export interface Hierarchy {
  readonly levels: readonly SmoothedLevel[];
  readonly coarsest: Level & { readonly solve: () => void };
  /** The finest operator, in the precision of the cycle. */
  readonly operator: Stencil;
}

// A level of this size costs each rank less to compute whole than to exchange in slabs.
const GATHERED_POINTS = 5000;


/** The operator in the cycle's precision, and the same with each floating part pinned. */
function finestStencils({ stencil, parts }: System, precision: Precision): [Stencil, Stencil] {
  if (!isStored(stencil)) return [stencil, stencil];
  const { grid } = stencil;
  const copyOf = (field: StoredStencil['leakField']): StoredStencil['leakField'] => {
    const target = grid.field(precision);
    runOnce(copy(grid, target, field));
    return target;
  };
  const links = precision === 'f64' ? stencil.links : stencil.links.map(({ offset, field }) => ({ offset, field: copyOf(field) }));
  const plain = precision === 'f64' ? stencil : storedStencil(grid, links, copyOf(stencil.leakField));
  const pinned = parts.anyFloats ? storedStencil(grid, links, copyOf(stencil.leakField)) : plain;
  const [memory, origin] = grid.open(pinned.leakField);
  for (const { point, leak } of parts.pins) memory[origin + point] += leak;
  share(grid, pinned.leakField)();
  return [plain, pinned];
}

function coarsen(fine: Grid, dilation: Triple, origin: Triple, halo: Triple): Coarsening {
  const shape = perAxis((axis) => coarseCount(fine.shape[axis], dilation[axis], origin[axis]));
  const staysSplit = fine.ranks.size > 1 && shape[0] * shape[1] * shape[2] > GATHERED_POINTS;
  const owners = staysSplit ? coarseWriters({ fine, dilation, origin }).owners : undefined;
  const coarse = new Grid(fine.workspace, { shape, halo, periodic: fine.periodic, owners }, fine.ranks);
  return { fine, coarse, dilation, origin };
}

/** `parts` is 1 for real unknowns and 2 for complex ones. */
export function buildHierarchy(system: System, plan: Plan, precision: Precision, parts: number): Hierarchy {
  const { settings, transfers, halos, order } = plan;
  const levelOn = (grid: Grid): Pick<Level, 'u' | 'b'> => ({ u: vectorOn(grid), b: vectorOn(grid) });
  const vectorOn = (grid: Grid): Vector => Array.from({ length: parts }, () => grid.field(precision));
  const needsScratch =
    settings.coarse === 'galerkin' ||
    settings.smoother !== 'red-black' ||
    settings.cycle !== 'V' ||
    settings.start !== 'zero';

  const [operator, pinned] = finestStencils(system, precision);
  const levels: SmoothedLevel[] = [];
  let level: Level = { stencil: pinned, ...levelOn(pinned.grid) };
  let equation = system.equation;
  for (let depth = 0; ; depth++) {
    const { stencil } = level;
    const { grid } = stencil;
    const planned = transfers?.at(depth);
    const adaptive = transfers && settings.smoother ? null : chooseLevel(stencil, precision, pinned.grid.points);
    const dilation = transfers ? planned?.dilation : adaptive?.dilation;
    if (!dilation) break;

    const origin = perAxis((axis) => (planned ? dilation[axis] - 1 : 0));
    const coarsening = coarsen(grid, dilation, origin, halos[Math.min(depth + 1, halos.length - 1)]);
    const transfer = !planned
      ? operatorTransfer(stencil, coarsening, precision)
      : settings.interpolation === 'linear' && equation?.chains
        ? linearTransfer(coarsening, planned, equation.chains)
        : maskTransfer(coarsening, planned, plan.freeSides);

    const sweeps = settings.sweeps[Math.min(depth, settings.sweeps.length - 1)];
    const scratch = needsScratch || sweeps.before > 0 ? vectorOn(grid) : [];
    const lineAxes = settings.smoother
      ? [0, 1, 2].map((axis) => order.indexOf(axis)).filter((axis) => axis >= 0 && grid.shape[axis] > 1)
      : (adaptive?.lineAxes ?? []);
    const name = settings.smoother ?? (lineAxes.length > 0 ? 'line' : 'red-black');
    const smoother = { name, lineAxes, weight: settings.weight };
    const chosen = adaptive && !settings.smoother && !plan.namesSweeps ? { before: adaptive.sweeps, after: adaptive.sweeps } : null;
    levels.push({
      ...level,
      scratch,
      smoother,
      sweep: createSweep(stencil, { ...level, scratch }, smoother),
      sweeps: chosen ?? sweeps,
      transfer,
      transferName: planned?.name ?? 'operator-dependent',
    });

    const vectors = levelOn(coarsening.coarse);
    equation = settings.coarse === 'rediscretize' ? equation?.coarsened(dilation) : undefined;
    const coarse =
      equation?.stencilOn(coarsening.coarse) ??
      galerkin(stencil, transfer, { fine: [level.u[0], level.b[0], scratch[0]], coarse: vectors.u[0] });
    level = { stencil: coarse, ...vectors };
  }

  const floats = system.parts.anyFloats && !isStored(system.stencil);
  const { solve, isIndefinite } = directSolver(level.stencil, level.u, level.b, floats);
  if (isIndefinite && precision === 'f64' && system.walls === null && isStored(system.stencil)) {
    throw new InputError('The matrix is not positive semidefinite: it has a negative pivot.');
  }
  return { levels, coarsest: { ...level, solve }, operator };
}
