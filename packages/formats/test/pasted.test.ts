import { describe, expect, test } from 'vitest';
import { parseMatrixList, readMask, writeNpy } from '../src/index.js';
import { parseNumberTable } from '../src/pasted/number-table.js';
import { expectRefusal } from './support.js';

const raw = String.raw;

describe('a pasted list', () => {
  test.each([
    '[1 4 6 4 1]/8',
    '[1, 4, 6, 4, 1] ./ 8;',
    '1/8*[1 4 6 4 1]',
    '1/8 [1 4 6 4 1]',
    '(1/8) × (1, 4, 6, 4, 1)',
    '2^-3 * [1;4;6;4;1]',
    "% cubic\nmask = [1 4 ...\n 6 4 1]'/8; % B-spline",
    'Cubic B-spline\n[1/8 1/2 3/4 1/2 1/8]',
    'import numpy as np\na = np.array([1., 4., 6., 4., 1.], dtype=np.float64) / 2**3',
    "[Fraction(1, 8), Fraction('1/2'), Fraction(3, 4), Fraction(1, 2), Fraction(1, 8)]",
    'Out[3]= {1/8, 1/2, 3/4, 1/2, 1/8} (* cubic *)',
    raw`$a = \frac{1}{8}\left(1, 4, 6, 4, 1\right)$.`,
    raw`\left\{ \tfrac18, \frac{1}{2}, \dfrac{3}{4}, \frac12, \frac 1 8 \right\}`,
    raw`\frac{1}{2^{3}} \cdot \begin{bmatrix} 1 & 4 & 6 & 4 & 1 \end{bmatrix}`,
    '["1/8", "1/2", "3/4", "1/2", "1/8",]',
    '[⅛ ½ ¾ ½ ⅛]',
    '1/8 1/2 3/4 1/2 1/8',
    '1/8, 4/8, 6/8, 4/8, 1/8',
    'mask\r\n1/8\r\n1/2\r\n3/4\r\n1/2\r\n1/8\r\n',
  ])('%s', (text) => {
    expect(parseNumberTable(text)).toEqual({
      shape: [5],
      entries: ['1/8', '1/2', '3/4', '1/2', '1/8'],
      values: [0.125, 0.5, 0.75, 0.5, 0.125],
      decimal: false,
      roundoff: [0, 0, 0, 0, 0],
    });
  });

  test('a sign belongs to the entry that it touches', () => {
    expect(parseNumberTable('[-1 0 9 16 9 0 −1]/16').entries).toEqual([
      '-1/16',
      '0',
      '9/16',
      '1',
      '9/16',
      '0',
      '-1/16',
    ]);
    expect(parseNumberTable('[1 - 2 3-1 -2^2]').entries).toEqual(['-1', '2', '-4']);
  });

  test('decimals keep their digits, and say how far they may be off', () => {
    const { entries, decimal, roundoff } = parseNumberTable('{0.4830, -1.5*^-3, 2}');
    expect({ entries, decimal }).toEqual({ entries: ['0.4830', '-1.5e-3', '2'], decimal: true });
    [5e-5, 5e-5, 0].forEach((expected, index) => expect(roundoff[index]).toBeCloseTo(expected, 12));
    expect(parseNumberTable('0,25;0,5;0,25').entries).toEqual(['0.25', '0.5', '0.25']);
  });

  test('integers beyond a float stay exact', () => {
    expect(parseNumberTable('[9007199254740993 1]/3').entries).toEqual(['3002399751580331', '1/3']);
  });

  test.each([
    '[1+sqrt(3), 3+sqrt(3)]/(4*sqrt(2))',
    '{1 + Sqrt[3], 3 + Sqrt[3]}/(4 Sqrt[2])',
    raw`\frac{1}{4\sqrt{2}} (1+\sqrt{3}, 3+\sqrt3)`,
  ])('roots: %s', (text) => {
    const { values, decimal } = parseNumberTable(text);
    expect(decimal).toBe(true);
    expect(values[0]).toBeCloseTo(0.48296291314453416, 15);
    expect(values[1]).toBeCloseTo(0.8365163037378079, 15);
  });

  test('a list that NumPy wrapped is one list', () => {
    const line = '0.01234567 '.repeat(6);
    expect(parseNumberTable(`[${line}\n 0.5 0.25]`).shape).toEqual([8]);
    expect(parseNumberTable(`[[${line}\n ${line}]\n [${line}\n ${line}]]`).shape).toEqual([2, 12]);
  });
});

