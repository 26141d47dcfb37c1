// The benchmark. README.md gives the method, and --help the options.
import { availableParallelism, cpus, type } from 'node:os';
import { readOptions, USAGE } from './options.js';
import { plural } from './report/format.js';
import { writeSection } from './report/page.js';
import * as calls from './sections/calls.js';
import * as command from './sections/command.js';
import * as hypre from './sections/hypre.js';
import * as masks from './sections/masks.js';
import * as matrices from './sections/matrices.js';
import * as media from './sections/media.js';
import * as python from './sections/python.js';
import * as reuse from './sections/reuse.js';
import * as scaling from './sections/scaling.js';
import * as scans from './sections/scans.js';
import * as sine from './sections/sine.js';
import * as startup from './sections/startup.js';
import * as studies from './sections/studies.js';
import * as studio from './sections/studio.js';
import * as threads from './sections/threads.js';
import * as toeplitz from './sections/toeplitz.js';

// A section has `cases`, and `run(cases, options)`, which gives `paragraphs`.
const sections = {
  hypre,
  media,
  scans,
  matrices,
  sine,
  threads,
  scaling,
  masks,
  toeplitz,
  reuse,
  command,
  startup,
  studies,
  python,
  calls,
  studio,
};

function contextOf(options, name) {
  return {
    ...options,
    log: (line) => options.quiet || console.error(line),
    onFailure(title, { failure, details, isUnconverged }) {
      console.error(`FAILED ${title}: ${failure}${details ? `\n${details}` : ''}`);
      // Among the masks, one that does not converge is a finding and not a fault.
      if (!(isUnconverged && name === 'masks')) process.exitCode = 1;
    },
    findPeer(peerName, find) {
      const peer = options.peers ? find() : undefined;
      if (!peer?.missing) return peer;
      console.error(`Skipping ${peerName}: ${peer.missing}`);
    },
  };
}

function provenance(name, { repeats, later, threads }) {
  const machine = `${cpus()[0]?.model.trim()}, ${plural(availableParallelism(), 'core')}, ${type()}`;
  const flags = `--sections ${name} --threads ${threads} --repeats ${repeats} --later ${later}`;
  return `Measured by \`npm run bench -- ${flags}\` on ${machine}, Node ${process.versions.node}.`;
}

async function runSection(name, cases, options) {
  const disturbed = new Set();
  const context = { ...contextOf(options, name), onBusy: (label) => disturbed.add(label) };
  const { paragraphs, speedUps = [] } = await sections[name].run(cases, context);
  if (disturbed.size > 0) {
    paragraphs.push(`**Other programs kept the machine busy** at: ${[...disturbed].join('; ')}.`);
  }
  console.log(`\n## ${name}\n\n${paragraphs.join('\n\n')}\n`);
  if (!options.write) return;
  if (speedUps.some(({ speedUp }) => speedUp > 0)) {
    const { writeChart } = await import('./report/chart.js');
    paragraphs.unshift(await writeChart(speedUps));
  }
  await writeSection(name, [...paragraphs, provenance(name, options)].join('\n\n'));
}

let options;
try {
  options = readOptions(sections);
} catch (error) {
  console.error(error.message);
  process.exit(2);
}
// Exit handlers end the children and remove the temporary files, but a signal alone skips them.
process.on('SIGINT', () => process.exit(130));
process.on('SIGTERM', () => process.exit(143));

if (options.help) {
  console.log(USAGE);
} else if (options.list) {
  for (const [name, { cases }] of Object.entries(sections)) {
    console.log(`${name}: ${cases.map((benchmarkCase) => benchmarkCase.name).join(' ')}`);
  }
} else {
  for (const { name, cases } of options.selection) await runSection(name, cases, options);
}
