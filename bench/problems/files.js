// Systems and solutions pass between processes as raw float64 files in one folder.
import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const arrayPath = (folder, name) => join(folder, `${name}.f64`);

export const writeArray = (folder, name, values) => writeFileSync(arrayPath(folder, name), values);

/** Reads straight into the array, since a copy would raise the process's peak memory. */
export function readArray(folder, name) {
  const file = openSync(arrayPath(folder, name));
  try {
    const bytes = new Uint8Array(fstatSync(file).size);
    for (let offset = 0; offset < bytes.length;) {
      offset += readSync(file, bytes, offset, bytes.length - offset, offset);
    }
    return new Float64Array(bytes.buffer);
  } finally {
    closeSync(file);
  }
}

/** Writes the matrix and right-hand side for the peers, and the problem for Anisogrid. */
export function writeSystem(
  folder,
  { problem, source, rhs, diagonal, couplings = [], matrix = {} },
) {
  const names = new Map();
  const store = (values, name) => {
    if (!names.has(values)) {
      names.set(values, name);
      writeArray(folder, name, values);
    }
    return { array: names.get(values) };
  };
  store(rhs, 'rhs');
  if (diagonal) store(diagonal, 'diagonal');
  couplings.forEach((coupling, axis) => store(coupling, `coupling${axis}`));
  for (const [name, values] of Object.entries(matrix)) store(values, name);
  const text = JSON.stringify({ problem, source }, (_, value) =>
    value instanceof Float64Array ? store(value, `field${names.size}`) : value,
  );
  writeFileSync(join(folder, 'problem.json'), text);
}

/** The `problem` and `source` of a system, from the text of its problem.json. */
export function parseProblem(folder, text) {
  const arrays = {};
  return JSON.parse(text, (_, value) =>
    value?.array ? (arrays[value.array] ??= readArray(folder, value.array)) : value,
  );
}
