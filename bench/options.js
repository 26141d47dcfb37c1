import { parseArgs } from 'node:util';

export const USAGE = `Usage: npm run bench -- [options]

  --sections LIST  sections, as --list names them, or all (default: hypre,media,sine)
  --cases LIST     only the cases whose names contain one of these words
  --threads LIST   thread and rank counts for hypre, media, matrices, sine and scaling (default: 1,2)
  --repeats N      processes per solver and case (default: 3)
  --later N        solves in each process after its first (default: 5)
  --no-peers       run Anisogrid alone, which needs no compiler
  --write          put the results into bench/results.md, and their summaries into the manual
  --list           print the sections and their cases
  --quiet          print no progress`;

function positiveInteger(flag, text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`--${flag} takes whole numbers from 1, not "${text}"`);
}

function select(sections, names, words) {
  const matches = ({ name }) => !words || words.some((word) => name.includes(word));
  const selection = names.map((name) => {
    if (Object.hasOwn(sections, name)) return { name, cases: sections[name].cases.filter(matches) };
    throw new Error(
      `No section is called "${name}". Choose from ${Object.keys(sections).join(', ')}`,
    );
  });
  const found = selection.flatMap(({ cases }) => cases);
  const unknown = words?.find((word) => !found.some(({ name }) => name.includes(word)));
  if (unknown) throw new Error(`No case of ${names.join(', ')} matches "${unknown}". See --list`);
  return selection.filter(({ cases }) => cases.length > 0);
}

/** Reads the command line, and throws on bad input. */
export function readOptions(sections) {
  const { values } = parseArgs({
    options: {
      sections: { type: 'string', default: 'hypre,media,sine' },
      cases: { type: 'string' },
      threads: { type: 'string', default: '1,2' },
      repeats: { type: 'string', default: '3' },
      later: { type: 'string', default: '5' },
      ...Object.fromEntries(
        ['no-peers', 'write', 'list', 'quiet', 'help'].map((flag) => [flag, { type: 'boolean' }]),
      ),
    },
  });
  if (values.write && (values.cases || values['no-peers'])) {
    throw new Error('--write replaces whole tables, so it does not go with --cases or --no-peers');
  }
  const listOf = (text) => text && [...new Set(text.split(','))];
  const names = values.sections === 'all' ? Object.keys(sections) : values.sections.split(',');
  return {
    ...values,
    selection: select(sections, names, listOf(values.cases) || undefined),
    threads: (listOf(values.threads) || ['']).map((text) => positiveInteger('threads', text)),
    repeats: positiveInteger('repeats', values.repeats),
    later: positiveInteger('later', values.later),
    peers: !values['no-peers'],
  };
}
