// A brush stroke in the studio, against the library's update and solve for it, in one Chromium.
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { summarise } from '../measure.js';
import { factor, spread, table } from '../report/format.js';
import { benchPath } from '../solvers/processes.js';

const WARM_UP_MOVES = 10;
const MOVES_PER_REPEAT = 8;

export const cases = [
  { name: 'studio-pebbles', label: 'Bed of pebbles', file: 'pebbles.npy.gz' },
  { name: 'studio-plate', label: 'Empty plate', file: 'plate.npy.gz' },
];

function findChromium() {
  const path = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);
  return path ? { path } : { missing: 'there is no chromium on the PATH' };
}

/** In the studio: times the next move of the pointer, to the frames that show its map and its lines. */
function watchNextMove() {
  const shown = (selector, start) =>
    new Promise((resolve) => {
      const element = document.querySelector(selector);
      const observer = new MutationObserver(() => {
        if (element.dataset.current !== 'true') return;
        observer.disconnect();
        // A message sent as a frame begins arrives once that frame is painted.
        requestAnimationFrame(() => {
          const { port1, port2 } = new MessageChannel();
          port1.onmessage = () => resolve((performance.now() - start) / 1000);
          port2.postMessage(null);
        });
      });
      observer.observe(element, { attributeFilter: ['data-current'] });
    });
  globalThis.moved = new Promise((resolve) => {
    const onMove = ({ timeStamp }) =>
      resolve(
        Promise.all([shown('.stage .outcome', timeStamp), shown('.stage .tracing', timeStamp)]),
      );
    addEventListener('pointermove', onMove, { once: true, capture: true });
  });
}

/** In a bare page: times the library on the studio's problem file, from its last solution. */
async function timeLibrary(text) {
  const { method, ...problem } = JSON.parse(text);
  delete problem.$studio;
  const coefficient = Float64Array.from(problem.coefficient.flat());
  globalThis.solver ??= await globalThis.multigrid.createSolver(
    { ...problem, coefficient },
    method,
  );
  const start = performance.now();
  await globalThis.solver.update({ coefficient });
  globalThis.guess = (
    await globalThis.solver.solve(undefined, { guess: globalThis.guess })
  ).solution;
  return (performance.now() - start) / 1000;
}

async function measure(browser, address, library, { label, file }, moves) {
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 } });
  const [bare, studio] = [await context.newPage(), await context.newPage()];
  await bare.addScriptTag({ content: library });
  await studio.goto(address);
  await studio.getByLabel('Example').selectOption({ label });
  await studio.getByText(file).waitFor();
  await studio.locator('.properties[data-state=current]').waitFor();
  const box = await studio.locator('.stage .layers').boundingBox();
  // A spiral, in steps of about 10 cells, which never closes on itself.
  const moveTo = (step) => {
    const [angle, radius] = [0.12 * step, 0.35 / (1 + step / 150)];
    return studio.mouse.move(
      box.x + box.width * (0.5 + radius * Math.cos(angle)),
      box.y + box.height * (0.5 + radius * Math.sin(angle)),
    );
  };
  await moveTo(0);
  await studio.mouse.down();
  await studio.locator('.flows [data-current=true]').waitFor();
  await studio.locator('.tracing[data-current=true]').waitFor();

  const samples = { map: [], lines: [], library: [] };
  for (let step = 1; step <= WARM_UP_MOVES + moves; step++) {
    await studio.evaluate(watchNextMove);
    await moveTo(step);
    const [map, lines] = await studio.evaluate('moved');
    const [download] = await Promise.all([
      studio.waitForEvent('download'),
      studio.getByRole('button', { name: 'Problem file' }).dispatchEvent('click'),
    ]);
    const text = readFileSync(await download.path(), 'utf8');
    // Neither side should share the cores with the download.
    await studio.waitForTimeout(150);
    const solved = await bare.evaluate(timeLibrary, text);
    await studio.waitForTimeout(50);
    if (step <= WARM_UP_MOVES) continue;
    samples.map.push(map);
    samples.lines.push(lines);
    samples.library.push(solved);
  }
  await context.close();
  return Object.values(samples).map(summarise);
}

export async function run(selected, { repeats, findPeer, log }) {
  const found = findPeer('the studio', findChromium);
  if (!found) return { paragraphs: ['This section needs Chromium.'] };
  const [{ chromium }, { preview }, { build }] = await Promise.all([
    import('playwright-core'),
    import('vite'),
    import('esbuild'),
  ]);
  const bundle = await build({
    entryPoints: [benchPath('../packages/multigrid/dist/index.js')],
    bundle: true,
    globalName: 'multigrid',
    write: false,
    logLevel: 'error',
  });
  const server = await preview({
    root: benchPath('../apps/studio'),
    logLevel: 'error',
    preview: { host: '127.0.0.1', port: 0 },
  });
  const browser = await chromium.launch({
    executablePath: found.path,
    chromiumSandbox: process.getuid?.() !== 0,
    args: ['--disable-frame-rate-limit'],
  });
  try {
    const rows = [];
    for (const sample of selected) {
      const { label } = sample;
      log(`studio: ${label}`);
      const [map, lines, library] = await measure(
        browser,
        server.resolvedUrls.local[0],
        bundle.outputFiles[0].text,
        sample,
        MOVES_PER_REPEAT * repeats,
      );
      rows.push([
        `${label}, 256²`,
        spread(library),
        ...[map, lines].flatMap((time) => [spread(time), factor(time.median / library.median)]),
      ]);
    }
    const header = [
      'Sample',
      'Library, ms',
      'To the screen, ms',
      'Ratio',
      'To the streamlines, ms',
      'Ratio',
    ];
    return {
      paragraphs: [table(header, rows), `In Chromium ${browser.version()}, without a GPU.`],
    };
  } finally {
    await browser.close();
    await server.close();
  }
}
