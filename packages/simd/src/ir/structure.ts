import { type Slot, storageOf } from './expression.js';
import type { View } from './view.js';

/** All that plain data says, apart from where its views lie in memory. */
export interface Structure {
  readonly text: string;
  /** In the order in which the data first mentions them. */
  readonly views: readonly View[];
}

const isView = (value: object): value is View => 'address' in value;

/** Grids and workspaces are not data: they hold the shapes and addresses that code must not know. */
const isOpaque = (value: object): boolean =>
  !Array.isArray(value) && (Object.getPrototypeOf(value) ?? Object.prototype) !== Object.prototype;

const MAX_NICKNAMES = 4000;
const nicknames = new Map<string, string>();
let nicknameCount = 0;
const nested = new WeakMap<object, Structure>();

/** A stencil or a transfer is read once, and known by a short name from then on. */
function structureOfNested(record: object): Structure {
  let structure = nested.get(record);
  if (!structure) {
    const { text, views } = read(record, false);
    if (nicknames.size > MAX_NICKNAMES) nicknames.clear();
    const nickname = nicknames.get(text) ?? `#${nicknameCount++}`;
    nicknames.set(text, nickname);
    nested.set(record, (structure = { text: nickname, views }));
  }
  return structure;
}

function read(data: object, abbreviates: boolean): Structure {
  const views: View[] = [];
  const numbers = new Map<View, number>();
  const numberOf = (view: View): number => {
    let number = numbers.get(view);
    if (number === undefined) numbers.set(view, (number = views.push(view) - 1));
    return number;
  };
  const textOf = (value: unknown): string => {
    if (typeof value === 'function') throw new Error('A kernel takes plain data only.');
    if (typeof value !== 'object' || value === null) return `${value}`;
    if (Array.isArray(value)) return `[${value.map(textOf)}]`;
    if (isView(value)) return `@${numberOf(value)}`;
    if (isOpaque(value)) return '';
    if (abbreviates && value !== data) {
      const inner = structureOfNested(value);
      return `${inner.text}(${inner.views.map(numberOf)})`;
    }
    let text = '{';
    for (const key in value) text += `${key}:${textOf(value[key as keyof typeof value])};`;
    return `${text}}`;
  };
  return { text: textOf(data), views };
}

/** Per view, the first one that has its strides. */
export function layoutsOf(views: readonly View[]): number[] {
  const strides = views.map((view) => view.strides);
  return strides.map((own) => strides.indexOf(own));
}

/** Two sets of inputs give the same kernel if their texts are equal. Nested data must not change. */
export function structureOf(inputs: object): Structure {
  const { text, views } = read(inputs, true);
  const layouts = layoutsOf(views);
  let kinds = '';
  views.forEach((view, k) => {
    const { varies, usualValue, uniformInterior, whenSet, counts } = view;
    const loops = varies.length === 1 ? varies[0] : varies.length + 3;
    kinds += `${whenSet ?? ''}${counts ? '#' : ''}${storageOf(view)}${loops}${layouts[k]}=${uniformInterior ? usualValue : ''};`;
  });
  return { text: text + kinds, views };
}

/** A copy of the inputs with a slot in place of each view, and without what is not data. */
export function withSlots<Inputs>(
  inputs: Inputs,
  views: readonly View[],
  slots: readonly Slot[],
): Inputs {
  const copies = new Map<unknown, unknown>();
  views.forEach((view, k) => copies.set(view, slots[k]));
  const copyOf = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    const known = copies.get(value);
    if (known) return known;
    if (Array.isArray(value)) {
      const list = value.map(copyOf);
      copies.set(value, list);
      return list;
    }
    if (isOpaque(value)) return undefined;
    const record: Record<string, unknown> = {};
    for (const key in value) record[key] = copyOf(value[key as keyof typeof value]);
    copies.set(value, record);
    return record;
  };
  return copyOf(inputs) as Inputs;
}
