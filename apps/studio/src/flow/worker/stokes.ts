// Stokes flow through the open cells of a sample, as `anisogrid permeability` solves it.
import { permeability, type AxisPermeability, type PermeabilityOptions } from '@anisogrid/pores';
import type { TaskContext } from '../../work/protocol.js';
import { throttled } from '../../work/throttle.js';
import type { FieldRequest, Permeabilities, Setup } from '../model.js';
import { keyOf, sheetOf, unpaintedOf } from './medium.js';
import { rememberLast } from './remember.js';
import { Solved } from './solved.js';

const NO_SOLID =
  'A permeability and a velocity need some solid. Give cells the coefficient 0, or paint a wall.';
const NO_PORES = 'The open cells have several coefficients, so they are not taken as pores.';

const lastFlow = rememberLast<Solved>();

/** Why a sample is not one of pores and solid, if it is not. Painted channels are pores too. */
async function objectionTo(setup: Setup): Promise<string | undefined> {
  const [field, ...others] = await unpaintedOf(setup);
  const open = field.find((value) => value > 0);
  const isEven = others.length === 0 && field.every((value) => value === 0 || value === open);
  if (!isEven || setup.sample.faceFactors) return NO_PORES;
  return (await sheetOf(setup)).coefficient[0].includes(0) ? undefined : NO_SOLID;
}

async function flowAlong(
  setup: Setup,
  axis: number,
  options: PermeabilityOptions,
): Promise<AxisPermeability> {
  const { shape, coefficient } = await sheetOf(setup);
  const medium = { shape, spacing: setup.spacing, coefficient: coefficient[0] };
  return (await permeability(medium, { ...options, axes: [axis] })).axes[0];
}

/** The permeabilities, reported axis by axis. */
export async function permeate(
  setup: Setup,
  { signal, report }: TaskContext<Permeabilities & { iteration?: number }>,
): Promise<Permeabilities> {
  const objection = await objectionTo(setup);
  const axes: AxisPermeability[] = [];
  for (const axis of objection ? [] : setup.sample.shape.keys()) {
    const onIteration = throttled(({ iteration }: { iteration: number }) =>
      report({ axes, iteration }),
    );
    axes.push(await flowAlong(setup, axis, { signal, onIteration }));
    report({ axes });
  }
  return { axes, objection };
}

/** A solution whose flux is the velocity of Stokes flow along the same axis. */
export function withVelocity(
  { sheet, problem, result }: Solved,
  { setup, drive }: Pick<FieldRequest, 'setup' | 'drive'>,
  signal: AbortSignal,
): Promise<Solved> {
  return lastFlow([keyOf(setup), drive], async () => {
    const objection = await objectionTo(setup);
    if (objection) throw new Error(objection);
    if (drive === 'electrodes')
      throw new Error('Electrodes drive no fluid. For the velocity, set “Flow” along an axis.');
    const { velocity, connected } = await flowAlong(setup, drive, { signal, velocity: true });
    const reached = { ...result, terminals: [], connected: sheet.shape.map(() => connected) };
    const bare = { ...sheet, electrodes: new Uint8Array(sheet.electrodes.length) };
    return new Solved(bare, { ...problem, terminals: undefined }, reached, velocity);
  });
}
