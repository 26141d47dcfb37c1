import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll } from 'vitest';

const app = fileURLToPath(new URL('../dist/index.js', import.meta.url));
const root = mkdtempSync(join(tmpdir(), 'anisogrid-experiments-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** A folder of its own in which the built app runs. Objects among the files become JSON. */
export function bench(files = {}) {
  const folder = mkdtempSync(join(root, 'case-'));
  const path = (name) => join(folder, name);
  const write = (name, content) =>
    writeFileSync(path(name), content.constructor === Object ? JSON.stringify(content) : content);
  Object.entries(files).forEach(([name, content]) => write(name, content));
  const start = (words, options = {}) =>
    spawn(process.execPath, [app, ...words.split(' ')], { cwd: folder, ...options });
  const run = async (words, options?) => {
    const child = start(words, options);
    const [stdout, stderr, [status]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, 'close'),
    ]);
    return { stdout, stderr, status, ...(stdout.startsWith('{') && JSON.parse(stdout)) };
  };
  return { folder, path, write, start, run, read: (name) => readFileSync(path(name), 'utf8') };
}

export const chromiumPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

// Each window would draw the browser's own controls as web pages, at twice the cost of a test.
const unwanted =
  'WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess';
// The flag replaces Playwright's own list, of which these bear on the tests.
const disturbing =
  'AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,PaintHolding,MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,PreconnectToSearch,AimEnabled';

export const chromiumOptions = {
  executablePath: chromiumPath,
  chromiumSandbox: process.getuid?.() !== 0,
  args: [`--disable-features=${unwanted},${disturbing}`],
};

/** Opens a report, and says what the page holds and what went wrong in it. */
export async function openReport(path) {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch(chromiumOptions);
  try {
    const page = await browser.newPage({ offline: true });
    const url = pathToFileURL(path).href;
    const troubles = [];
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('request', (request) => {
      if (request.url() !== url && !request.url().startsWith('data:')) troubles.push(request.url());
    });
    await page.goto(url);
    const content = await page.evaluate(() => ({
      title: document.title,
      heading: document.querySelector('h1').textContent,
      scripts: document.querySelectorAll('script').length,
      tables: Object.fromEntries(
        [...document.querySelectorAll('table')].map(({ id, tBodies }) => [
          id,
          [...tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.textContent)),
        ]),
      ),
      marks: document.querySelectorAll('mark').length,
      figures: [...document.querySelectorAll('figure > svg, figure > img')].map((picture: any) => ({
        id: picture.parentElement.id,
        width: picture.naturalWidth ?? picture.getBoundingClientRect().width,
        text: picture.textContent,
      })),
    }));
    return { ...content, troubles };
  } finally {
    await browser.close();
  }
}
