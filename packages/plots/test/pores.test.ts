import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { fieldPicture, fieldPng, nyquistPicture } from '../src/index.js';

const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

test('an SVG has the size of the PNG, and keeps its words as text', () => {
  const field = { shape: [2, 3], data: [1, 2, 3, 4, 5, 6] };
  const options = { title: '<b>&\u0000', unit: 'µm' };
  const { width, height } = decode(fieldPng(field, options));
  const svg = text(fieldPicture(field, { ...options, format: 'svg' }));
  for (const part of [`viewBox="0 0 ${width} ${height}"`, '>&#60;b&#62;&#38; <', '>axis 0 (µm)<'])
    expect(svg).toContain(part);
});

test('a Nyquist plot has equal scales, and cuts the rising tail at its frame', () => {
  const impedance = [
    { omega: 1e-3, real: 2, imaginary: -500 },
    { omega: 10, real: 1, imaginary: -1 },
    { omega: 1, real: 2, imaginary: -2 },
  ];
  const svg = text(nyquistPicture([{ axis: 0, impedance }], { format: 'svg' }));
  const [, path] = /d="([^"]*)"[^>]*stroke-width="2"/.exec(svg)!;
  const [x0, y0, x1, y1, x2, y2] = path.slice(1).split(/[L,]/).map(Number);
  expect([x1 - x0, x2, y2]).toEqual([expect.closeTo(y0 - y1, 1), x1, 46]);
  expect(() => nyquistPicture([{ axis: 0 }])).toThrow(/no impedance/);
});
