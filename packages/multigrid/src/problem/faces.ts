// What lies between cells, and what a medium exchanges with its surroundings away from the sides.
import { describeValue } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks } from '@anisogrid/simd/internal';
import type { Field, Problem } from '../types.js';
import {
  checkEntries,
  checkField,
  checkKeys,
  checkNames,
  checkNumber,
  isRecord,
  type Region,
  type Sign,
} from './checks.js';

/** The resistance on each face between cells of two labels. */
export interface Contacts {
  readonly where: Field;
  readonly pairs: readonly { readonly labels: readonly number[]; readonly resistance: number }[];
}

/** conductance·(value − u) flows into each cell. */
export interface Exchange {
  readonly name: string;
  readonly conductance: Field;
  readonly value: Field;
}

function perAxis(name: string, given: unknown, usual: number, region: Region, sign: Sign): Field[] {
  const { shape } = region;
  if (given === undefined) return shape.map(() => usual);
  if (!Array.isArray(given) || given.length !== shape.length)
    throw new InputError(
      `${name} must list one field for each of the ${shape.length} axes, got ${describeValue(given)}.`,
    );
  return given.map((field, axis) => checkField(`${name}[${axis}]`, field, region, sign));
}

/** Per axis, of the face after each cell. */
export function readFaces(
  faces: unknown,
  region: Region,
): Record<'factor' | 'resistance', Field[]> {
  const given = checkKeys('faces', faces ?? {}, ['factor', 'resistance']);
  return {
    factor: perAxis('faces.factor', given.factor, 1, region, 'nonnegative'),
    resistance: perAxis('faces.resistance', given.resistance, 0, region, 'nonnegative'),
  };
}

export function readContacts(contacts: unknown, region: Region, ranks: Ranks): Contacts | null {
  if (contacts === undefined) return null;
  const { resistances, ...given } = checkKeys('contacts', contacts, ['where', 'resistances']);
  const where = checkField('contacts.where', given.where, region, 'finite');
  const occurs = (label: number): boolean =>
    typeof where === 'number' ? where === label : where.includes(label);
  const example = 'as in { "1:2": 0.5 }';
  if (!isRecord(resistances))
    throw new InputError(
      `contacts.resistances must give a number for pairs of labels, ${example}.`,
    );
  const seen = new Set<string>();
  const pairs = Object.entries(resistances).map(([key, value]) => {
    const labels = key.split(':').map((label) => (label.trim() === '' ? NaN : Number(label)));
    if (labels.length !== 2 || !labels.every(Number.isFinite))
      throw new InputError(
        `contacts.resistances has the key ${JSON.stringify(key)}, but needs two labels, ${example}.`,
      );
    const name = labels.toSorted((a, b) => a - b).join(':');
    if (seen.has(name)) throw new InputError(`contacts.resistances lists the pair ${name} twice.`);
    seen.add(name);
    const absent = combine(ranks, labels.map(occurs).map(Number)).indexOf(0);
    if (absent >= 0)
      throw new InputError(
        `contacts.resistances has the pair ${labels.join(':')}, but no cell has the label ${labels[absent]}.`,
      );
    return {
      labels,
      resistance: checkNumber(`contacts.resistances["${key}"]`, value, 'nonnegative'),
    };
  });
  return { where, pairs };
}

export function readExchanges(exchanges: Problem['exchanges'], region: Region): Exchange[] | null {
  if (exchanges === undefined) return null;
  const example = '{ "name": "river", "conductance": …, "value": 12 }';
  const entries = checkEntries('exchanges', exchanges, ['name', 'conductance', 'value'], example);
  return checkNames('exchange', entries).map((name, k) => {
    const { place, given } = entries[k];
    return {
      name,
      conductance: checkField(`${place}.conductance`, given.conductance, region, 'nonnegative'),
      value: checkField(`${place}.value`, given.value ?? 0, region, 'finite'),
    };
  });
}
