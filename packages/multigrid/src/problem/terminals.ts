import { InputError } from '@anisogrid/laurent';
import type { Ranks } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import {
  checkField,
  checkKeys,
  checkNumber,
  formatIndex,
  isRecord,
  product,
  type Region,
  valueAt,
} from './checks.js';
import { nonzerosOf } from './extremes.js';

/** One conductor. At most one of `value` and `total` is set. */
export interface Terminal {
  readonly label: number;
  readonly cells: Int32Array;
  readonly value?: number;
  readonly total?: number;
}

function readByLabel(name: string, given: unknown): Map<number, number> {
  if (!isRecord(given))
    throw new InputError(`${name} must give a number for each label, as in { "1": 5, "2": 0 }.`);
  const byLabel = new Map<number, number>();
  for (const [key, value] of Object.entries(given)) {
    const label = Number(key);
    if (!Number.isInteger(label) || label === 0) {
      throw new InputError(
        `${name} has the label ${JSON.stringify(key)}, but a terminal's label is a whole number other than 0.`,
      );
    }
    if (byLabel.has(label)) throw new InputError(`${name} lists the label ${label} twice.`);
    byLabel.set(label, checkNumber(`${name}["${key}"]`, value, 'finite'));
  }
  return byLabel;
}

function cellsByLabel(where: Field, region: Region): Map<number, number[]> {
  const cells = new Map<number, number[]>();
  for (const cell of nonzerosOf(where, product(region.shape))) {
    const label = valueAt(where, cell);
    if (!Number.isInteger(label)) {
      throw new InputError(
        `terminals.where at ${formatIndex(cell, region)} is ${label}, but a label must be a whole number.`,
      );
    }
    if (!cells.has(label)) cells.set(label, []);
    cells.get(label)?.push(cell);
  }
  return cells;
}

/** The terminals of all ranks by rising label, each with its cells in this slab. A label may still lack both a value and a total. */
export function readTerminals(
  terminals: unknown,
  region: Region,
  ranks: Ranks,
): { terminals: Terminal[] | null; terminalLabels: Field } {
  if (terminals === undefined) return { terminals: null, terminalLabels: 0 };
  const given = checkKeys('terminals', terminals, ['where', 'values', 'totals']);
  const terminalLabels = checkField('terminals.where', given.where, region, 'finite');
  const cells = cellsByLabel(terminalLabels, region);
  for (const labels of ranks.gather([...cells.keys()]))
    for (const label of labels) if (!cells.has(label)) cells.set(label, []);
  const [values, totals] = ['values', 'totals'].map((key) => {
    const byLabel = readByLabel(`terminals.${key}`, given[key] ?? {});
    const absent = [...byLabel.keys()].find((label) => !cells.has(label));
    if (absent !== undefined)
      throw new InputError(
        `terminals.${key} has the label ${absent}, but no cell of terminals.where has.`,
      );
    return byLabel;
  });
  const list = [...cells]
    .sort(([a], [b]) => a - b)
    .map(([label, own]) => {
      if (values.has(label) && totals.has(label))
        throw new InputError(
          `The terminal ${label} has both a value and a total; it can have only one.`,
        );
      const [value, total] = [values.get(label), totals.get(label)];
      return { label, cells: Int32Array.from(own), value, total };
    });
  return { terminals: list, terminalLabels };
}

/** Refuses a terminal of which nothing is known. */
export function checkSettled(terminals: readonly Terminal[] | null, region: Region): void {
  const open = terminals?.find(
    ({ value, total, cells }) => cells.length > 0 && (value ?? total) === undefined,
  );
  if (!open) return;
  throw new InputError(
    `The terminal with the label ${open.label}, at ${formatIndex(open.cells[0], region)}, has no value. ` +
      'Give it one in terminals.values, or its total inflow in terminals.totals.',
  );
}
