// Coefficient fields: the public data sets where they are present, and generated ones.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stridesOf, tabulate } from './grid.js';
import { normalSource } from './random.js';

// The folder of test/shared-data.ts.
const dataFolder =
  process.env.ANISOGRID_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

const RESERVOIR_FILES = ['spe10_model2_permx.npy', 'spe10_model2_permz.npy'];
const SMALL_RESERVOIR_FILE = 'spe9_permx.npy';
const ELECTRODE_FILE = 'nmc_electrode_64.npy';

export const RESERVOIR_SHAPE = [85, 220, 60];
export const hasReservoir = RESERVOIR_FILES.every((name) => existsSync(join(dataFolder, name)));
export const SMALL_RESERVOIR_SHAPE = [15, 25, 24];
export const hasSmallReservoir = existsSync(join(dataFolder, SMALL_RESERVOIR_FILE));
export const hasElectrode = existsSync(join(dataFolder, ELECTRODE_FILE));

// These files have known layouts, so the header is compared and not parsed.
function readKnownArray(name, ArrayType, type, shape) {
  const bytes = readFileSync(join(dataFolder, name));
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.toString('latin1', 10, start);
  if (![type, 'False', `(${shape.join(', ')})`].every((part) => header.includes(part))) {
    throw new Error(`${name} should hold ${shape.join('×')} values of type ${type}, in C order`);
  }
  return new ArrayType(new Uint8Array(bytes.subarray(start)).buffer);
}

// Gaussian noise of unit variance, correlated over about `lengths` cells along each axis.
function correlatedNoise(shape, lengths, seed) {
  const values = tabulate(shape, normalSource(seed));
  stridesOf(shape).forEach((stride, axis) => {
    const memory = Math.exp(-1 / lengths[axis]);
    const novelty = Math.sqrt(1 - memory ** 2);
    for (let point = 0; point < values.length; point++) {
      if (Math.floor(point / stride) % shape[axis] === 0) continue;
      values[point] = memory * values[point - stride] + novelty * values[point];
    }
  });
  return values;
}

/** Blocks of 37 cells a side, of coefficient 1 and 1e6 in turn. */
export const checkerboard = (shape) =>
  tabulate(shape, ([row, column]) =>
    (Math.floor(row / 37) + Math.floor(column / 37)) % 2 ? 1e6 : 1,
  );

/** exp(2z), with z standard normal and independent from cell to cell. */
export const logNormal = (shape) => tabulate(shape, normalSource(2)).map((z) => Math.exp(2 * z));

/** The permeability of SPE10 model 2 along each axis, or a layered log-normal stand-in. */
export function reservoir() {
  if (hasReservoir) {
    const [along, across] = RESERVOIR_FILES.map((name) =>
      Float64Array.from(readKnownArray(name, Float32Array, '<f4', RESERVOIR_SHAPE)),
    );
    return [across, along, along];
  }
  const along = correlatedNoise(RESERVOIR_SHAPE, [1, 16, 6], 3).map((z) => Math.exp(1 + 3 * z));
  return [along.map((value) => value * (value > 10 ? 0.3 : 1e-3)), along, along];
}

/** The permeability of SPE9 along its layers, or a log-normal stand-in. */
export function smallReservoir() {
  return hasSmallReservoir
    ? readKnownArray(SMALL_RESERVOIR_FILE, Float64Array, '<f8', SMALL_RESERVOIR_SHAPE)
    : correlatedNoise(SMALL_RESERVOIR_SHAPE, [1, 2, 6], 5).map((z) => Math.exp(3 + 2 * z));
}

/** 1 in the pores and 0 elsewhere: a 64³ electrode or a stand-in, mirrored until it fills the shape. */
export function pores(shape = [128, 128, 128]) {
  const sample = [64, 64, 64];
  const isOpen = hasElectrode
    ? readKnownArray(ELECTRODE_FILE, Uint8Array, 'u1', sample).map((label) => label === 0)
    : correlatedNoise(sample, [8, 8, 8], 4).map((z) => z < -0.18);
  const mirror = (index) => Math.min(index % 128, 127 - (index % 128));
  return tabulate(shape, ([i, j, k]) => isOpen[(mirror(i) * 64 + mirror(j)) * 64 + mirror(k)]);
}
