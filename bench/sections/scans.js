// Flow through the pores of scans, against conjugate gradients with BoomerAMG.
import { scanCases } from '../problems/cases.js';

export const cases = scanCases;
export { run } from './media.js';
