import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { build, preview } from 'vite';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { chromiumOptions, chromiumPath } from '../apps/experiments/test/support.js';
import { control } from '../packages/simd/src/runtime/tasks.js';
import { compute } from './browser/compute.js';
import { root, temporaryFolder } from './workspace.js';

const isolation = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const policy = {
  'Content-Security-Policy': "script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:",
};
const options = { heartbeat: control.heartbeat };

describe.skipIf(!chromiumPath)('bundled by Vite, in Chromium', () => {
  const site = temporaryFolder();
  const config = { root: site, configFile: false, logLevel: 'error' } as const;
  let browser;
  let inNode;

  beforeAll(async () => {
    // The site sees the built packages, as it would after an install.
    cpSync(join(root, 'test/browser'), site, { recursive: true });
    mkdirSync(join(site, 'node_modules/@anisogrid'), { recursive: true });
    for (const name of ['multigrid', 'regularity']) {
      symlinkSync(join(root, 'packages', name), join(site, 'node_modules/@anisogrid', name));
    }
    await build(config);
    inNode = await compute(options);
    browser = await chromium.launch(chromiumOptions);
    return () => browser.close();
  });

  test.each([
    { place: 'computeOnPage', isolated: true },
    { place: 'computeInWorker', isolated: true },
    { place: 'computeOnPage', isolated: false },
    { place: 'computeInWorker', isolated: false },
  ])('$place, cross-origin isolated: $isolated', async ({ place, isolated }) => {
    const headers = isolated ? { ...isolation, ...policy } : {};
    const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0, headers } });
    onTestFinished(() => server.close());
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    const troubles: string[] = [];
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    await page.goto(server.resolvedUrls!.local[0]);

    expect(troubles).toEqual([]);
    expect(await page.evaluate('crossOriginIsolated')).toBe(isolated);
    expect(await page.evaluate(`${place}(${JSON.stringify(options)})`)).toEqual({
      threads: isolated ? [2, 2] : [1, 1],
      workersTookPart: isolated,
      bits: inNode.bits,
      // The torsion function of the unit square, and the harmonic mean of 1 and 3.
      centre: expect.closeTo(0.0736713, 6),
      flux: expect.closeTo(1.5, 6),
      radius: expect.closeTo(0.65968, 4),
      certified: true,
      exponents: [expect.closeTo(2, 6), expect.closeTo(1.8173417, 6)],
    });
    expect(troubles).toEqual([]);
  });
});
