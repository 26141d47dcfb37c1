import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeNpy } from '@anisogrid/formats';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { root, temporaryFolder } from '../../../test/workspace.js';
import {
  addressOf,
  arrayFile,
  chromiumPath,
  command,
  layers,
  numberIn,
  useStudio,
} from './support.js';

const TEXT = 'Name, mask or symbol';
const CURRENT = ['Flow on the map', 'Current between the electrodes'] as const;
const TIFF = 'packages/formats/test/fixtures/plain-251.tif';
const folder = temporaryFolder();
const ofRelease = (name: string) =>
  readFileSync(join(import.meta.dirname, 'release', name), 'utf8');
/** Its grey is the number of its row. */
const ramp = arrayFile([40, 20], (cell) => Math.floor(cell / 20));

describe.skipIf(!chromiumPath)('the history of work, in Chromium', () => {
  const openStudio = useStudio();

  /** A threshold that opens 30 rows of 40, and a wall across them. */
  async function work(studio, files: object = { 'ramp.npy': ramp }) {
    await studio.drop(files);
    await studio.enter('Threshold, typed', '29');
    await studio.stroke([0.5, 0.2], [0.5, 0.4], [0.5, 0.5]);
    await studio.page.getByRole('radio', { name: 'Flux' }).check();
    const coefficients = await studio.coefficients();
    expect(coefficients[1]).toBeLessThan(0.7);
    return coefficients;
  }

  async function expectWork(studio, coefficients: number[]) {
    await studio
      .panel('Sample')
      .getByText(/^ramp\./)
      .waitFor();
    expect(await studio.coefficients()).toEqual(coefficients);
    expect(await studio.page.getByLabel('Threshold, typed').inputValue()).toBe('29');
    expect(await studio.page.getByRole('radio', { name: 'Flux' }).isChecked()).toBe(true);
  }

  test('a reload and a new tab bring back the file, the threshold, the paint and the steps', async () => {
    const studio = await openStudio();
    const { page } = studio;
    const painted = await work(studio);
    await page.reload();
    await expectWork(studio, painted);
    await page.goto('about:blank');
    await page.goto(studio.address);
    await expectWork(studio, painted);
    await studio.button('Undo').click();
    expect(await studio.coefficients()).toEqual([0, 0.75]);
    await studio.button('Redo').click();
    await expectWork(studio, painted);
  });

  test('Undo and Back go through the same steps, over examples and files too', async () => {
    const studio = await openStudio();
    const { page } = studio;
    const painted = await work(studio);
    await page.getByLabel('Example').selectOption({ label: 'Empty plate' });
    await page.getByText('plate.npy.gz').waitFor();
    await studio.drop({ 'layers.npy': layers });
    await page.keyboard.press('Control+z');
    await page.keyboard.press('Control+z');
    await expectWork(studio, painted);
    await page.goBack();
    expect(await studio.coefficients()).toEqual([0, 0.75]);
    await page.goForward();
    await expectWork(studio, painted);
    await page.goForward();
    await studio.button('Redo').click();
    await page.getByText('layers.npy').waitFor();
    expect(await studio.coefficients()).toEqual([2, 2.25]);
    expect(await studio.button('Redo').isDisabled()).toBe(true);
  });

  test('Undo reaches further than the browser’s entries', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'unknown' }) });
    const { page } = studio;
    for (let length = 2; length < 120; length += 2)
      await page.getByLabel(TEXT).fill('?'.repeat(length));
    await page.getByLabel(TEXT).blur();
    for (let times = 0; times < 59; times++) await page.keyboard.press('Control+z');
    await page.waitForURL(/scheme=unknown$/);
    expect(await page.getByLabel(TEXT).inputValue()).toBe('unknown');
  });

  test('reading again keeps the settings and the paint', async () => {
    const studio = await openStudio();
    const rows = Array.from({ length: 40 }, (_, row) => Array(20).fill(row).join(' '));
    const painted = await work(studio, { 'ramp.txt': rows.join('\n') });
    await studio.page.getByText('Reading options').click();
    await studio.enter('Spacing', '2');
    await expect.poll(() => studio.page.getByLabel('Cell size by axis').inputValue()).toBe('2, 2');
    await expectWork(studio, painted);
  });

  test('a problem file brings the work back, unless it has been edited to say otherwise', async () => {
    const first = await openStudio();
    const painted = await work(first);
    const text = String((await first.download('Set-up', 'Problem file')).bytes);

    const studio = await openStudio();
    await studio.drop({ 'problem.json': text }, 'ramp.npy');
    await expectWork(studio, painted);
    await studio.button('Clear the paint').click();
    expect(await studio.coefficients()).toEqual([0, 0.75]);

    const edited = { ...JSON.parse(text), coefficient: 7 };
    await studio.drop({ 'edited.json': JSON.stringify(edited) });
    expect(await studio.coefficients()).toEqual([7, 7]);
    await studio.page.getByText('no longer give this problem').waitFor();
    await studio.drop({ 'other.json': JSON.stringify({ ...edited, reaction: 1 }) });
    expect(await studio.page.getByRole('alert').innerText()).toContain('a problem with "reaction"');
  });

  test('the archive of a large set-up brings the work back', async () => {
    const studio = await openStudio();
    // A member of noise makes the file large, and the sample stays small.
    const file = zipSync({ 'k.npy': ramp, 'noise.npy': randomBytes(8 * 2 ** 20) }, { level: 0 });
    writeFileSync(join(folder, 'ramp.npz'), file);
    await studio.page.locator('input[type=file]').setInputFiles(join(folder, 'ramp.npz'));
    await studio.enter('Array name', 'k');
    await studio.enter('Threshold, typed', '29');
    const { name, bytes } = await studio.download('Set-up', 'Problem file');
    expect(name).toBe('problem.zip');
    writeFileSync(join(folder, name), bytes);
    await studio.drop({ 'layers.npy': layers });
    await studio.page.locator('input[type=file]').setInputFiles(join(folder, name));
    await studio.page.getByText('ramp.npz').waitFor();
    expect(await studio.coefficients()).toEqual([0, 0.75]);
  });

  test('the problem files of the first release open, with their electrodes', async () => {
    const studio = await openStudio();
    const text = ofRelease('problem.json');
    writeFileSync(join(folder, 'problem.json'), text);
    const [{ inflow }] = (await command(folder, 'solve', 'problem.json')).terminals;
    await studio.drop({ 'problem.json': text });
    expect(numberIn(await studio.fact(...CURRENT))).toBeCloseTo(inflow, 4);

    const { shape, coefficient, terminals, ...rest } = JSON.parse(text);
    const names = {
      coefficient: 'coefficient-0.npy',
      terminals: { ...terminals, where: 'electrodes.npy' },
    };
    const archive = zipSync({
      'problem.json': strToU8(JSON.stringify({ ...rest, shape, ...names })),
      'coefficient-0.npy': writeNpy({ shape, data: coefficient.flat().map((k) => 2 * k) }),
      'electrodes.npy': writeNpy({ shape, data: terminals.where.flat() }),
    });
    await studio.drop({ 'layers.npy': layers });
    await studio.drop({ 'problem.zip': archive }, 'problem.json');
    expect(numberIn(await studio.fact(...CURRENT))).toBeCloseTo(2 * inflow, 4);
  });

  test('an address of the first release opens whole', async () => {
    const hash = ofRelease('address.txt').trim();
    const studio = await openStudio({ hash });
    const { page } = studio;
    expect(await studio.fact('Exact properties', 'Entries')).toBe('5 nonzero, with sum 2');
    expect(await page.getByLabel('w, typed').inputValue()).toBe('1/32');
    expect(await page.getByLabel('First index').inputValue()).toBe('-2');
    expect(await page.getByRole('button', { name: /^Point \d/ }).count()).toBe(8);
    expect(await page.getByRole('radio', { name: 'Open' }).isChecked()).toBe(true);
    expect(await page.locator('.transfer option:checked').allInnerTexts()).toEqual([
      'the same',
      'jacobi',
      '2 + 2',
    ]);
    expect(await page.getByLabel('Anisotropy ε').inputValue()).toBe('-1');
    expect(new URL(page.url()).hash).toBe(hash);
  });

  test('Back and Forward step through schemes, and a mask file brings one back', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'bspline:2:1' }) });
    const { page } = studio;
    const text = () => page.getByLabel(TEXT).inputValue();
    await page.getByLabel(TEXT).fill('');
    await page.keyboard.type('[1 3 3 1]/4');
    for (const label of ['Loop', 'Butterfly', '√3'])
      await page.getByLabel('Named').selectOption({ label });
    for (const scheme of ['butterfly', 'loop', '[1 3 3 1]/4']) {
      await page.goBack();
      await expect.poll(text).toBe(scheme);
    }
    await studio.button('Remove').click();
    await studio.settled('Exact properties');
    const { bytes } = await studio.download('Save', 'Mask file');
    writeFileSync(join(folder, 'mask.json'), bytes);
    expect((await command(folder, 'mask', 'mask.json')).generationDegree).toBe(2);

    await page.evaluate(`location.hash = '#schemes?scheme=bspline:3:1'`);
    await expect.poll(text).toBe('bspline:3:1');
    await studio.drop({ 'mask.json': bytes }, '');
    await expect.poll(text).toBe('[1 3 3 1]/4');
    await studio.settled('Control polygon');
    expect(await page.getByRole('button', { name: /^Point \d/ }).count()).toBe(6);
    await page.goBack();
    await expect.poll(text).toBe('bspline:3:1');
    await page.goForward();
    await expect.poll(text).toBe('[1 3 3 1]/4');
  });

  test('a browser that refuses to store the work says so', async () => {
    const prelude = `IDBObjectStore.prototype.put = () => { throw new DOMException('', 'QuotaExceededError'); };`;
    const studio = await openStudio({ prelude, hash: addressOf({ scheme: 'bspline:2:1' }) });
    await studio.page.getByText('refuses to store your work').waitFor();
    expect(await studio.fact('Exact properties', 'Generates')).toBe('degree 1');
  });

  test('once loaded, it works without its host', async () => {
    const studio = await openStudio({ caches: true });
    const { page, server } = studio;
    await page.getByText('Ready to work offline').waitFor();
    server.close();
    server.closeAllConnections();
    await studio.drop({ 'image.tif': readFileSync(join(root, TIFF)) });
    await studio.properties();
    expect(await page.getByRole('alert').count()).toBe(0);
    await page.getByLabel('Example').selectOption({ label: 'Empty plate' });
    await page.getByText('plate.npy.gz').waitFor();
    expect((await studio.download('Set-up', 'Problem file')).name).toBe('problem.json');
    await page.getByRole('link', { name: 'Schemes' }).click();
    await page.getByLabel('Named').selectOption({ label: '√3' });
    await studio.settled('Limit function');
    await page.reload();
    expect(await page.evaluate('crossOriginIsolated')).toBe(true);
    expect(await studio.fact('Exact properties', 'Entries')).toBe('13 nonzero, with sum 3');
  });
});
