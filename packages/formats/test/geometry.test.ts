import { expect, test } from 'vitest';
import { writeObj, writeVtk, writeVtkSeries } from '../src/index.js';
import { expectRefusal } from './support.js';

function parseVtk(bytes: Uint8Array) {
  const file = Buffer.from(bytes);
  const start = file.indexOf('\n_') + 2;
  const head = file.toString('utf8', 0, start);
  const arrays = [...head.matchAll(/Name="(\w+)".*offset="(\d+)"/g)].map(([, name, offset]) => {
    const block = start + Number(offset);
    const length = Number(file.readBigUInt64LE(block)) / 8;
    return [name, Array.from({ length }, (_, index) => file.readDoubleLE(block + 8 + 8 * index))];
  });
  return { head, arrays: Object.fromEntries(arrays) };
}

const field = { shape: [2, 3], data: [1, 2, 3, 4, 5, 6] };

test('VTK image data has the last axis as x', () => {
  const { head, arrays } = parseVtk(writeVtk(field, { spacing: [0.5, 2], origin: [1, 3] }));
  expect(head).toContain('WholeExtent="0 2 0 1 0 0" Origin="3 1 0" Spacing="2 0.5 1"');
  expect(head).toContain('<PointData');
  expect(arrays).toEqual({ u: field.data });
});

test('cell widths need a rectilinear grid', async () => {
  const options = { spacing: [[1, 4], 2], centering: 'cell' } as const;
  const { head, arrays } = parseVtk(writeVtk(field, { ...options, kind: 'rectilinear' }));
  expect(head).toContain('<CellData');
  expect(arrays).toEqual({ u: field.data, x: [0, 2, 4, 6], y: [0, 1, 5], z: [0] });
  await expectRefusal(() => writeVtk(field, options), /\.vtr/);
});

test('a vector has its last component as x, and is padded to three', async () => {
  const fields = { flux: { vector: [field.data, field.data.map((v) => -v)] }, k: field.data };
  const { head, arrays } = parseVtk(writeVtk(field, { fields }));
  expect(head).toContain('Vectors="flux"');
  expect(head).toContain('Name="flux" NumberOfComponents="3"');
  expect(arrays.flux.slice(0, 6)).toEqual([-1, 1, 0, -2, 2, 0]);
  expect(arrays.k).toEqual(field.data);
  await expectRefusal(
    () => writeVtk(field, { fields: { q: { vector: [field.data] } } }),
    /each axis/,
  );
});

test('a series keeps the names of its files as text', () => {
  expect(writeVtkSeries([{ time: 0.5, file: 'a"<&.vti' }])).toContain(
    '<DataSet timestep="0.5" file="a&#34;&#60;&#38;.vti"/>',
  );
});

test('OBJ joins the ends of closed axes only', () => {
  const points = { shape: [3, 2, 3], data: Array.from({ length: 18 }, (_, index) => index) };
  const faces = (closed: boolean[]) => writeObj(points, { closed }).match(/^f .*/gm);
  expect(writeObj(points)).toMatch(/^v 0 1 2\nv 3 4 5\n/);
  expect(faces([])).toEqual(['f 1 3 4 2', 'f 3 5 6 4']);
  expect(faces([true, false])).toEqual(['f 1 3 4 2', 'f 3 5 6 4', 'f 5 1 2 6']);
  expect(writeObj({ ...points, shape: [6, 3] }, { closed: [true] })).toContain('l 1 2 3 4 5 6 1\n');
});
