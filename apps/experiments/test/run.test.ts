import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { writeNpy } from '@anisogrid/formats';
import { solve } from '@anisogrid/multigrid';
import { describe, expect, it } from 'vitest';
import { bench, chromiumPath, openReport } from './support.js';

const plain = { smoother: 'jacobi', sweeps: 1, coarse: 'rediscretize', accelerator: 'none' };
const withoutTimes = (rows) => rows.map((row) => ({ ...row, seconds: 0 }));

describe('run', () => {
  it('reads a study as people save it, and gives what the solver gives', async () => {
    const { run, read, folder } = bench({
      'study.json': `\ufeff{ // a comment\r\n "problem": { "shape": [31, 31], "rhs": 1, },
        "method": ${JSON.stringify(plain)},
        "sweep": { "epsilon": [1, 0.1], "scheme": ["bilinear", "kobbelt"] }, }`,
    });
    const env = {
      ...process.env,
      INIT_CWD: folder,
      npm_package_name: 'anisogrid',
      npm_lifecycle_event: 'experiments',
    };
    const result = await run('run study.json --out out --json', { cwd: '/', env });
    expect(result).toMatchObject({ status: 0, version: 1, name: 'study' });
    expect(Object.keys(result.packages)).toContain('@anisogrid/multigrid');
    expect(result.hardware.cores).toBeGreaterThan(0);
    expect(result.stdout).toBe(read('out/results.json'));
    expect(result.files).toEqual([
      'table.csv',
      'table.md',
      'table.tex',
      'figure-1.svg',
      'report.html',
    ]);

    const direct = await solve({ shape: [31, 31], rhs: 1, coefficient: [0.1, 1] }, {
      ...plain,
      transfers: 'bilinear',
    } as any);
    expect(result.rows[2].history).toEqual(direct.history);
    expect(read('out/table.csv').split('\n')[3]).toMatch(`0.1,bilinear,${direct.iterations},`);
  });

  it('keeps a run that diverges as a row, and out of the figure', async () => {
    const { run, read } = bench({
      's.json': {
        problem: { shape: [31, 31] },
        method: { ...plain, scheme: 'bilinear' },
        sweep: { weight: [1.9] },
        columns: ['iterations'],
      },
    });
    const { status, rows } = await run('run s.json --out out --json');
    expect([status, rows[0].values.status]).toEqual([0, 'diverged']);
    expect(rows[0].values.rate).toBeGreaterThan(1);
    expect(read('out/table.md')).toContain('**diverged**');
    expect(read('out/report.html')).toContain('Figure 1 is left out');
  });

  it('goes on after kills, to the results of a study that was never stopped', async () => {
    const seed = Array.from({ length: 24 }, (_, index) => index);
    const { run, start, read, write, path } = bench({
      's.json': {
        problem: { shape: [127, 127] },
        method: plain,
        sweep: { scheme: ['bilinear', 'kobbelt'], seed },
      },
    });
    const whole = await run('run s.json --out whole --json --jobs 1');
    expect(new Set(whole.rows.map(({ values }) => values.residual)).size).toBe(48);

    const saved = () =>
      existsSync(path('out/runs'))
        ? readdirSync(path('out/runs')).filter((name) => name.endsWith('.json'))
        : [];
    // Where within a run each kill lands is up to the scheduler.
    for (const count of [0, 3, 17]) {
      const child = start('run s.json --out out --jobs 2', { stdio: 'ignore' });
      const ended = once(child, 'exit');
      do await setTimeout(count === 0 ? 200 : 2);
      while (saved().length < count && child.exitCode === null);
      child.kill('SIGKILL');
      expect((await ended)[1]).toBe('SIGKILL');
    }
    const [damaged, ...kept] = saved();
    write(`out/runs/${damaged}`, '{"stamp": "1');
    const before = kept.map((name) => read(`out/runs/${name}`));

    const resumed = await run('run s.json --out out --json');
    expect(resumed.stderr).toContain(`${kept.length} of 48 runs are saved`);
    expect(kept.map((name) => read(`out/runs/${name}`))).toEqual(before);
    expect(withoutTimes(resumed.rows)).toEqual(withoutTimes(whole.rows));
    for (const name of whole.files) expect(read(`out/${name}`)).toBe(read(`whole/${name}`));
  });

  it('computes again when a file, the build or --fresh asks for it', async () => {
    const { run, write, read, path } = bench({
      's.json': { measure: 'mask', method: { scheme: 'm.json' } },
      'm.json': { mask: ['1/2', 1, '1/2'], dilation: 2 },
    });
    const degree = async (flags = '') =>
      (await run(`run s.json --out out --json${flags}`)).rows[0].values.generationDegree;
    expect(await degree()).toBe(1);
    const file = `out/runs/${readdirSync(path('out/runs'))[0]}`;
    const altered = read(file).replace('"generationDegree":1', '"generationDegree":7');
    write(file, altered);
    expect([await degree(), await degree(' --fresh')]).toEqual([7, 1]);
    write(file, altered.replace('"stamp":"', '"stamp":"older '));
    expect(await degree()).toBe(1);
    write('m.json', { mask: ['1/8', '1/2', '3/4', '1/2', '1/8'], dilation: 2 });
    expect(await degree()).toBe(3);
  });

  it('takes fields from files, and refuses one of another shape', async () => {
    const data = Float64Array.from({ length: 12 * 20 }, (_, at) => 1 + (at % 7));
    const problem = { centering: 'cell', rhs: 1, coefficient: 'k.npy' };
    const { run } = bench({
      'k.npy': writeNpy({ shape: [12, 20], data }),
      's.json': { problem, figures: [] },
      't.json': { problem: { ...problem, shape: [20, 12] } },
    });
    const direct = await solve({ ...problem, shape: [12, 20], coefficient: data } as any);
    expect((await run('run s.json --json')).rows[0].history).toEqual(direct.history);
    expect((await run('run t.json')).stderr).toContain('k.npy) has shape 12×20');
  });

  it('measures the textbook two-grid factor, a known exponent and a failed expectation', async () => {
    const { run } = bench({
      'factor.json': {
        measure: ['predict', 'factor'],
        problem: { shape: [24, 24], boundary: 'periodic', removeMean: true },
        method: { ...plain, weight: 0.8, scheme: 'bilinear', coarsenings: 1 },
      },
      'smooth.json': {
        measure: ['regularity', 'mask'],
        cases: [{ scheme: 'dubuc-deslauriers:2:3', expect: { reproductionDegree: 7 } }],
        figures: [],
      },
    });
    const [{ values }] = (await run('run factor.json --json')).rows;
    expect(values.twoGridFactor).toBeCloseTo(0.36, 3);
    expect(values.measuredFactor).toBeCloseTo(0.36, 2);
    const { status, stderr, rows } = await run('run smooth.json --json');
    expect(rows[0].values.exponentLower).toBeCloseTo(2.83007, 4);
    expect(status).toBe(1);
    expect(stderr).toContain('has reproductionDegree 5, and 7 was expected');
  });

  it.each([
    [
      { sweep: { smoothers: ['jacobi'] } },
      /sweep: unknown key "smoothers". Did you mean "smoother"/,
    ],
    [{ sweep: { scheme: ['bilinear', 'bilnear'] } }, /run 2 \(scheme "bilnear"\)/],
    [{ sweep: { order: [2, 3] } }, /run 2 \(order 3\)/],
    [{ measure: 'predict', sweep: { order: [2, 3] } }, /run 2 \(order 3\)/],
    [
      { measure: 'regularity', sweep: { scheme: ['bilinear', 'bspline:2:1*bspline:1:0'] } },
      /run 2 /,
    ],
    [{ sweep: { coefficient: [1, 'absent.npy'] } }, /cannot read .*absent.npy/],
  ])('refuses %j before any run', async (study, message) => {
    const { run, path } = bench({ 's.json': { problem: { shape: [15, 15] }, ...study } });
    const { status, stdout, stderr } = await run('run s.json --out out');
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([status, stdout, existsSync(path('out'))]).toEqual([2, '', false]);
  });

  it('refuses bad flags and paths', async () => {
    const { run } = bench({ 's.json': { problem: { shape: [7] } } });
    for (const words of ['run absent.json', 'run s.json --jobs 0', 'run s.json --out s.json']) {
      expect(await run(words)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/^error: [^\n]*\n$/),
      });
    }
  });

  it('finds a shipped study by name', async () => {
    const { run, read } = bench();
    expect((await run('list --json')).studies.map(({ name }) => name)).toContain('conjecture');
    expect((await run('run conjecture')).status).toBe(0);
    expect(read('build/conjecture/table.md')).toContain('78 of 78 runs are as expected');
  });
});

