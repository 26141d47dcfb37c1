import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { beforeAll, expect, onTestFinished } from 'vitest';
import { root, run } from '../../../test/workspace.js';
import { chromiumPath } from '../../experiments/test/support.js';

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

/** A host that knows nothing of the studio, and keeps its last build in a folder. */
async function host(isolated: boolean) {
  const server = createServer(async ({ url }, response) => {
    const name = url!.startsWith(FOLDER) ? url!.slice(FOLDER.length) || 'index.html' : 'missing';
    const content = await readFile(join(root, 'apps/studio/dist', name)).catch(() => undefined);
    const type = TYPES[extname(name)] ?? 'application/octet-stream';
    response.writeHead(content ? 200 : 404, { 'Content-Type': type, ...(isolated && ISOLATION) });
    response.end(content);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as any).port}${FOLDER}`;
}

/** The `--json` output of the built command. */
export const command = async (folder: string, ...words: string[]) =>
  JSON.parse(await run(folder, ['node', join(root, 'apps/cli/dist/index.js'), ...words, '--json']));

/** A number as the page prints it. */
export const numberIn = (text: string) =>
  Number(/-?[\d.]+(e-?\d+)?/.exec(text.replaceAll('−', '-'))?.[0]);

/** Starts Chromium for a file's tests. Any console message or outside request fails the test. */
export function useStudio() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: chromiumPath,
      chromiumSandbox: process.getuid?.() !== 0,
    });
    return () => browser.close();
  });

  return async ({ isolated = true, hash = '', width = 1400 } = {}) => {
    const address = await host(isolated);
    const context = await browser.newContext({ viewport: { width, height: 900 } });
    const troubles: string[] = [];
    context.on('console', (message) => troubles.push(message.text()));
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
    page.setDefaultTimeout(90_000);
    await page.goto(address + hash);
    expect(await page.evaluate('crossOriginIsolated')).toBe(isolated);

    const panel = (name: string) => page.getByRole('region', { name, exact: true });
    /** The panel, once what it shows is current. */
    const settled = async (name: string) => {
      await page.evaluate(() => new Promise(requestAnimationFrame));
      await panel(name).and(page.locator(':not([data-state]), [data-state=current]')).waitFor();
      await panel(name).locator('[data-current=true]').first().waitFor({ state: 'attached' });
      return panel(name);
    };
    return {
      page,
      panel,
      settled,
      fact: async (name: string, term: string) =>
        (await settled(name)).locator(`dt:text-is("${term}") + dd`).innerText(),
      /** The coefficient and the tortuosity of each axis, as text. */
      async properties() {
        const rows = await (await settled('Effective properties')).locator('tbody tr').all();
        return Promise.all(rows.map((row) => row.locator('td').allInnerTexts()));
      },
      /** Drops files, and waits until they are shown or refused. */
      async drop(files: Record<string, Uint8Array | string>) {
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
        await page.locator('dd, [role=alert]').filter({ hasText: encoded[0][0] }).first().waitFor();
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
