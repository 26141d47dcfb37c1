// Sparse matrices that lie on no grid, against conjugate gradients with BoomerAMG.
import { poreNetwork, renumberedGrid, triangleMesh } from '../problems/matrices.js';
import * as hypre from './hypre.js';

const matrixCase = (name, label, build, settings) => ({
  ...{ name, label, build },
  hypre: { amg: 1, aggressive: 1, coarsening: 8, ...settings },
});

export const cases = [
  matrixCase('renumbered-2d', 'Renumbered grid 1000²', () => renumberedGrid([1002, 1000])),
  matrixCase('renumbered-3d', 'Renumbered grid 100³', () => renumberedGrid([102, 100, 100])),
  matrixCase('elements', 'Linear elements', () => triangleMesh(1002, 0)),
  matrixCase('elements-log-normal', 'Linear elements, log-normal', () => triangleMesh(1002, 1)),
  matrixCase('pore-network', 'Pore network', () => poreNetwork(101)),
];

export async function run(selected, options) {
  const { paragraphs } = await hypre.run(selected, options);
  return { paragraphs };
}
