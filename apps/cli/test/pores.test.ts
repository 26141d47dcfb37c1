import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readArray } from '@anisogrid/formats';
import { expect, test } from 'vitest';
import { root } from '../../../test/workspace.js';
import { runCommand, scratchFolder } from './run-command.js';

// A slit of two cells, whose mean velocity over all four rows is (2² + 2)/12/2.
const files = {
  'slit.csv': '1 1 1\n0 0 0\n0 0 0\n2 2 2\n',
  'empty.csv': '0 0\n0 0\n',
};
const run = (commandLine: string, cwd = scratchFolder(files)) =>
  runCommand(commandLine.split(' '), { cwd });
const near = (value: number) => expect.closeTo(value, 6);
const slit = 'permeability slit.csv --labels 0=1,*=0';

test('a slit has its permeability along it, and none across', () => {
  const { json, stderr } = run(`${slit} --spacing 2 --unit um --json`);
  expect(json).toMatchObject({
    porosity: 0.5,
    spacing: [2, 2],
    axes: [
      { axis: 0, permeability: 0, connected: false },
      { permeability: near(1), permeabilityBounds: [near(1), near(1)], darcies: near(1.01325) },
    ],
    warnings: [expect.stringContaining('No pores lead along axis 0')],
  });
  expect(stderr).toContain('warning: No pores lead along axis 0');
  expect(run(`${slit} --periodic`).stdout).toMatch(/tensor.*\n.*\naxis 1 +0 +0\.25\n/);
});

test('the velocity, the pressure and their picture are written', async () => {
  const cwd = scratchFolder(files);
  run(`${slit} --axis 1 --velocity v.npy --pressure p.npy --plot s.svg --unit um --title a<b`, cwd);
  const [v, p, svg] = ['v.npy', 'p.npy', 's.svg'].map((name) => readFileSync(join(cwd, name)));
  const velocity = await readArray(v);
  expect([velocity.shape, [...velocity.data.slice(12, 18)]]).toEqual([
    [2, 4, 3],
    [0, 0, 0, 0.5, 0.5, 0.5].map(near),
  ]);
  expect([...(await readArray(p)).data.slice(3, 6)]).toEqual([2.5, 1.5, 0.5].map(near));
  for (const text of ['>a&#60;b<', '>axis 1 (µm)<']) expect(svg.toString()).toContain(text);
  run(`${slit} --velocity v.vti --plot s.png`, cwd);
  expect(readFileSync(join(cwd, 'v-axis1.vti'), 'latin1')).toMatch(/"velocity"[^]*"pressure"/);
  expect(readdirSync(cwd)).toContain('s-axis1.png');
});

test('blocks give a table of their permeabilities', () => {
  const cwd = scratchFolder(files);
  const { json } = run(`${slit} --blocks 4x2 --axis 1 --sides periodic --table b.csv --json`, cwd);
  expect(json.blocks.coefficient).toEqual([near(0.25), near(0.25)]);
  expect(readFileSync(join(cwd, 'b.csv'), 'utf8')).toMatch(
    /^block0,block1,porosity,permeability1,/,
  );
});

test('many samples give one table, past one that is refused', () => {
  const cwd = scratchFolder(files);
  const line = 'permeability empty.csv slit.csv --labels 0=1,*=0 --axis 1 --each --table t.csv';
  expect([run(line, cwd).status, run(line, cwd).stderr]).toEqual([
    2,
    expect.stringMatching(/^error: sample empty/),
  ]);
  const [names, failed, solved] = readFileSync(join(cwd, 't.csv'), 'utf8').split('\n');
  expect(names).toMatch(/^sample,shape,axis,permeability,permeabilityLower,permeabilityUpper,/);
  expect(failed).toContain('no solid');
  expect(solved.split(',').slice(2, 6).map(Number)).toEqual([1, 0.25, 0.25, 0.25].map(near));
});

test('an electrode has a row for each frequency, and a Nyquist plot', () => {
  const cwd = scratchFolder(files);
  const line = 'electrode slit.csv --pores 0 --active 1-2 --axis 1 --omega 1e-6:1:4';
  const { json, stderr } = run(`${line} --table t.csv --plot z.svg --json`, cwd);
  // Each row is three cells with c = 1: R = (3²/2 + 2² + 1²)/9, for two rows side by side.
  const resistance = 9.5 / 9 / 2;
  expect([stderr, json.surfaceArea]).toEqual(['', near(6)]);
  expect(json.axes[0].electrodeTortuosity).toEqual(near(3 * resistance * 0.5 * (4 / 3)));
  expect(json.axes[0].impedance.map(({ omega }) => omega)).toEqual([1e-6, 1e-4, 1e-2, 1]);
  expect(json.axes[0].impedance[0].real).toEqual(near(resistance));
  expect(readFileSync(join(cwd, 't.csv'), 'utf8').trim().split('\n')).toHaveLength(5);
  expect(readFileSync(join(cwd, 'z.svg'), 'utf8')).toContain('>Re Z<');
});

test.each([
  ['permeability slit.csv slit.csv', /add --each/],
  [`${slit} --each --velocity v.npy`, /--velocity cannot be combined/],
  [`${slit} --smoother jacobi`, /"smoother" does not apply/],
  [`${slit} --table empty.csv`, /not a table of this command/],
  [`${slit} --scale 2`, /--scale does not apply to permeability: .*--spacing/],
  [`${slit} --reciprocal`, /--reciprocal does not apply/],
  [`${slit} --blocks 2x2 --periodic`, /--periodic cannot be combined with --blocks/],
  ['electrode slit.csv --pores 0 --active 1 --blocks 2x2', /--blocks does not apply.*--crop/],
  ['electrode slit.csv --pores 0', /--active/],
  ['electrode slit.csv --pores 0 --active 7', /No cell .* active/],
  ['electrode slit.csv --pores 0 --active 1 --plot z.png', /--omega/],
  ['electrode slit.csv --pores 0 --active 1 --omega 1:2', /LOW:HIGH:COUNT/],
])('%s is refused', (line, message) => {
  expect(run(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test('effective gives the formation factor, and each block its porosity', () => {
  const cwd = scratchFolder(files);
  const line = 'effective slit.csv --labels 0=3,*=0';
  for (const more of ['', ' --periodic']) {
    const { axes } = run(`${line}${more} --json`, cwd).json;
    expect(axes.map(({ formationFactor }) => formationFactor)).toEqual([null, near(2)]);
  }
  // Three rows with two open, and one that is closed.
  const { blocks } = run(`${line} --blocks 3x3 --axis 1 --table b.csv --json`, cwd).json;
  const deviation = near(Math.sqrt(3) / 2);
  expect(blocks.porosity).toEqual([near(2 / 3), 0]);
  expect(blocks.spread).toMatchObject({
    porosity: { mean: near(0.5) },
    coefficient: [{ mean: near(1.5), standardDeviation: deviation, standardError: deviation }],
  });
  expect(readFileSync(join(cwd, 'b.csv'), 'utf8')).toMatch(
    /^block0,block1,porosity,coefficient1,notes,warnings\n0,0,0.66\d+,(2|1.9999)[^]*\n1,0,0,0,,\n$/,
  );
});

test('a unit other than that of the file is refused', () => {
  const line = [
    'permeability',
    join(root, 'apps/cli/test/file-cases/ome_pm.ome.tif'),
    '--unit',
    'um',
  ];
  expect(runCommand(line).stderr).toContain('in pm, and not in um');
  expect(runCommand([...line, '--spacing', '2']).stderr).not.toContain('not in um');
});
