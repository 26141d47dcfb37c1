import { verifyCertificate } from '@anisogrid/regularity';
import { describe, expect, test } from 'vitest';
import { root, run } from '../../../test/workspace.js';
import { addressOf, chromiumPath, numberIn, useStudio } from './support.js';

/** Runs the command that a panel shows, as a shell would. */
async function repeat(panel) {
  const line = await panel.locator('.command code').textContent();
  return JSON.parse(
    await run(root, [
      'sh',
      '-c',
      `anisogrid() { node apps/cli/dist/index.js "$@"; }; ${line} --json`,
    ]),
  );
}

describe.skipIf(!chromiumPath)('schemes, in Chromium', () => {
  const openStudio = useStudio();

  test.each([true, false])(
    'a pasted mask has the exponent 3, cross-origin isolated: %s',
    async (isolated) => {
      const studio = await openStudio({ isolated, hash: '#schemes' });
      await studio.page.getByLabel('Name, mask or symbol').fill('[1 4 6 4 1]/8');
      expect(await studio.fact('Smoothness', 'Hölder exponent')).toBe('3, exactly');
      expect(await studio.fact('Exact properties', 'Generates')).toBe('degree 3');
      const { bytes } = await studio.download('Certificates', 'axis-0.json');
      expect((await verifyCertificate(JSON.parse(String(bytes)))).valid).toBe(true);
      expect((await repeat(studio.panel('Smoothness'))).exponent).toEqual({ lower: 3, upper: 3 });
      const rows = String((await studio.download('Values', 'CSV')).bytes).split('\n');
      expect(Number(rows.find((row) => row.startsWith('0,'))!.slice(2))).toBeCloseTo(2 / 3, 10);
    },
  );

  test('a parameter, an edited entry and a moved point live in the address', async () => {
    const studio = await openStudio({
      hash: addressOf({ scheme: '[-w, 0, 1/2+w, 1, 1/2+w, 0, -w]' }),
    });
    const { page } = studio;
    expect(await studio.fact('Exact properties', 'Reproduces')).toBe('degree 3');
    await page.getByRole('slider', { name: 'w', exact: true }).fill('0');
    expect(await studio.fact('Smoothness', 'Hölder exponent')).toBe('1, exactly');

    const curve = async () =>
      (await studio.settled('Control polygon')).locator('.line').getAttribute('points');
    const before = await curve();
    const box = await page.getByRole('button', { name: /^Point 2,/ }).boundingBox();
    await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
    await page.mouse.down();
    await page.mouse.move(box.x + 40, box.y + 60, { steps: 3 });
    await page.mouse.up();
    const address = await page.evaluate('location.hash');
    const after = await curve();
    expect(after === before).toBe(false);
    await page.reload();
    expect([await page.evaluate('location.hash'), (await curve()) === after]).toEqual([
      address,
      true,
    ]);

    await page.getByLabel('Entry 0', { exact: true }).fill('3/4');
    await page.keyboard.press('Enter');
    expect(await studio.fact('Exact properties', 'Interpolatory')).toBe('no');
    expect(await studio.fact('Smoothness', 'Converges')).toBe('no');
  });

  test('the measured cycle follows the prediction, which the command repeats', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'bilinear', epsilon: '1' }) });
    const factors = async () =>
      (await (await studio.settled('As a grid transfer')).locator('tbody td').allInnerTexts()).map(
        numberIn,
      );
    const [isotropic, measured] = await factors();
    expect(Math.abs(measured - isotropic)).toBeLessThan(0.03);
    await studio.page.getByLabel('Anisotropy ε').fill('-1');
    const [anisotropic, slower] = await factors();
    // Two Gauss–Seidel sweeps leave at most about (1 + 2ε)⁻² of what is rough along the weak axis only.
    expect(anisotropic).toBeCloseTo(1.2 ** -2, 1);
    expect(Math.abs(slower - anisotropic)).toBeLessThan(0.03);
    expect((await repeat(studio.panel('As a grid transfer'))).twoGridFactor).toBeCloseTo(
      anisotropic,
      3,
    );
  });

  test('a long search shows its bracket, and keeps it when cancelled', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'quincunx' }) });
    const panel = studio.panel('Smoothness');
    await panel.getByText('not yet').waitFor();
    await panel.locator('header').getByRole('button', { name: 'Cancel' }).click();
    await panel.getByRole('button', { name: 'Run again' }).waitFor();
    expect(await panel.innerText()).toMatch(/cancelled/i);
    expect(await studio.fact('Smoothness', 'Hölder exponent')).toMatch(/^\[\d/);
  });

  test('an edit keeps the dilation, and a mask that is pasted over it has its own', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'bspline:3:1' }) });
    const { page } = studio;
    await page.getByLabel('Entry 0', { exact: true }).fill('16*w');
    await page.keyboard.press('Enter');
    await page.getByRole('slider', { name: 'w', exact: true }).waitFor();
    expect(await studio.fact('Exact properties', 'Generates')).toBe('degree 1');
    await page.getByLabel('Name, mask or symbol').fill('[1 3 3 1]');
    await page.getByRole('button', { name: 'Scale it to that sum' }).click();
    expect(await studio.fact('Smoothness', 'Hölder exponent')).toBe('2, exactly');
  });

  test('bad text gets a message as text, and the last scheme fades', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'sqrt3' }), width: 360 });
    const { page } = studio;
    await studio.settled('Limit function');
    expect(await studio.panel('As a grid transfer').getByRole('alert').innerText()).toContain(
      'cannot be a grid transfer',
    );
    await page.getByLabel('Name, mask or symbol').fill('<b>kobbelt');
    expect(await studio.panel('Scheme').getByRole('alert').innerText()).toContain('<');
    expect(await page.locator('main b, [data-current=true]').count()).toBe(0);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  });

  test('a mask of unequal factors runs in the paper’s method, as in the command', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'interpolatory:2,3:1' }) });
    const iterations = numberIn(await studio.fact('In the paper’s method', 'Iterations'));
    const panel = studio.panel('In the paper’s method');
    expect(iterations).toBeLessThanOrEqual(15);
    expect(await repeat(panel)).toMatchObject({ status: 'converged', iterations });
    await studio.page.getByLabel('Named').selectOption({ label: 'Bilinear' });
    await panel.waitFor({ state: 'detached' });
  });

  const TEXT = 'Name, mask or symbol';
  const FOUR_POINTS = '["-w", 0, "1/2+w", 1, "1/2+w", 0, "-w"]';
  const withValue = `{"dilation": 2, "parameters": {"w": "1/32"}, "mask": ${FOUR_POINTS}}`;

  test('a value in the text outlasts an edit of the table, and comes with a dropped file', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: withValue }) });
    const value = studio.page.getByLabel('w, typed');
    await studio.enter('Entry 0', '1+32*w');
    expect(await studio.fact('Exact properties', 'Entries')).toBe('5 nonzero, with sum 3');
    expect(await value.inputValue()).toBe('1/32');
    await studio.enter('w, typed', '0,125');
    expect(await studio.fact('Exact properties', 'Entries')).toBe('5 nonzero, with sum 6');
    await studio.drop({ 'mask.json': withValue }, '');
    await expect.poll(() => value.inputValue()).toBe('1/32');
  });

  test('a bad entry shows its fault, a faded table is locked, and quick edits all count', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'bspline:2:3' }) });
    const { page } = studio;
    const entry = (index: number) => page.getByLabel(`Entry ${index}`, { exact: true });
    await studio.enter('Entry 0', '1/');
    await studio.panel('Mask').getByRole('alert').getByText('1/ has no value').waitFor();
    expect(await entry(0).inputValue()).toBe('1/');
    expect(await entry(0).getAttribute('aria-invalid')).toBe('true');
    await studio.enter('Entry 0', '1');
    await studio.settled('Exact properties');

    await page.getByLabel(TEXT).fill('bspline:2:3');
    await studio.settled('Exact properties');
    await page.getByLabel(TEXT).fill('[1 2 3');
    await studio.panel('Scheme').getByRole('alert').waitFor();
    expect(await entry(0).isEditable()).toBe(false);

    await page.getByLabel(TEXT).fill('bspline:2:3');
    await studio.settled('Exact properties');
    // No worker can answer between these edits.
    await page.$$eval('.mask input', async (inputs) => {
      for (const [index, input] of inputs.entries()) {
        input.focus();
        input.value = `${index + 1}/7`;
        input.dispatchEvent(new Event('input'));
        for (let turn = 0; turn < 9; turn++) await null;
        input.blur();
      }
    });
    expect(await page.getByLabel(TEXT).inputValue()).toBe('[1/7, 2/7, 3/7, 4/7, 5/7]');
  });

  test.each([
    { scheme: '[1 4 6 4 1]/16' },
    { scheme: FOUR_POINTS.replaceAll('"', ''), 'set.w': '1/2' },
  ])('the panels agree that $scheme does not converge', async (settings) => {
    const studio = await openStudio({ hash: addressOf(settings) });
    expect(await studio.fact('Smoothness', 'Converges')).toBe('no');
    for (const name of ['Limit function', 'Control polygon'])
      await studio
        .panel(name)
        .getByText(/no limit/i)
        .waitFor();
  });

  test('the command runs for a mask file with a comment', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: 'bspline:2:1' }) });
    await studio.drop({ 'mask.txt': "# Chaikin's corner cutting\n0.25 0.75 0.75 0.25\n" }, '');
    await studio.page.getByLabel('Entry 2', { exact: true }).waitFor();
    await studio.settled('Smoothness');
    expect((await repeat(studio.panel('Smoothness'))).exponent).toEqual({ lower: 2, upper: 2 });
    expect(
      (await repeat(await studio.settled('As a grid transfer'))).twoGridFactor,
    ).toBeGreaterThan(0);
  });

  test('a power may be a parameter, and a dilation in the way is named as on the page', async () => {
    const studio = await openStudio({ hash: addressOf({ scheme: '(1+z)^n/2^(n-1)' }) });
    expect(await studio.fact('Exact properties', 'Generates')).toBe('degree 3');
    await studio.page.getByRole('slider', { name: 'n', exact: true }).fill('2');
    expect(await studio.fact('Exact properties', 'Generates')).toBe('degree 1');
    await studio.enter('Dilation', '3');
    await studio.page.getByLabel(TEXT).fill('loop');
    const alert = studio.panel('Scheme').getByRole('alert');
    await alert.getByText(/^loop .*“Dilation” and “First index”/).waitFor();
    await alert.getByRole('button').click();
    expect(await studio.fact('Exact properties', 'Generates')).toBe('degree 3');
  });
});
