import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readArray } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import { dataPath, hasData, readAnswers, readData } from '../../../test/shared-data.js';
import { temporaryFolder } from '../../../test/workspace.js';
import { arrayFile, chromiumPath, command, layers, numberIn, useStudio } from './support.js';

const folder = temporaryFolder();

describe.skipIf(!chromiumPath)('flow, in Chromium', () => {
  const openStudio = useStudio();

  describe.each([true, false])('cross-origin isolated: %s', (isolated) => {
    test.skipIf(!hasData)('a dropped electrode has the tortuosity of the command', async () => {
      const name = 'nmc_electrode_64.npy';
      const studio = await openStudio({ isolated });
      await studio.drop({ [name]: readData(name) });
      const shown = (await studio.properties()).map(([, text]) => text.split('\n').map(numberIn));
      const { axes } = await command(
        folder,
        'effective',
        dataPath(name),
        '--labels',
        '0=1,1=0,2=0',
      );
      const answers = JSON.stringify(readAnswers());
      [2.542667871, 2.098050055, 1.84324477].forEach((direct, axis) => {
        const [tortuosity, lower, upper] = shown[axis];
        expect(answers).toContain(direct);
        expect(tortuosity).toBe(Number(axes[axis].tortuosity.toPrecision(6)));
        expect(lower).toBeLessThanOrEqual(direct);
        expect(upper).toBeGreaterThanOrEqual(direct);
        expect(upper - lower).toBeLessThan(1e-4);
      });
    });

    test('a wall across the sample cuts it, until it is undone', async () => {
      const studio = await openStudio({ isolated, hasPebbles: true });
      const before = await studio.properties();
      await studio.stroke([0.5, -0.01], [0.45, 0.5], [0.5, 1.01]);
      const [along, across] = await studio.properties();
      expect(across).toEqual(['0', 'not connected']);
      expect(numberIn(along[0])).toBeGreaterThan(0.1);
      expect(await studio.fact('Flow on the map', 'Flux along axis 1')).toBe('not connected');
      await studio.page.getByRole('radio', { name: 'Erase' }).check();
      await studio.stroke([0.3, 0.4], [0.7, 0.4]);
      expect(numberIn(await studio.fact('Flow on the map', 'Flux along axis 1'))).toBeGreaterThan(
        0.01,
      );
      for (let times = 0; times < 2; times++) await studio.page.keyboard.press('Control+z');
      expect(await studio.properties()).toEqual(before);
    });

    test('a large sample is solved on threads only with isolation', async () => {
      const studio = await openStudio({ isolated });
      await studio.drop({ 'large.npy': arrayFile([750, 700], (cell) => 1.5 + (cell % 7)) });
      const hasThreads =
        isolated && (await studio.page.evaluate('navigator.hardwareConcurrency')) > 1;
      expect(await (await studio.settled('Flow on the map')).innerText()).toContain(
        hasThreads ? '2 threads' : '1 thread.',
      );
    });
  });

  test('a slit has the permeability and the velocity of its closed form', async () => {
    const studio = await openStudio();
    expect(await (await studio.settled('Permeability')).innerText()).toContain(
      'not taken as pores',
    );
    // 8 pores between two walls: the mean velocity within them is (8² + 2)/12.
    await studio.drop({
      'slit.npy': arrayFile([10, 40], (cell) => Number(cell < 40 || cell >= 360)),
    });
    const cells = await (await studio.settled('Permeability')).locator('td').allInnerTexts();
    const [value, lower, upper] = cells[1].split('\n').map(numberIn);
    expect([cells[0], value, cells[2]]).toEqual(['not connected', expect.closeTo(4.4, 2), '0.8']);
    expect([lower <= 4.4, upper >= 4.4]).toEqual([true, true]);

    await studio.page.getByRole('radio', { name: 'Velocity' }).check();
    await studio.page.getByRole('img', { name: 'Map of the speed' }).waitFor();
    const { shape, data } = await readArray((await studio.download('Velocity', '.npy')).bytes);
    // A parabola through the walls, half a cell from the first row of pores.
    const profile = [1, 2, 4].map((row) => data[400 + 40 * row + 20]);
    expect(shape).toEqual([2, 10, 40]);
    expect(profile).toEqual([2, 5, 8].map((speed) => expect.closeTo(speed, 0)));
  });

  test('a downloaded problem file gives the same flows through the command', async () => {
    const studio = await openStudio({ hasPebbles: true });
    const { page } = studio;
    const repeat = async () => {
      await studio.settled('Flow on the map');
      const { name, bytes } = await studio.download('Set-up', 'Problem file');
      writeFileSync(join(folder, name), bytes);
      const [, ...words] = (await studio.panel('Download').locator('code').textContent()).split(
        ' ',
      );
      return command(folder, ...words);
    };
    const shown = async (term: string) => numberIn(await studio.fact('Flow on the map', term));
    const rounded = (value: number) =>
      expect.closeTo(value, 5 - Math.ceil(Math.log10(Math.abs(value))));

    await page.getByLabel('Cell size by axis').fill('2, 0.5');
    await page.keyboard.press('Enter');
    await studio.stroke([0.3, 0.1], [0.4, 0.7]);
    await page.getByRole('radio', { name: 'Channel' }).check();
    await studio.stroke([0.5, 0.5], [0.9, 0.3]);
    const through = await repeat();
    expect(await shown('Flux along axis 1')).toEqual(rounded(-through.inflow[1][1]));

    await page.getByRole('radio', { name: 'Electrode 1' }).check();
    await studio.stroke([0.2, 0.8], [0.6, 0.8]);
    await page.getByRole('radio', { name: 'Electrode 0' }).check();
    await studio.stroke([0.5, 0.9], [0.7, 0.2]);
    const { terminals } = await repeat();
    expect(terminals[0].inflow).toBeGreaterThan(0.1);
    expect(await shown('Current between the electrodes')).toEqual(rounded(terminals[0].inflow));
  });

  test('the downloads hold the closed-form solution of two layers', async () => {
    const studio = await openStudio();
    await studio.drop({ 'layers.npy': layers });
    expect(await studio.coefficients()).toEqual([2, 2.25]);
    for (const label of ['.npy', 'CSV']) {
      const { name, bytes } = await studio.download('Potential', label);
      const { shape, data } = await readArray(bytes, { name });
      expect([shape, data[0], data[1599]]).toEqual([
        [40, 40],
        expect.closeTo(79 / 80, 6),
        expect.closeTo(1 / 80, 6),
      ]);
    }
    const flux = await readArray((await studio.download('Flux', '.npy')).bytes);
    expect([flux.shape, flux.data[1600], flux.data[3199]]).toEqual([
      [2, 40, 40],
      expect.closeTo(1.5 / 40, 6),
      expect.closeTo(3 / 40, 6),
    ]);
    const table = String((await studio.download('Properties', 'CSV')).bytes)
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(Number(table[2][table[0].indexOf('effectiveCoefficient')])).toBeCloseTo(2.25, 6);
    expect(String((await studio.download('All fields', 'VTK')).bytes)).toContain('Name="flux"');
    expect(String((await studio.download('Map', 'PNG')).bytes.subarray(1, 4))).toBe('PNG');
  });

  test('a raster, a deck with its include and a threshold give the means that they should', async () => {
    const studio = await openStudio();
    const header = 'ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value 255\n';
    await studio.drop({ 'map.asc': `${header}255 255 255\n2.5 2.5 2.5\n` });
    expect(await studio.coefficients()).toEqual([0, 1.25]);

    await studio.drop({
      'case.DATA':
        "DIMENS\n2 1 2 /\nDX\n4*1 /\nDY\n4*1 /\nDZ\n2*1 2*9 /\nINCLUDE\n'grid/PERM.DATA' /\n",
      'PERM.DATA': 'PERMX\n2*100 2*1 /\n',
    });
    expect(await studio.coefficients()).toEqual([1.10988, 10.9, 10.9]);
    expect((await studio.properties())[1][0]).toMatch(/^10\.9000\n/);

    await studio.drop({ 'ramp.npy': arrayFile([100, 10], (cell) => Math.floor(cell / 10)) });
    await studio.page.getByLabel('Threshold, typed').fill('24');
    await studio.page.keyboard.press('Enter');
    expect(await studio.coefficients()).toEqual([0, 0.25]);
  });

  test('a bad or oversized file is refused as text, and all stays on screen', async () => {
    const studio = await openStudio();
    await studio.stroke([0.3, 0.1], [0.4, 0.7]);
    const before = await studio.properties();
    const name = '<img src=x onerror=alert(1)>.csv';
    await studio.drop({ [name]: '1 2\n3 <b>4</b>\n' });
    expect(await studio.page.getByRole('alert').innerText()).toMatch(
      /^<img src=x .*line 2.*<b>4<\/b>/,
    );
    const huge = Buffer.from(layers)
      .toString('latin1')
      .replace('(40, 40), }    ', '(9000, 9000), }');
    await studio.drop({ 'huge.npy': Buffer.from(huge, 'latin1') });
    expect(await studio.page.getByRole('alert').innerText()).toContain('9000 × 9000 cells');
    expect(await studio.properties()).toEqual(before);
    expect(await studio.page.getByRole('button', { name: 'Undo' }).isEnabled()).toBe(true);

    await studio.drop({ 'cube.raw': new Uint8Array(60) });
    const advice = await studio.page.getByRole('alert').locator('p').innerText();
    expect(advice).toContain('“Shape” and “Value type”');
    expect(advice).not.toContain('--');
    await studio.page.getByLabel('Value type').fill('uint8');
    await studio.enter('Shape', '3 by 4');
    await studio.page.getByText('Type it as in 64x128x128.').waitFor();
    await studio.enter('Shape', '3x4x5');
    await studio.page.getByText('3 × 4 × 5').first().waitFor();
    expect(await studio.coefficients()).toEqual([1, 1, 1]);
  });

  test('the keyboard paints, on a narrow screen, and old numbers never pass for current', async () => {
    const studio = await openStudio({ width: 360 });
    const { page } = studio;
    await studio.drop({ 'layers.npy': layers });
    await studio.properties();
    await page.getByRole('application').focus();
    for (const key of ['Shift+ArrowUp', 'Shift+ArrowUp', 'Space', 'Shift+ArrowDown'])
      await page.keyboard.press(key);
    await studio.settled('Flow on the map');
    expect(
      await studio.panel('Effective properties').locator('.outcome').getAttribute('data-current'),
    ).toBe('false');
    expect(
      await page
        .getByRole('group', { name: 'Download: Properties' })
        .getByRole('button')
        .isDisabled(),
    ).toBe(true);
    for (const key of ['Shift+ArrowDown', 'Shift+ArrowDown', 'Shift+ArrowDown', 'Space'])
      await page.keyboard.press(key);
    expect((await studio.properties())[1][1]).toBe('not connected');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  });

  test.each([360, 1280])('at %i px, a press paints a dot and nothing moves', async (width) => {
    const studio = await openStudio({ width });
    const { page } = studio;
    await studio.drop({ 'plate.npy': arrayFile([64, 64], () => 1.5) });
    await studio.properties();
    const places = () =>
      page.$$eval('.stage .layers, .stage input, .stage select', (all) =>
        all.map((one) => {
          const { x, y, width } = one.getBoundingClientRect();
          return [x, Math.round(y + scrollY), width];
        }),
      );
    const before = await places();
    await page.getByRole('radio', { name: 'Electrode 1' }).check();
    await page.getByRole('application').hover();
    const box = await page.locator('.stage .layers').boundingBox();
    await page.mouse.down();
    await studio.settled('Flow on the map');
    await page.mouse.move(box.x + box.width / 2 + 0.5, box.y + box.height / 2);
    await page.mouse.up();
    for (const name of ['Channel', 'Flux']) await page.getByRole('radio', { name }).check();
    await studio.enter('Channel’s k', 'much');
    await studio.properties();
    expect(await places()).toEqual(before);
    const { terminals } = JSON.parse(
      String((await studio.download('Set-up', 'Problem file')).bytes),
    );
    // A disc of 6 cells across.
    expect(terminals.where.filter((row) => row.includes(1))).toHaveLength(6);
  });

  /** The green of some cells along a row of the map, which rises with their values. */
  async function brightness(studio, row: number, column: number, count: number) {
    // Until the solve ends, the map may show the medium alone.
    await studio.settled('Flow on the map');
    await studio.settled('Map');
    const pixels = await studio.page.$eval(
      '.stage .layers canvas',
      (canvas, box) => [...canvas.getContext('2d').getImageData(...box).data],
      [column, row, count, 1],
    );
    return pixels.filter((_, at) => at % 4 === 1);
  }

  test('the flux in one thin fracture stands out', async () => {
    const studio = await openStudio();
    await studio.drop({
      'fracture.npy': arrayFile([500, 500], (cell) => (cell % 500 === 203 ? 1e3 : 1e-3)),
    });
    await studio.page.getByLabel('Flow', { exact: true }).selectOption({ label: 'along axis 0' });
    await studio.page.getByRole('radio', { name: 'Flux' }).check();
    await studio.settled('Map');
    const [rock, fracture] = await brightness(studio, 250, 202, 2);
    expect(fracture - rock).toBeGreaterThan(200);
  });

  test.each(['Flux', 'Coefficient'])('the slices of a volume share one scale: %s', async (name) => {
    const studio = await openStudio();
    await studio.drop({ 'slabs.npy': arrayFile([4, 6, 6], (cell) => 0.5 + Math.floor(cell / 36)) });
    await studio.page.getByRole('radio', { name, exact: true }).check();
    const seen: number[] = [];
    for (const slice of ['0', '2', '3']) {
      await studio.page.getByRole('slider', { name: 'Slice' }).fill(slice);
      seen.push(...(await brightness(studio, 3, 3, 1)));
    }
    expect(seen[0]).toBeLessThan(seen[1]);
    expect(seen[1]).toBeLessThan(seen[2]);
  });

  test('two electrodes give the current between them', async () => {
    const studio = await openStudio();
    await studio.drop({ 'plate.npy': arrayFile([20, 40], () => 1.5) });
    for (const [name, across] of [
      ['Electrode 1', 0.25],
      ['Electrode 0', 0.75],
    ] as const) {
      await studio.page.getByRole('radio', { name }).check();
      await studio.stroke([across, -0.01], [across, 1.01]);
    }
    // Plates of 6 cells, whose middles are 20 apart.
    const current = await studio.fact('Flow on the map', 'Current between the electrodes');
    expect(numberIn(current)).toBeCloseTo((1.5 * 20) / 14, 4);
  });

  test('a cancelled solve stays cancelled while the slice moves', async () => {
    // A solve of this size is over too soon to cancel, so its worker never hears of it.
    const prelude = `if (globalThis.document) { const post = Worker.prototype.postMessage;
      Worker.prototype.postMessage = function (data) {
        if (data.task === 'drawField' && globalThis.held) held.push(data); else post.call(this, data); }; }`;
    const studio = await openStudio({ prelude });
    const { page } = studio;
    await studio.settled('Flow on the map');
    await page.evaluate('globalThis.held = []');
    await studio.drop({ 'cube.npy': arrayFile([6, 6, 6], () => 1.5) });
    await studio.panel('Map').getByRole('button', { name: 'Cancel' }).click();
    await page.getByRole('slider', { name: 'Slice' }).fill('1');
    await page.getByRole('radio', { name: 'Flux' }).check();
    await studio.settled('Map');
    expect(await page.evaluate('held.length')).toBe(1);
    await page.evaluate('delete globalThis.held');
    await studio.panel('Map').getByRole('button', { name: 'Run again' }).click();
    expect(await studio.coefficients()).toEqual([1.5, 1.5, 1.5]);
  });

  test('a decimal comma is read, and an unclear number stays with its message', async () => {
    const studio = await openStudio();
    await studio.drop({ 'open.npy': arrayFile([8, 8], () => 0) });
    await studio.enter('Coefficient of label 0', '0,5');
    expect(await studio.coefficients()).toEqual([0.5, 0.5]);
    await studio.enter('Coefficient of label 0', '1,000');
    await studio.page.keyboard.press('Tab');
    expect(await studio.page.getByRole('alert').innerText()).toBe('Type 1000 or 1.000.');
  });

  test('notes and warnings of the reading are shown, in the page’s words', async () => {
    const studio = await openStudio();
    const header = 'ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 30\nNODATA_value 255\n';
    const files = { 'map.asc': `${header}255 1 1\n2.5 2.5 2.5\n` };
    await studio.drop(files);
    const text = await studio.panel('Sample').innerText();
    expect(text).toMatch(/no data/i);
    expect(text).toMatch(/spacing.*30/i);
    expect(text).not.toContain('--');
  });

  test('a deck with a keyword that cannot be applied names the field that passes over it', async () => {
    const studio = await openStudio();
    const grid = 'DIMENS\n2 1 2 /\nDX\n4*1 /\nDY\n4*1 /\nDZ\n4*1 /\nPERMX\n4*5 /\n';
    await studio.drop({ 'case.DATA': `${grid}NNC\n1 1 1 2 1 2 7 /\n/\n` });
    expect(await studio.page.getByRole('alert').innerText()).toContain('“Ignore” set to NNC');
    await studio.enter('Ignore', 'NNC');
    await studio.page.getByText('2 × 1 × 2').first().waitFor();
    expect(await studio.coefficients()).toEqual([5, 5, 5]);
    expect(await studio.panel('Sample').innerText()).toMatch(/NNC.*passed over/);
  });

  test('a deck’s multipliers count, and are saved with the problem', async () => {
    const studio = await openStudio();
    const grid = 'DIMENS\n2 1 2 /\nDX\n4*1 /\nDY\n4*1 /\nDZ\n4*1 /\nPERMX\n4*5 /\n';
    await studio.drop({ 'case.DATA': `${grid}MULTX\n4*0.25 /\n` });
    // Two half cells, and a link of four times its resistance.
    expect(await studio.coefficients()).toEqual([5, 5, 2]);
    expect(await studio.fact('Flow on the map', 'Flux along axis 2')).toBe('2');
    const { bytes } = await studio.download('Set-up', 'Problem file');
    await studio.drop({ 'layers.npy': layers });
    await studio.drop({ 'problem.json': bytes }, 'case.DATA');
    expect(await studio.coefficients()).toEqual([5, 5, 2]);
  });

  test('the colours of an image are its labels', async () => {
    const studio = await openStudio();
    const image = await studio.page.evaluate(() => {
      const canvas = Object.assign(document.createElement('canvas'), { width: 8, height: 8 });
      const context = canvas.getContext('2d')!;
      for (const [top, colour] of [
        [0, '#ff0000'],
        [2, '#0000ff'],
      ] as const) {
        context.fillStyle = colour;
        context.fillRect(0, top, 8, 8);
      }
      return canvas.toDataURL().split(',')[1];
    });
    await studio.drop({ 'flag.png': Buffer.from(image, 'base64') });
    await studio.enter('Coefficient of label #ff0000', '3');
    expect(await studio.coefficients()).toEqual([1.2, 1.5]);
  });

  test('small problems solve where the page is granted 512 MiB of shared memory', async () => {
    const prelude = `if (!WebAssembly.Memory.isScarce) WebAssembly.Memory = class extends WebAssembly.Memory {
      static isScarce = true;
      constructor(limits) {
        if (limits.maximum > 8192) throw new RangeError('Out of memory');
        super(limits); } };`;
    const studio = await openStudio({ prelude });
    await studio.drop({ 'layers.npy': layers });
    expect(await studio.coefficients()).toEqual([2, 2.25]);
    await studio.drop({ 'larger.npy': arrayFile([300, 300], (cell) => (cell < 45_000 ? 1.5 : 3)) });
    expect(await studio.coefficients()).toEqual([2, 2.25]);
  });
});
