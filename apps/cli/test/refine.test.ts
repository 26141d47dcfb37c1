import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readArray } from '@anisogrid/formats';
import { describe, expect, it } from 'vitest';
import { runCommand, scratchFolder } from './run-command.js';

const net = [0, 1, 2, 3].map((row) =>
  [0, 1, 2, 3, 4].map((column) => [row, column, Math.sin(row * column + 1)]),
);
const objLines = (cwd, kind) =>
  readFileSync(join(cwd, 'out.obj'), 'utf8')
    .split('\n')
    .filter((line) => line.startsWith(`${kind} `))
    .map((line) => line.split(' ').slice(1).map(Number));

describe('refine', () => {
  it.each([
    ['a net', 'net.json', []],
    ['a list of points', 'points.csv', ['--shape', '4x5']],
    ['a height field', 'heights.json', []],
  ])('passes a surface through %s', (_, file, flags) => {
    const cwd = scratchFolder({
      'net.json': JSON.stringify(net),
      'points.csv': net.flat().join('\n'),
      'heights.json': JSON.stringify(net.map((row) => row.map((point) => point[2]))),
    });
    const outputs = ['--out', 'out.obj', '--plot', 'out.png', '--json'];
    const { json } = runCommand(
      ['refine', 'interpolatory:2,3:2', file, '--steps', '2', ...flags, ...outputs],
      { cwd },
    );
    expect(json.shape.slice(0, 2)).toEqual([13, 37]);
    const vertices = objLines(cwd, 'v');
    for (const point of net.flat())
      expect(vertices[4 * point[0] * 37 + 9 * point[1]]).toEqual(point);
    expect(objLines(cwd, 'f')).toHaveLength(12 * 36);
    expect(readFileSync(join(cwd, 'out.png')).toString('latin1', 1, 4)).toBe('PNG');
  });

  it('closes a tube along one axis', () => {
    const cwd = scratchFolder({ 'net.json': JSON.stringify(net) });
    const { json } = runCommand(
      ['refine', 'kobbelt', 'net.json', '--ends', 'closed,open', '--out', 'out.obj', '--json'],
      { cwd },
    );
    expect(json.shape).toEqual([8, 9, 3]);
    expect(objLines(cwd, 'f')).toHaveLength(8 * 8);
  });

  it('refines a closed plane curve', () => {
    const cwd = scratchFolder({ 'square.csv': '0,0\n4,0\n4,4\n0,4\n' });
    runCommand(
      ['refine', 'bspline:2:2', 'square.csv', '--decimal', 'point', '--closed', '--out', 'out.obj'],
      { cwd },
    );
    expect(objLines(cwd, 'v').slice(0, 3)).toEqual([
      [0, 1, 0],
      [1, 0, 0],
      [3, 0, 0],
    ]);
    expect(objLines(cwd, 'l')).toEqual([[1, 2, 3, 4, 5, 6, 7, 8, 1]]);
  });

  it('writes an array', async () => {
    const cwd = scratchFolder({ 'cubes.txt': '0 8 64 216' });
    runCommand(['refine', 'dubuc-deslauriers:2:2', 'cubes.txt', '--out', 'out.npy'], { cwd });
    const { data } = await readArray(readFileSync(join(cwd, 'out.npy')));
    expect([...data]).toEqual([0, 1, 8, 27, 64, 125, 216]);
  });

  it.each([
    [['bspline:2:1', '--steps', '50', '--out', 'out.npy'], /limit/],
    [['bilinear', '--out', 'out.npy'], /2 axes/],
    [['bspline:2:1', '--out', 'out.doc'], /must end in/],
    [['bspline:2:1', '--shape', '2x2', '--out', 'out.npy'], /do not fill/],
    [['bspline:2:1'], /--out/],
  ])('refuses %j and writes nothing', ([scheme, ...rest], message) => {
    const cwd = scratchFolder({ 'data.txt': '1 2 3' });
    const { status, stderr } = runCommand(['refine', scheme, 'data.txt', ...rest], { cwd });
    expect(status).toBe(2);
    expect(stderr).toMatch(message);
    expect(readdirSync(cwd)).toEqual(['data.txt']);
  });
});

it('draws a column of values as it draws a sequence', () => {
  const cwd = scratchFolder({ 'column.json': '[[1], [4], [2]]', 'sequence.json': '[1, 4, 2]' });
  const [column, sequence] = ['column.json', 'sequence.json'].map((data) => {
    expect(runCommand(['refine', 'bspline:2:3', data, '--plot', 'u.png'], { cwd }).status).toBe(0);
    return readFileSync(join(cwd, 'u.png'));
  });
  expect(column.equals(sequence)).toBe(true);
});
