// One through-flow, as problem files that state it in each way that a user can.
import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { writeNpy } from '../../packages/formats/dist/index.js';
import { countOf, stridesOf } from './grid.js';
import { trueResidual } from './systems.js';

const STEPS = Array.from({ length: 10 }, (_, step) => 100 * (step + 1));
const PROBE = ['probes', 0, 'value'];

function writeMatrixMarket(path, { shape, diagonal, couplings }) {
  const strides = stridesOf(shape);
  const links = couplings.reduce((count, axis) => count + axis.filter(Boolean).length, 0);
  const file = openSync(path, 'w');
  let text = '%%MatrixMarket matrix coordinate real symmetric\n';
  text += `${diagonal.length} ${diagonal.length} ${diagonal.length + links}\n`;
  diagonal.forEach((entry, point) => {
    couplings.forEach((coupling, axis) => {
      if (coupling[point])
        text += `${point + 1} ${point + 1 - strides[axis]} ${-coupling[point]}\n`;
    });
    text += `${point + 1} ${point + 1} ${entry}\n`;
    if (text.length < 1e6) return;
    writeSync(file, text);
    text = '';
  });
  writeSync(file, text);
  closeSync(file);
}

/**
 * Writes the files, and returns the ways. Each has a `call`, its problem `file`, the `path` to one number
 * in its result and, where the solution `u` of the plain flow decides that, the `right` one.
 */
export function writeWays(folder, system, u) {
  if (!(trueResidual(system, u) <= 1e-8)) throw new Error('The plain flow is not solved.');
  const { shape, problem, rhs } = system;
  const k = problem.coefficient;
  const axis = shape.length - 1;
  const length = shape[axis];
  const array = (name, data, own = shape) => {
    writeFileSync(join(folder, `${name}.npy`), writeNpy({ shape: own, data }));
    return `${name}.npy`;
  };
  const fieldOf = (own, valueAt) =>
    new Float64Array(countOf(own)).map((_, cell) =>
      valueAt(cell % own[axis], Math.floor(cell / own[axis])),
    );
  const endsOf = (own) => fieldOf(own, (at) => (at === 0 ? 1 : at === own[axis] - 1 ? 2 : 0));

  const middle = shape.map((points) => points >> 1);
  const probed = u[stridesOf(shape).reduce((cell, stride, own) => cell + stride * middle[own], 0)];
  const flux = rhs.reduce((sum, conductance, cell) => sum + conductance * (1 - u[cell]), 0);
  const medium = { spacing: 1, coefficient: array('k', k) };
  const plain = { ...medium, boundary: problem.boundary, probes: [{ at: middle }] };
  // A terminal's surface is its cells' faces, so two more layers stand for the sides exactly.
  const longer = shape.with(axis, length + 2);
  const padded = fieldOf(longer, (at, line) => k[line * length + at - 1] ?? 1);
  const plates = {
    ...{ spacing: 1, coefficient: array('padded', padded, longer), boundary: 'neumann' },
    terminals: { where: array('plates', endsOf(longer), longer), values: { 1: 1, 2: 0 } },
    probes: [{ at: middle.with(axis, middle[axis] + 1) }],
  };
  const fixed = { where: array('ends', endsOf(shape)), value: array('u', u) };
  writeMatrixMarket(join(folder, 'a.mtx'), system);
  const matrix = { shape, matrix: 'a.mtx', rhs: array('b', rhs), probes: plain.probes };
  const transient = { scheme: 'euler', times: STEPS };

  const way = (label, call, keys, path, right, more) => {
    const file = join(folder, `${label.replaceAll(/\W/g, '')}.json`);
    writeFileSync(file, JSON.stringify(keys));
    return { label, call, file, path, right, options: {}, flags: [], parts: 1, ...more };
  };
  return [
    way('Sides', 'solve', plain, PROBE, probed),
    way('`terminals`', 'solve', plates, PROBE, probed),
    way('`fixed`', 'solve', { ...plain, boundary: 'neumann', fixed }, PROBE, probed),
    way('`matrix`', 'solve', matrix, PROBE, probed),
    way('`conductance`, a terminal', 'conductance', plates, ['matrix', 0, 0], flux, { parts: 2 }),
    way('`effective`', 'effective', medium, ['axes', 0, 'flux'], flux, {
      options: { axes: [axis] },
      flags: ['--axis', `${axis}`],
    }),
    way('`periodic`, an axis', 'effective', medium, ['tensor', 0, 0], undefined, {
      ...{ options: { periodic: true }, flags: ['--periodic'] },
      ...{ parts: shape.length },
    }),
    way('Ten Euler steps', 'evolve', { ...plain, transient }, ['states', 9, 'stored'], undefined),
  ];
}
