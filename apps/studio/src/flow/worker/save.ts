import { writeCsv, writeNpy, writeVtk } from '@anisogrid/formats';
import { zipSync } from 'fflate';
import type { TaskContext } from '../../work/protocol.js';
import type { FieldRequest } from '../model.js';
import { solveField } from './live-solver.js';
import { problemOf, sheetOf } from './medium.js';

export interface ArrayRequest extends FieldRequest {
  quantity: 'potential' | 'flux';
  format: 'npy' | 'csv' | 'vtk';
}

// A problem file may have 16 MiB.
const MOST_INLINE_CHARACTERS = 15 * 2 ** 20;

const fileOf = (content: Uint8Array | string, name: string): File =>
  new File([content as BlobPart], name);

export async function saveArray(request: ArrayRequest, { signal }: TaskContext): Promise<File> {
  const { quantity, format, setup } = request;
  const solved = await solveField(request, { signal, report: () => undefined });
  const { sheet, result } = solved;
  const { shape, coefficient } = sheet;
  if (format === 'vtk') {
    const { spacing } = setup;
    const isImage = spacing.every((step) => typeof step === 'number');
    const fields = {
      flux: { vector: solved.fluxByAxis },
      coefficient: coefficient.length === 1 ? coefficient[0] : { vector: coefficient },
    };
    const kind = isImage ? 'image' : 'rectilinear';
    const bytes = writeVtk(
      { shape, data: result.solution },
      { centering: 'cell', spacing, kind, fields },
    );
    return fileOf(bytes, isImage ? 'fields.vti' : 'fields.vtr');
  }
  const array =
    quantity === 'flux'
      ? { shape: [shape.length, ...shape], data: solved.flux }
      : { shape, data: result.solution };
  return fileOf(format === 'csv' ? writeCsv(array) : writeNpy(array), `${quantity}.${format}`);
}

function nested(
  values: Float64Array | Uint8Array,
  [length, ...rest]: readonly number[],
): unknown[] {
  if (rest.length === 0) return Array.from(values);
  const size = values.length / length;
  return Array.from({ length }, (_, at) =>
    nested(values.subarray(at * size, (at + 1) * size), rest),
  );
}

/** The problem as one file, or as an archive with its arrays beside it if they are too large for that. */
export async function saveProblem({
  setup,
  drive,
  name,
}: FieldRequest & { name: string }): Promise<File> {
  const sheet = await sheetOf(setup);
  const { shape } = sheet;
  const problem = { version: 2, ...problemOf(sheet, setup, drive), method: { stop: 'error' } };
  const textOf = (place: (data: Float64Array | Uint8Array) => unknown): string => {
    const replace = (_: string, value: unknown): unknown =>
      value instanceof Float64Array || value instanceof Uint8Array ? place(value) : value;
    const lines = Object.entries(problem).map(
      ([key, value]) => `  "${key}": ${JSON.stringify(value, replace)}`,
    );
    return `{\n${lines.join(',\n')}\n}\n`;
  };
  if (2 * sheet.electrodes.length * sheet.coefficient.length < MOST_INLINE_CHARACTERS / 4) {
    const text = textOf((data) => nested(data, shape));
    if (text.length < MOST_INLINE_CHARACTERS) return fileOf(text, name);
  }
  const members: Record<string, Uint8Array> = {};
  const text = textOf((data) => {
    const member =
      data instanceof Uint8Array
        ? 'electrodes.npy'
        : `coefficient-${sheet.coefficient.indexOf(data)}.npy`;
    members[member] = writeNpy({ shape, data });
    return member;
  });
  return fileOf(
    zipSync({ [name]: new TextEncoder().encode(text), ...members }, { level: 1 }),
    'problem.zip',
  );
}
