// Rough media, on which a coarse grid fails, against conjugate gradients with BoomerAMG.
import { hardCases } from '../problems/cases.js';
import * as hypre from './hypre.js';

export const cases = hardCases;

export async function run(selected, options) {
  const { paragraphs } = await hypre.run(selected, options);
  return { paragraphs };
}
