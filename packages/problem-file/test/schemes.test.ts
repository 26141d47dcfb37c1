import { parameterNames, toGeneralScheme, toMatrixScheme, toScheme } from '@anisogrid/subdivision';
import { expect, it } from 'vitest';
import { filesInMemory, loadScheme, loadSchemeSource, parseDilation } from '../src/index.js';

const fourPoint = toScheme('dubuc-deslauriers:2:2').symbol;

it.each<[string, any]>([
  ['[-w, 0, 1/2+w, 1, 1/2 + w, 0, -w]', { w: '1/16' }],
  ['[-w 0 8+w 16 8+w 0 -w]/16', { w: 1 }],
  ['np.array([-w1, 0, (1+2*w1)/2, 1, 0.5 - (-w1), 0, -w1])', { w1: 0.0625 }],
  [
    '\\frac{1}{16}\\begin{pmatrix} -\\omega & 0 & 8+\\omega & 16 & 9\\omega^2 & 0 & -\\frac{2}{1+\\omega} \\end{pmatrix}',
    { omega: 1 },
  ],
  ['[-a 0 b 1 b 0 -a]', { a: '1/16', b: '9/16' }],
  ['[-x 0 1/2+x 1 1/2+x 0 -x]', { x: '1/16' }],
  ['[-t^2, 0, 1/2-t(t-1/2), 1, 1-7t^2, 0, -1/(4/t)]', { t: '1/4' }],
  ['{"mask": ["-w", 0, "1/2 + w", 1, "1/2+w", 0, "-w"], "parameters": {"w": "1/16"}}', {}],
  ['{"mask": ["-w", 0, "1/2 + w", 1, "1/2+w", 0, "-w"], "parameters": {"w": 5}}', { w: '1/16' }],
  ['(1+z)^2/(2z) * (1 - 2w(1-z)^2(1+z^2)/z^2)', { w: '1/16' }],
  ['a(z) = \\frac{(1+z)^4}{16 z^3}\\,(-1 + 4z - z^2)', {}],
  ['-z^-3/16 + 9/16/z + 1 + 9/16*z - z^3/16', {}],
  [JSON.stringify(toScheme('dubuc-deslauriers:2:2')), {}],
])('reads the four-point scheme from %s', async (text, parameters) => {
  const { scheme } = await loadScheme(text, undefined, { dilation: [2], parameters });
  expect(scheme.symbol).toEqual(fourPoint);
});

it('leaves parameters open, and keeps their formulas legible', async () => {
  const { source } = await loadSchemeSource('[-1/18-w/6, 1, mu]', undefined, {
    defaultDilation: 3,
  });
  expect(source).toMatchObject({ mask: ['-1/18 - w/6', '1', 'mu'], dilation: 3 });
  expect(parameterNames(source)).toEqual(['mu', 'w']);
});

it('reads dilation matrices and matrix masks from files', async () => {
  const files = filesInMemory({
    'q.json':
      '{"mask": [[0, 0.25, 0], [0.25, 1, 0.25], [0, 0.25, 0]], "dilation": [[1, -1], [1, 1]]}',
    'm.json':
      '{"matrixMask": [[[1, 0], ["1/2", "1/2"]], [[1, 0], ["-1/2", "1/2"]]], "dilation": 2}',
  });
  const { source } = await loadSchemeSource('q.json', files);
  expect(toGeneralScheme(source as any).dilation).toEqual([
    [1, -1],
    [1, 1],
  ]);
  expect(
    String(toMatrixScheme((await loadSchemeSource('m.json', files)).source).symbols[1][0]),
  ).toBe('1/2 - 1/2*z');
  for (const text of ['q.json', 'm.json', 'sqrt3']) {
    await expect(loadScheme(text, files)).rejects.toThrow(/cannot be a grid transfer/);
  }
});

it.each<[string, RegExp]>([
  ['sqrt(2)*(1+z)', /"sqrt"/],
  ['[1, cos(w), 1]', /"cos" is not a number/],
  ['[1, nan, 1]', /"nan" is not a number/],
  ['[1, sqrt(w), 1]', /under a square root/],
  ['[1, w, 1]', /parameter w needs a value/],
])('refuses %s', (text, message) =>
  expect(loadScheme(text, undefined, { dilation: [2] })).rejects.toThrow(message),
);

it('reads a dilation as people write it', () => {
  for (const text of ['[[1,-1],[1,1]]', '[1 -1; 1 1]', '1,-1;1,1', '{{1, -1}, {1, 1}}']) {
    expect(parseDilation(text)).toEqual([
      [1, -1],
      [1, 1],
    ]);
  }
  expect(['-2', '2,3', '(2, 3,)', '2x3'].map(parseDilation)).toEqual([
    [-2],
    [2, 3],
    [2, 3],
    [2, 3],
  ]);
  expect(() => parseDilation('1.5')).toThrow(/whole number/);
});
