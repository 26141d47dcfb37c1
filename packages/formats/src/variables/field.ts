import { checkedSize, chooseKey, quote, type NumberArray, type ReadOptions } from '../array.js';
import { pickedIndex, pickNotes, tooManyAxes } from '../facts/axes.js';
import { withFacts } from '../file-facts.js';
import { onTheGround } from '../facts/placement.js';
import { boxOf, type PartOptions, type Stored } from '../part.js';
import { groupOf, inside, textOf, type Container, type Variable } from './container.js';
import { losesSign, statedSizes, valueFacts } from './conventions.js';
import { axesOf, coordinateFacts, type Axis } from './coordinates.js';

/** The variables that an attribute of one names, such as its bounds. */
function namedBy(file: Container, path: string, attribute: string): string[] {
  const names = textOf(file, path, attribute).match(/\S+/g) ?? [];
  return names.map((name) => inside(groupOf(path), name));
}

/** The variable that is asked for, the one that NeXus calls the signal, or the only field. */
function chooseVariable(file: Container, key?: string): [Variable, notes: string[]] {
  const path = key?.replace(/^\/+/, '');
  const named = path ? file.variable(path) : undefined;
  if (named) return [named, []];
  const paths = file.paths();
  const all = paths.filter((own) => file.variable(own));
  let entry = '';
  for (let depth = 0; depth < 8 && textOf(file, entry, 'default'); depth++)
    entry = inside(entry, textOf(file, entry, 'default'));
  const signals = (entry && textOf(file, entry, 'signal') ? [entry] : ['', ...paths])
    .map((own) => [own, textOf(file, own, 'signal')])
    .map(([own, signal]) => (signal === '1' ? own : signal && inside(own, signal)))
    .filter((own) => own && file.variable(own));
  // Coordinates, their bounds and single numbers describe the array beside them.
  const links = ['bounds', 'climatology', 'coordinates', 'ancillary_variables'];
  const described = new Set(
    all.flatMap((own) => links.flatMap((link) => namedBy(file, own, link))),
  );
  const fields = all.filter(
    (own) =>
      !described.has(own) && file.variable(own)!.shape.filter((length) => length > 1).length > 1,
  );
  const tables = all.filter((own) => !described.has(own) && file.variable(own)!.shape.length > 1);
  const offered = path ? all : ([signals, fields, tables].find(({ length }) => length > 0) ?? all);
  const chosen = chooseKey(offered, path, 'datasets of numbers');
  return [
    file.variable(chosen)!,
    all.length > 1 && !path ? [`the dataset ${quote(chosen)} is read`] : [],
  ];
}

/** The index at which each axis is held, if it is. What is no direction in space must be, and so must a fourth. */
function pickIndices(axes: Axis[], { pick, shape }: ReadOptions): (number | undefined)[] {
  const indices = axes.map(
    (axis, number) =>
      pickedIndex(axis, pick) ?? pickedIndex({ ...axis, name: String(number) }, pick),
  );
  const free = axes.filter(({ length }, axis) => length > 1 && indices[axis] === undefined);
  const lengths = free.map(({ length }) => length);
  const foreign =
    String(shape) === String(lengths) ? [] : free.filter(({ role }) => role === 'other');
  if (foreign.length > 0 || free.length > 3) {
    const outer = free.filter((axis, place) => foreign.includes(axis) || place < free.length - 2);
    const otherwise =
      free.length > 3 ? '' : `, or take it as an axis in space with --shape ${lengths.join('x')}`;
    throw tooManyAxes(outer, foreign.length > 0 ? foreign : free.slice(0, -3), otherwise);
  }
  // One layer of no stated thickness, under a map, is that map.
  const isMeasured = axes.filter(({ extent }) => extent).length >= 2;
  let surplus = indices.filter((index) => index === undefined).length - 3;
  const isSpare = ({ length, role, extent }: Axis): boolean =>
    length === 1 && (role === 'other' || (isMeasured && !extent));
  surplus -= axes.filter((axis, number) => isSpare(axis) && indices[number] === undefined).length;
  return axes.map(
    (axis, number) =>
      indices[number] ?? (isSpare(axis) || (axis.length === 1 && surplus-- > 0) ? 0 : undefined),
  );
}

/** Reads one variable as the conventions of NetCDF, NeXus, VTK and imaging programs have it. */
export function readField(file: Container, options: PartOptions): NumberArray<Stored> {
  const [variable, notes] = chooseVariable(file, options.key);
  const axes = axesOf(file, variable);
  const indices = pickIndices(axes, options);
  const kept = [...axes.keys()].filter((axis) => indices[axis] === undefined);
  const shape = kept.map((axis) => axes[axis].length);
  checkedSize(shape, options);
  for (const [number, axis] of axes.entries())
    if (indices[number] !== undefined && axis.length > 1)
      notes.push(...pickNotes([axis], { [axis.name]: indices[number] }));

  const isDimensioned = variable.axes().some(({ coordinates }) => coordinates);
  const [sizes, placement] =
    coordinateFacts(
      kept.map((axis) => axes[axis]),
      isDimensioned,
    ) ?? [];
  // A turn to north-up covers the whole.
  const within = boxOf(shape, placement ? {} : options);
  const box = axes.map(({ length }, axis) => {
    const from = indices[axis];
    return from === undefined ? within[kept.indexOf(axis)] : { from, to: from + 1, length };
  });
  const values =
    variable.readBox?.(box, losesSign(file, variable) ? {} : options) ?? variable.read(indices);
  const isCurved = namedBy(file, variable.path, 'coordinates').some(
    (own) => file.variable(own)?.shape.length === 2,
  );
  const curved = isCurved ? { irregularCells: 'each cell has coordinates of its own' } : undefined;
  const facts = [
    sizes ?? curved ?? statedSizes(file, variable, kept),
    valueFacts(file, variable, values.data),
  ];
  return onTheGround(withFacts({ shape, ...values, placement }, ...facts, { notes }), options);
}