describe('a pasted matrix', () => {
  test.each([
    '[1 2 3; 2 4 6]/4',
    '[1, 2, 3\n 2, 4, 6]/4',
    "[1 2]'*[1 2 3]/4",
    "[1 2; 2 4; 3 6]'/4",
    'np.outer([1, 2], [1, 2, 3]) / 4',
    'array([[1, 2, 3],\n       [2, 4, 6]]) / 4',
    '[[1 2 3]\n [2 4 6]]/4',
    '{{1, 2, 3},\n {2, 4, 6}}/4 // MatrixForm',
    raw`\[ \frac14 \begin{pmatrix} 1 & 2 & 3 \\[2pt]${'\n'} 2 & 4 & 6 \\ \end{pmatrix} \]`,
    raw`\mathbf{p}_{1} = \frac{1}{4}\left[\begin{array}{c|cc} 1&2&3\\ \hline 2&4&6 \end{array}\right]`,
    '1/4 1/2 3/4\n1/2 1 3/2',
    '1/4 1/2 3/4; 1/2 1 3/2',
    '[1/4 1/2 3/4]\n[1/2 1 3/2]',
    '[1//4 1//2 3//4\n 1//2 1 3//2\n] // Julia',
    '[1 - 3/4, 1/2, 3/4; 1/2, 1, 1 + 1/2]',
  ])('%s', (text) => {
    expect(parseNumberTable(text)).toMatchObject({
      shape: [2, 3],
      entries: ['1/4', '1/2', '3/4', '1/2', '1', '3/2'],
    });
  });

  test.each<[string, RegExp]>([
    ['[1 2 3; 4 5]', /row 2 has 2 entries, but row 1 has 3/],
    ['[[1, 2], [3]]', /part 2/],
    ['[1 2 1', /expected \], but found the end/],
    ['[1 2x 1]', /line 1, column 5: "x" is not a number/],
    ['[1.2.3 4]', /expected a comma/],
    ['[−1 0 9 16 9 0 − 1]/16', /part the entries with commas/],
    ['[1 2 1]\n[2 4 2]/4\n[1 2 1]', /one row only/],
    ['[1 2 1]/0', /division by zero/],
    ['[1, 2, ..., 9]', /left out/],
    ['[0,25 0,5 0,25]', /decimal commas/],
    ['[0,25; 0,5; 0,25]', /decimal commas/],
    ['1 4 6 4 1 / 8', /brackets/],
    ['1/8 *\n1 4 6 4 1', /brackets/],
    ['(1/2), 1\n2, 3', /brackets/],
    ['1,2;3,4', /could be a matrix/],
    ['[1 2 1]*[1 2 1]', /column times a row/],
    ['a = [1 2 1]\nb = [1 3 1]', /2 separate/],
    ['[1e999999999]', /limit/],
    ['[((9^999)^999)^999]', /limit/],
    [`${'['.repeat(5000)}1`, /limit of 32/],
  ])('refusal %#', (text, message) => expectRefusal(() => parseNumberTable(text), message));
});

describe('a list of matrices', () => {
  test.each([
    '[[[1, 1], [0, 1]], [[1, 0], ["1/2", 1]]]',
    '{"matrices": [[[1, 1], [0, 1]], [[1, 0], ["1/2", 1]]]}',
    '{[1 1; 0 1], [1 0; 1/2 1]}',
    'A = [1 1; 0 1];\nB = [2 0; 1 2]/2;',
    'A{1} = [1 1; 0 1]; A{2} = [1 0; 1/2 1]',
    '{{{1, 1}, {0, 1}}, {{1, 0}, {1/2, 1}}}',
    '[np.array([[1, 1], [0, 1]]), np.array([[2, 0], [1, 2]]) / 2]',
    raw`A_0 = \begin{pmatrix}1&1\\0&1\end{pmatrix}, \quad A_1 = \frac12\begin{pmatrix}2&0\\1&2\end{pmatrix}`,
    '1 1\n0 1\n\n1 0\n1/2 1\n',
    'A\n1,1\n0,1\nB\n1,0\n1/2,1\n',
  ])('%s', (text) => {
    expect(parseMatrixList(text)).toMatchObject([
      { shape: [2, 2], entries: ['1', '1', '0', '1'] },
      { shape: [2, 2], entries: ['1', '0', '1/2', '1'] },
    ]);
  });

  test('one matrix is a list of one', () => {
    expect(parseMatrixList('[[2, 0], [1, 3]]')).toMatchObject([{ shape: [2, 2] }]);
  });

  test('matrices must be square and alike', async () => {
    await expectRefusal(
      () => parseMatrixList('[1 2 3; 4 5 6]'),
      /matrix 1 is 2×3, but must be square/,
    );
    await expectRefusal(
      () => parseMatrixList('[1 2; 3 4], [1]'),
      /matrix 2 is 1×1, but must be 2×2/,
    );
  });
});

describe('a mask file', () => {
  test('JSON keeps the digits as written', async () => {
    const text =
      '\ufeff// mine\n{ "mask": [["1/2", 1, 0.50], /* row */ [0, 1, 0],], "dilation": 2, "firstIndex": [0, -1], }';
    expect(await readMask(text)).toMatchObject({
      shape: [2, 3],
      entries: ['1/2', '1', '0.50', '0', '1', '0'],
      dilation: [2, 2],
      firstIndex: [0, -1],
    });
  });

  test('the mask may be pasted text, or a binary array', async () => {
    expect((await readMask('{"mask": "[1 2 1]/2", "dilation": [2]}')).entries).toEqual([
      '1/2',
      '1',
      '1/2',
    ]);
    expect(await readMask(writeNpy({ shape: [2], data: [9 / 256, 1] }))).toMatchObject({
      entries: ['9/256', '1'],
      decimal: false,
    });
    expect((await readMask(writeNpy({ shape: [1], data: [1 / 3] }))).decimal).toBe(true);
  });

  test.each<[string, RegExp]>([
    ['{"mask": [1], "dilations": 2}', /did you mean "dilation"/],
    ['{"mask": [1], "dilation": 2.5}', /whole number/],
    ['{"coefficients": [1]}', /needs the key "mask"/],
    ['{"mask": [1, null], "dilation": 2}', /"null" is not a number/],
  ])('refuses %s', (text, message) => expectRefusal(() => readMask(text), message));
});
