import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { writeNpy } from '@anisogrid/formats';
import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished } from 'vitest';
import { root, run } from '../../../test/workspace.js';
import { chromiumOptions, chromiumPath } from '../../experiments/test/support.js';

export { chromiumPath };

const FOLDER = '/some/folder/';
const TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};
const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

/** A host that knows nothing of the studio, and keeps its last build in a folder. `prelude` begins each script. */
async function host(isolated: boolean, prelude: string, hasPebbles: boolean) {
  const server = createServer(async ({ url }, response) => {
    const name = url!.startsWith(FOLDER) ? url!.slice(FOLDER.length) || 'index.html' : 'missing';
    // Every test begins on the first example, which most of them have no use for.
    const content =
      !hasPebbles && name.startsWith('assets/pebbles')
        ? layers
        : await readFile(join(root, 'apps/studio/dist', name)).catch(() => undefined);
    const type = TYPES[extname(name)] ?? 'application/octet-stream';
    response.writeHead(content ? 200 : 404, { 'Content-Type': type, ...(isolated && ISOLATION) });
    response.end(prelude && type === TYPES['.js'] ? `${prelude}\n${content}` : content);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return { server, address: `http://127.0.0.1:${(server.address() as any).port}${FOLDER}` };
}

/** The `--json` output of the built command. */
export const command = async (folder: string, ...words: string[]) =>
  JSON.parse(await run(folder, ['node', join(root, 'apps/cli/dist/index.js'), ...words, '--json']));

export const arrayFile = (shape: number[], valueAt: (cell: number) => number) =>
  writeNpy({
    shape,
    data: Float64Array.from({ length: shape.reduce((a, b) => a * b) }, (_, cell) => valueAt(cell)),
  });

/** Two layers of 1.5 and 3: the effective coefficient is 2 across them, and 2.25 along them. */
export const layers = arrayFile([40, 40], (cell) => (cell < 800 ? 1.5 : 3));

export const addressOf = (settings: Record<string, string>) =>
  `#schemes?${new URLSearchParams(settings)}`;

/** A number as the page prints it. */
export const numberIn = (text: string) =>
  Number(/-?[\d.]+(e-?\d+)?/.exec(text.replaceAll('−', '-'))?.[0]);

/** Starts Chromium for a file's tests. Any console message or outside request fails the test. */
export function useStudio() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch(chromiumOptions);
    return () => browser.close();
  });

  return async ({
    isolated = true,
    hash = '',
    width = 1400,
    prelude = '',
    caches = false,
    hasPebbles = false,
  } = {}) => {
    const { server, address } = await host(isolated, prelude, hasPebbles);
    const context = await browser.newContext({ viewport: { width, height: 900 } });
    // Filling the cache for offline use takes longer than most tests.
    if (!caches) await context.addInitScript('delete Navigator.prototype.serviceWorker');
    const troubles: string[] = [];
    context.on('console', (message) => {
      // Tests read pixels back, and the page does not.
      if (!message.text().includes('willReadFrequently')) troubles.push(message.text());
    });
    context.on('weberror', (error) => troubles.push(error.error().message));
    context.on('request', (request) => {
      if (!request.url().startsWith(address) && !request.url().startsWith('blob:'))
        troubles.push(request.url());
    });
    onTestFinished(async () => {
      await context.close();
      expect(troubles).toEqual([]);
    });
    const page = await context.newPage();
    page.setDefaultTimeout(60_000);
    await page.goto(address + hash);
    expect(await page.evaluate('crossOriginIsolated')).toBe(isolated);

    const panel = (name: string) => page.getByRole('region', { name, exact: true });
    /** The panel, once what it shows is current. */
    const settled = async (name: string) => {
      await page.evaluate(() => new Promise(requestAnimationFrame));
      await panel(name).and(page.locator(':not([data-state]), [data-state=current]')).waitFor();
      await panel(name)
        .locator('[data-current=true]:not(.tracing)')
        .first()
        .waitFor({ state: 'attached' });
      return panel(name);
    };
    return {
      page,
      server,
      address,
      panel,
      button: (name: string) => page.getByRole('button', { name, exact: true }),
      /** Types into a field, and presses Enter. */
      async enter(label: string, text: string) {
        await page.getByLabel(label, { exact: true }).fill(text);
        await page.keyboard.press('Enter');
      },
      async coefficients() {
        return (await this.properties()).map(([text]) => numberIn(text));
      },
      settled,
      fact: async (name: string, term: string) =>
        (await settled(name)).locator(`dt:text-is("${term}") + dd`).innerText(),
      /** The coefficient and the tortuosity of each axis, as text. */
      async properties() {
        const rows = await (await settled('Effective properties')).locator('tbody tr').all();
        return Promise.all(rows.map((row) => row.locator('td').allInnerTexts()));
      },
      /** Drops files, and waits until a name is shown or refused. Masks show none. */
      async drop(files: Record<string, Uint8Array | string>, shown = Object.keys(files)[0]) {
        const encoded = Object.entries(files).map(([name, content]) => [
          name,
          Buffer.from(content).toString('base64'),
        ]);
        const dataTransfer = await page.evaluateHandle((list) => {
          const transfer = new DataTransfer();
          for (const [name, text] of list)
            transfer.items.add(
              new File([Uint8Array.from(atob(text), (sign) => sign.charCodeAt(0))], name),
            );
          return transfer;
        }, encoded);
        await page.dispatchEvent('main', 'drop', { dataTransfer });
        if (shown)
          await page.locator('dd, [role=alert]').filter({ hasText: shown }).first().waitFor();
      },
      /** Drags through points given as fractions across and down the map. */
      async stroke(...points: number[][]) {
        await settled('Flow on the map');
        await page.getByRole('application').scrollIntoViewIfNeeded();
        const box = await page.locator('.stage .layers').boundingBox();
        for (const [index, [across, down]] of points.entries()) {
          await page.mouse.move(box.x + across * box.width, box.y + down * box.height, {
            steps: 1,
          });
          if (index === 0) await page.mouse.down();
        }
        await page.mouse.up();
      },
      async download(subject: string, label: string) {
        const group = page.getByRole('group', { name: `Download: ${subject}` });
        const [download] = await Promise.all([
          page.waitForEvent('download'),
          group.getByRole('button', { name: label }).click(),
        ]);
        return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
      },
    };
  };
}