describe("a user's text", () => {
  const labels = ['<script>', '=1+1', 'a_b%', '[x]|"y",\\z'];
  const name = labels.join(' ');
  const { run, read, path } = bench({
    's.json': {
      name,
      description: '<img src="missing.png">',
      problem: { shape: [15, 15] },
      cases: labels.map((label, seed) => ({ label, seed })),
      figures: [{ x: 'iteration' }, { x: 'label', title: name }],
    },
  });

  it('stays text in the tables and figures', async () => {
    expect((await run('run s.json --out out --json')).name).toBe(name);
    expect(read('out/table.csv')).toMatch(/\n<script>,.*\n'=1\+1,.*\na_b%,.*\n"\[x\]\|""y"",\\z",/);
    expect(read('out/table.md')).toContain('### &lt;script&gt; =1+1 a\\_b% \\[x\\]\\|"y",\\\\z');
    expect(read('out/table.tex')).toContain(
      '\\caption{\\textless{}script\\textgreater{} =1+1 a\\_b\\% {[}x]\\textbar{}"y",\\textbackslash{}z}',
    );
    for (const file of ['figure-1.svg', 'figure-2.svg', 'report.html']) {
      expect(read(`out/${file}`)).not.toMatch(/<script|<img/);
    }
  });

  it.skipIf(!chromiumPath)('stays text in Chromium', async () => {
    await run('run s.json --out out');
    const page = await openReport(path('out/report.html'));
    expect(page).toMatchObject({ title: name, heading: name, scripts: 0, troubles: [] });
    expect(page.tables.table.map(([label]) => label)).toEqual(labels);
    for (const label of labels) expect(page.figures[0].text).toContain(label);
  });
});

it("a report replaces the earlier one's figures, and never an input", async () => {
  const study = { problem: { shape: [7] }, sweep: { epsilon: [1, 2] } };
  const { run, path, read, write } = bench({ 's.json': study, 'table.csv': '1 2 3' });
  const { files } = await run('run s.json --out out --json');
  const figure = path(`out/${files.find((name) => name.endsWith('.svg'))}`);
  expect(existsSync(figure)).toBe(true);
  write('s.json', { ...study, figures: [] });
  await run('run s.json --out out');
  expect(existsSync(figure)).toBe(false);

  write('s.json', { problem: { rhs: 'table.csv' }, figures: [] });
  expect(await run('run s.json --out .')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('input'),
  });
  expect(read('table.csv')).toBe('1 2 3');
});
