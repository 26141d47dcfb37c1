import { shapeLabel } from './grid.js';
import * as hard from './hard-media.js';
import * as media from './media.js';
import * as samples from './samples.js';
import { constantSystem, flowSystem } from './systems.js';

const shapeName = (shape) => (new Set(shape).size === 1 ? shape[0] : shape.join('x'));

function constantCase(name, label, shape, coefficient, order = 2) {
  const build = () => constantSystem(shape, coefficient, order);
  return { name, label, shape, hasFields: false, build };
}

function flowCase(name, label, shape, medium, spacing = shape.map(() => 1)) {
  const build = () => flowSystem(shape, spacing, medium(shape));
  return { name, label, shape, hasFields: true, build };
}

export function poisson(...shape) {
  const name = `poisson${shape.length}d-${shapeName(shape)}`;
  const coefficient = shape.map(() => 1);
  return constantCase(name, `Poisson ${shapeLabel(shape)}`, shape, coefficient);
}

export const fourthOrder = (...shape) =>
  constantCase(`order4-${shapeName(shape)}`, `Order 4, ${shapeLabel(shape)}`, shape, [1, 1], 4);

export const logNormal = (...shape) =>
  flowCase(
    `lognormal-${shapeName(shape)}`,
    `Log-normal ${shapeLabel(shape)}`,
    shape,
    media.logNormal,
  );

const anisotropic = (epsilon) =>
  constantCase(`epsilon-${epsilon}`, `1023², ε = ${epsilon}`, [1023, 1023], [Number(epsilon), 1]);

// hypre's settings, as native/pfmg.h and native/boomeramg.h read them.
const redBlack = { relax: 3, rap: 1, skip: 0 };
const constantStorage = { ...redBlack, constant: 1, symmetric: 0 };
const galerkinCg = { cg: 1, relax: 1, jacobi: 2 / 3, rap: 0, skip: 0, origin: 0 };
const boomerAmg = { amg: 1, aggressive: 1, coarsening: 8 };

/** The cases of the comparison with hypre, each with hypre's best settings. */
export const peerCases = [
  { ...poisson(1023, 1023), hypre: constantStorage },
  { ...poisson(2047, 2047), hypre: constantStorage },
  { ...anisotropic('1e-2'), hypre: constantStorage },
  { ...anisotropic('1e-4'), hypre: constantStorage },
  // Constant storage diverges on grids that do not nest.
  { ...poisson(1000, 777), hypre: { ...redBlack, after: 2, skip: 1 } },
  { ...poisson(127, 127, 127), hypre: { ...constantStorage, before: 2, after: 2, skip: 1 } },
  { ...poisson(255, 255, 255), hypre: { ...constantStorage, after: 2 } },
  {
    ...flowCase('checkerboard', 'Checkerboard 1024²', [1024, 1024], media.checkerboard),
    hypre: galerkinCg,
  },
  { ...logNormal(1024, 1024), hypre: galerkinCg },
  {
    ...flowCase(
      'spe10',
      media.hasReservoir ? 'SPE10 model 2' : 'Reservoir (stand-in)',
      media.RESERVOIR_SHAPE,
      media.reservoir,
      [2, 10, 20],
    ),
    hypre: { ...boomerAmg, threshold: 0.5, interpolationEntries: 3 },
  },
  {
    ...flowCase(
      'pores',
      media.hasElectrode ? 'Electrode pores 128³' : 'Pores 128³ (stand-in)',
      [128, 128, 128],
      media.pores,
    ),
    hypre: boomerAmg,
  },
];

function hardCase(name, title, shape, medium, settings) {
  const label = `${title} ${shapeLabel(shape)}`;
  return { ...flowCase(name, label, shape, medium), hypre: { ...boomerAmg, ...settings } };
}

/** Media that keep neighbouring cells apart, each with the fastest of BoomerAMG's settings. */
export const hardCases = [
  hardCase('blobs', 'Blobs', [700, 700], hard.blobs, { coarsening: 10 }),
  hardCase('noise', 'Noise', [700, 700], hard.noise, { aggressive: 0, coarsening: 10 }),
  hardCase('percolation2d', 'Percolation', [700, 700], hard.percolation, { aggressive: 0 }),
  hardCase('barriers', 'Barriers', [700, 700], hard.barriers, { coarsening: 10 }),
  hardCase('serpentine', 'Serpentine', [700, 700], hard.serpentine, {
    aggressive: 0,
    coarsening: 10,
  }),
  hardCase('maze', 'Maze', [700, 700], hard.maze, { aggressive: 0 }),
  hardCase('percolation3d', 'Percolation', [80, 80, 80], hard.percolation, { aggressive: 0 }),
  hardCase('grains', 'Grains', [700, 700], (shape) => samples.grains(shape, [1, 1e-6], 1.5)),
  hardCase('combs', 'Combs', [700, 700], samples.combs, { aggressive: 0, coarsening: 10 }),
  hardCase('foam', 'Foam', [700, 700], (shape) => samples.foam(shape, 3), { coarsening: 10 }),
  hardCase('channels', 'Channels', [700, 700], samples.channels, { coarsening: 10 }),
];

const CUBE = [128, 128, 128];

/** Scans of open and closed cells, with the settings that are fastest for the electrode. */
export const scanCases = [
  hardCase(
    'electrode',
    media.hasElectrode ? 'Electrode' : 'Pores (stand-in)',
    [256, 256, 256],
    media.pores,
  ),
  hardCase('foam', 'Foam', CUBE, samples.foam),
  hardCase('grains', 'Grains', CUBE, samples.grains),
  hardCase('tight-spheres', 'Spheres, 25% open', CUBE, (shape) => samples.spheres(shape, 0.25)),
  hardCase('loose-spheres', 'Spheres, 70% open', CUBE, (shape) => samples.spheres(shape, 0.7)),
];
