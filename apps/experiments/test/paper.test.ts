import { beforeAll, describe, expect, it } from 'vitest';
import { compare } from '../src/paper/cycle-tables.js';
import { paperEntries } from '../src/paper/protocols.js';
import { bench, chromiumPath, openReport } from './support.js';
import reference from './vcycle-tables.json';

describe('paper', () => {
  const { run, read, path } = bench();
  let result;
  beforeAll(async () => void (result = await run('paper --out out --json')));

  it("gives all 78 entries under both protocols, through the solver's public API", () => {
    expect(result.status, result.stderr).toBe(0);
    expect(result.rows).toHaveLength(78);
    reference.forEach(({ published, stated, ...entry }, index) => {
      const row = result.rows[index];
      expect(row).toMatchObject(entry);
      for (const [protocol, expected] of Object.entries({ published, stated })) {
        const { values } = result.runs.filter(({ study }) => study === protocol)[index];
        expect(values.iterations).toBe(expected.iterations);
        expect(Math.abs(values.rate - expected.rate)).toBeLessThan(1e-4);
        expect(row[protocol]).toEqual(expected);
      }
      expect(row.default.iterations).toBeLessThanOrEqual(published.iterations);
    });
  });

  it('explains every difference', () => {
    for (const { printed, published, stated, differences } of result.rows) {
      const gap = Math.round(1e4 * Math.abs(printed.rate - published.rate));
      expect(differences.includes('misprint')).toBe(gap > 1);
      expect(differences.includes('rounding')).toBe(gap === 1);
      expect(differences.includes('coarsening')).toBe(stated.rate !== published.rate);
    }
    expect(read('out/table-3.md')).toContain('**0.5145**');
    expect(read('out/table-3.tex')).toContain('A misprint for approximating:2,0, case 1');
  });

  it('does not pass a new difference off as a misprint', () => {
    const solved = () => ({ values: { status: 'converged', iterations: 9, rate: 0.15 } }) as any;
    expect(compare(paperEntries()[0], solved).differences).toEqual(['unexplained']);
  });

  it('finds the exact radii of Table 1', () => {
    const radii = result.runs.filter(({ study }) => study === 'radii').map((row) => row.exactRadii);
    expect(radii).toEqual([3, 3, 5, 5].map((factor) => ['1/2', '1/2', `1/${factor}`]));
  });

  it('adds the true exponents to Table 1', () => {
    const last = read('out/table-1.csv').trim().split('\n').at(-1)!.split(',');
    expect(Number(last.at(-2))).toBe(2);
    expect(Number(last.at(-1))).toBeCloseTo(Math.log(125 / 9) / Math.log(5), 9);
  });

  it('counts the work of an entry', () => {
    // Nine V(1,1) cycles with bilinear transfers, from 127² down to 7².
    const perCycle = [127, 63, 31, 15, 7].reduce(
      (sum, length) => sum + 3 * 5 * length ** 2 + 2 * 9 * ((length - 1) / 2) ** 2,
      0,
    );
    expect(result.rows[0].work.published).toBeCloseTo((9 * perCycle) / (5 * 127 ** 2), 1);
  });

  it("uses the paper's notation, and heads only its own values as printed", () => {
    expect(result.rows.slice(0, 26).map(({ notation }) => notation)).toEqual(
      expect.arrayContaining(['P_{2}', 'K', 'a_{M,3}', 'B_{3,1}']),
    );
    const [headings] = read('out/table-2.csv').split('\n');
    expect(headings).toContain('printed rate,recomputed to match iterations');
    expect(headings).not.toContain('published');
  });

  it("leaves a table's number to LaTeX, and gives it elsewhere", () => {
    expect(read('out/table-3.tex')).toMatch(/\\caption\{V-cycles[^]*& \$B_\{2,0\}\$ &/);
    expect(read('out/table-3.md')).toMatch(/^### Table 3\. V-cycles/);
  });

  it.skipIf(!chromiumPath)('writes a report that Chromium shows offline', async () => {
    const { tables, figures, marks, troubles } = await openReport(path('out/report.html'));
    expect(troubles).toEqual([]);
    expect([1, 2, 3, 4].map((number) => tables[`table-${number}`].length)).toEqual([4, 26, 26, 26]);
    expect(tables['table-4'][6].slice(0, 10).join(' ')).toMatch(
      /^interpolatory:2,3:1 aM,1 1 127×71 33 0.7051 33 0.7051 \d+ 108$/,
    );
    expect(marks).toBeGreaterThan(100);
    expect(figures.map(({ id }) => id)).toEqual(
      expect.arrayContaining([
        'figure-1',
        'figure-1-surface',
        'figure-2a',
        'figure-2b',
        'histories',
      ]),
    );
    for (const { width } of figures) expect(width).toBeGreaterThan(300);
  });
});
