import { InputError } from '@anisogrid/laurent';
import { toNumber } from './values.js';

/** The value that each label of a segmented image stands for. */
export type Labels = ReadonlyMap<number, number>;

/** Checks pairs of a label and its value, each a number or the text of one. */
export function toLabels(pairs: readonly (readonly unknown[])[], place: string): Labels {
  const labels = new Map<number, number>();
  for (const pair of pairs) {
    const [label, value] = pair.map((part) => (typeof part === 'string' ? toNumber(part) : part));
    if (pair.length !== 2 || typeof label !== 'number' || typeof value !== 'number') {
      throw new InputError(
        `${place} must give a number for each label, as in 0=1,1=0, but has "${pair.join('=')}"`,
      );
    }
    if (labels.has(label)) throw new InputError(`${place} lists the label ${label} twice`);
    labels.set(label, value);
  }
  return labels;
}

/** Replaces each label by its value, in place. A label that is not listed is an error. */
export function applyLabels(data: Float64Array, labels: Labels, name: string): void {
  const shown = 8;
  const unlisted = new Set<number>();
  for (let index = 0; index < data.length && unlisted.size <= shown; index++) {
    const value = labels.get(data[index]);
    if (value === undefined) unlisted.add(data[index]);
    else data[index] = value;
  }
  if (unlisted.size === 0) return;
  const list = [...unlisted]
    .slice(0, shown)
    .sort((left, right) => left - right)
    .join(', ');
  const [noun, verb] = unlisted.size > 1 ? ['labels', 'are'] : ['label', 'is'];
  throw new InputError(
    `${name} holds the ${noun} ${list}${unlisted.size > shown ? ' and more' : ''}, which ${verb} not ` +
      `among the labels listed (${[...labels.keys()].join(', ')})`,
  );
}
