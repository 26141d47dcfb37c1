import { adoptConstants } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { singlePart } from '../../parts/parts.js';
import { axisStrengths } from '../../plan/operator-traits.js';
import { valueAt } from '../../problem/checks.js';
import type { Description } from '../../problem/describe.js';
import type { Frame } from '../frame.js';
import { axesInMemory, cellWidths, wallConductance, wallDistance } from '../sides/geometry.js';
import { outerWalls } from '../sides/outer-walls.js';
import { seamWalls } from '../sides/walls.js';
import { type Chain, normalisingScale, type System } from '../system.js';
import { separableEquation } from './chain.js';

/** The second-order operator with constant coefficients. It stores nothing per point. */
export function constantSystem(description: Description, frame: Frame): System {
  const { isCellCentred } = description;
  const axes = axesInMemory(description, frame.order);
  const strengths = axisStrengths(description);
  const reaction = valueAt(description.reaction, 0);
  if (!strengths.every((strength) => strength > 1e-300 && strength < 1e300)) {
    throw new InputError(
      `The coefficient over the squared spacing, ${strengths.join(', ')}, is out of the range of float64. Change the units.`,
    );
  }
  const perVolume = normalisingScale(Math.max(reaction, ...strengths));
  const units = axes.map((axis) => (axis ? normalisingScale(valueAt(axis.spacing, 0)) : 1));
  const widths = axes.map((axis) => cellWidths(axis, isCellCentred));
  const scaledWidths = widths.map((values, axis) => values.map((width) => width * units[axis]));

  const chains = axes.map((along, axis): Chain | null => {
    if (!along) return null;
    const k = valueAt(along.coefficient, 0);
    const unit = perVolume * units[axis];
    const resistances = new Float64Array(along.length + 1).fill(
      valueAt(along.spacing, 0) / (k * unit),
    );
    along.sides?.forEach((side, end) => {
      const distance = wallDistance(along, end, isCellCentred);
      resistances[end * along.length] = 1 / (unit * wallConductance(side, 0, distance, k));
    });
    return { widths: scaledWidths[axis], resistances, periodic: !along.sides };
  });

  const equation = separableEquation({ chains, reaction: reaction * perVolume });
  const stencil = equation.stencilOn(frame.grid);
  const scale = perVolume * units[0] * units[1] * units[2];
  const rowFactors = scaledWidths.with(
    0,
    scaledWidths[0].map((width) => width * perVolume),
  );
  const isAnchored =
    reaction > 0 ||
    description.axes.some(({ sides }) =>
      sides?.some((side) => side.isDirichlet || side.alpha !== 0),
    );
  return {
    frame,
    stencil,
    equations: { rediscretize: equation },
    scale,
    rowFactors,
    walls: [...outerWalls(description, frame, scale), ...seamWalls(stencil)],
    held: null,
    parts: singlePart(frame, rowFactors, !isAnchored),
    contrast: Math.max(reaction, ...strengths) / Math.min(...strengths),
  };
}

/** The same in the profiles of an earlier system, or null if its kernels would not do. */
export function refillConstant(
  { frame, stencil }: System,
  description: Description,
): System | null {
  let system!: System;
  const fits = adoptConstants(
    frame.grid,
    stencil,
    () => (system = constantSystem(description, frame)).stencil,
  );
  return fits ? { ...system, stencil } : null;
}
