import { adoptConstants } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { axisStrengths } from '../../plan/operator-traits.js';
import { valueAt } from '../../problem/checks.js';
import { constantReaction, type Description } from '../../problem/description.js';
import type { Frame, Volumes } from '../frame.js';
import { axesInMemory, distanceToSide, widthsInMemory } from '../geometry.js';
import { linkConductance, NUMBERS, outerLink } from '../link.js';
import { outerLinks, rangeOfLinks } from '../outer-links.js';
import { Parts } from '../parts/parts.js';
import { joinedSides, onePart } from '../parts/search.js';
import { seamLinks } from '../sides/sides.js';
import { isAnchored } from '../stored/diffusion.js';
import { type Chain, type Equation, type GridSystem, normalisingScale } from '../system.js';
import { separableEquation } from './chain.js';

/** The chain of each axis of memory. Without `hasSides`, nothing leaves their ends. */
function chainsOf(
  description: Description,
  frame: Frame,
  widths: Volumes,
  perVolume: number,
  hasSides: boolean,
): (Chain | null)[] {
  return axesInMemory(description, frame.order).map((along, axis) => {
    if (!along) return null;
    const [k, step] = [valueAt(along.coefficient, 0), valueAt(along.spacing, 0)];
    const resistanceOf = (conductance: number): number => step / (perVolume * conductance);
    const between = linkConductance(NUMBERS, 1, step / 2, k, step / 2, k);
    const resistances = new Float64Array(along.length + 1).fill(resistanceOf(between));
    along.sides?.forEach((side, end) => {
      const distance = distanceToSide(along, end, description.isCellCentred);
      const { conductance } = outerLink(side, 0, distance, k);
      resistances[end * along.length] = hasSides ? resistanceOf(conductance) : Infinity;
    });
    return { widths: widths[axis], resistances, periodic: !along.sides };
  });
}

function fillConstant(description: Description, frame: Frame, parts: Parts | null): GridSystem {
  const { grid, order } = frame;
  const strengths = axisStrengths(description);
  const reaction = constantReaction(description);
  if (!strengths.every((strength) => strength > 1e-300 && strength < 1e300)) {
    throw new InputError(
      `The coefficient over the squared spacing, ${strengths.join(', ')}, is out of the range of float64. Change the units.`,
    );
  }
  // With the step as the unit of length all volumes are powers of two, and b holds f exactly.
  const perVolume = normalisingScale(Math.max(reaction, ...strengths));
  const steps = axesInMemory(description, order).map((axis) => valueAt(axis?.spacing ?? 1, 0));
  const widths = widthsInMemory(description, order).map((values, axis) =>
    values.map((width) => width / steps[axis]),
  );
  const scale = steps.reduce((all, step) => all / step, perVolume);
  const equationOf = (hasSides: boolean, leak: number): Equation =>
    separableEquation({
      chains: chainsOf(description, frame, widths, perVolume, hasSides),
      reaction: leak * perVolume,
    });
  const equation = equationOf(true, reaction);
  const stencil = equation.stencilOn(grid);
  const seams = seamLinks(stencil);
  const withValues = (values: Description): Pick<GridSystem, 'links' | 'held'> => ({
    links: [...outerLinks(values, frame, scale), ...seams],
    held: [],
  });
  const { links } = withValues(description);
  const steadyLeak = valueAt(description.reaction, 0) || Infinity;
  const system: GridSystem = {
    ...{ storage: 'grid', frame, stencil, scale, links, withValues, parts },
    ...{ held: [], isFree: null, leak: null },
    equations: { rediscretize: equation },
    volumes: widths.with(
      0,
      widths[0].map((width) => width * perVolume),
    ),
    connected: joinedSides(description, frame, null),
    contrast: Math.max(reaction, ...strengths) / Math.min(...strengths),
    // Every point has a straight path to a Dirichlet side, whatever the other axes conduct.
    weakest: Math.max(
      Math.min(rangeOfLinks(links, grid.ranks)[0], perVolume * Math.min(steadyLeak, ...strengths)),
      ...description.axes.map(({ sides }, axis) =>
        sides?.some(({ isDirichlet }) => isDirichlet) ? perVolume * strengths[axis] : 0,
      ),
    ),
    inner: () => equationOf(false, 0).stencilOn(grid),
  };
  parts?.setFloating(Uint8Array.of(0, Number(reaction === 0)), []);
  return system;
}

/** The second-order operator with constant coefficients. It stores nothing per point. */
export function constantSystem(description: Description, frame: Frame): GridSystem {
  const { grid } = frame;
  const wasAnchored = isAnchored(description, grid.ranks);
  const parts = wasAnchored ? null : onePart(grid, grid.field('f32'));
  const first = fillConstant(description, frame, parts);
  const { stencil } = first;
  const refill = (next: Description): GridSystem | null => {
    if (isAnchored(next, grid.ranks) !== wasAnchored) return null;
    let system = first;
    const fits = adoptConstants(
      grid,
      stencil,
      () => (system = fillConstant(next, frame, parts)).stencil,
    );
    return fits ? { ...system, stencil, refill } : null;
  };
  return { ...first, refill };
}
