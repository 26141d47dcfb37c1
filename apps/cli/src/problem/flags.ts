import { InputError } from '@anisogrid/laurent';
import { METHOD_KEYS, type MethodKey } from '@anisogrid/multigrid/internal';
import {
  isPasted,
  isRecord,
  toLabels,
  toNumber,
  type Labels,
} from '@anisogrid/problem-file/internal';
import type { Command } from 'commander';
import { addReadFlags, type ReadFlags } from '../array-files.js';
import { isInputError } from '../failure.js';
import { disk, isFile } from '../files.js';
import { assignmentsFlag, countFlag, integerListFlag, numberFlag } from '../flag-values.js';

/** What commander makes of the flags that this file adds. */
export interface ProblemFlags extends ReadFlags {
  labels?: Labels;
  reciprocal?: boolean;
  dilation?: number[];
  set?: Record<string, string>;
  [key: string]: unknown;
}

/** The flag of one key of a problem or its method. */
interface KeyFlag {
  /** The name of the flag's value in the help. A switch has none. */
  value?: string;
  help: string;
  /** Commander's parser, for plain values. */
  parse?: (text: string) => unknown;
  /** Expands the short spelling of a value that may also be given as JSON. */
  expand?: (text: string) => unknown;
  /** Tells text that is passed on whole, although it has commas or starts as JSON does. */
  isVerbatim?: (text: string) => boolean;
}

const numberOrName = (text: string): unknown => toNumber(text) ?? text;

/** One item, or a list of those that commas part. */
function oneOrList(expandItem: (text: string) => unknown, comma = /,/): (text: string) => unknown {
  return (text) => {
    const items = (isFile(text) ? [text] : text.split(comma)).map((item) =>
      expandItem(item.trim()),
    );
    return items.length === 1 ? items[0] : items;
  };
}

function expandCondition(text: string): unknown {
  const [, kind, value] = /^(\w+)=(.*)$/.exec(text) ?? [];
  if (kind === 'robin') {
    throw new InputError(
      '--boundary takes a Robin side as JSON: {"robin": {"alpha": 1, "value": 0}}',
    );
  }
  return kind === undefined ? text : { [kind]: numberOrName(value) };
}

function expandAxisBoundary(text: string): unknown {
  const sides = text.split(/:(?=dirichlet|neumann|robin|periodic)/).map(expandCondition);
  if (sides.length > 2)
    throw new InputError(`--boundary: an axis has two sides, but "${text}" has ${sides.length}`);
  return sides.length === 1 ? sides[0] : { low: sides[0], high: sides[1] };
}

function expandFixed(text: string): unknown {
  const parts = text.split(',').map(numberOrName);
  if (parts.length !== 2) throw new InputError('--fixed takes two fields, as in electrode.npy,1');
  return { where: parts[0], value: parts[1] };
}

function expandSources(text: string): unknown {
  return text.split(';').map((source) => {
    const parts = source.split('=');
    if (parts.length !== 2)
      throw new InputError(
        `--sources takes INDICES=RATE, as in '7,11=-5;20,3=5', but has "${source}"`,
      );
    return { at: parts[0].split(',').map(numberOrName), rate: numberOrName(parts[1]) };
  });
}

function expandProbes(text: string): unknown {
  return text.split(';').map((probe) => {
    const [, name, at] = /^(?:(.*)=)?(.*)$/.exec(probe) ?? [];
    return { ...(name && { name: name.trim() }), at: at.split(',').map(numberOrName) };
  });
}

function expandTerminals(text: string): unknown {
  const [where, ...settings] = isFile(text) ? [text] : text.split(',');
  const given = { values: new Map<string, unknown>(), totals: new Map<string, unknown>() };
  for (const setting of settings) {
    const [, label, total, value] = /^\s*([^=\s]+)\s*=\s*(total:)?(.*)$/.exec(setting) ?? [];
    if (label === undefined) {
      throw new InputError(
        `--terminals takes a file and each label's value or total, as in plates.png,1=5,2=0,3=total:0, but has "${setting}"`,
      );
    }
    if (given.values.has(label) || given.totals.has(label))
      throw new InputError(`--terminals lists the label ${label} twice`);
    given[total ? 'totals' : 'values'].set(label, numberOrName(value));
  }
  return {
    where,
    values: Object.fromEntries(given.values),
    totals: Object.fromEntries(given.totals),
  };
}

function expandSweeps(text: string): unknown {
  const parts = text.split(':').map(numberOrName);
  return parts.length === 2 ? { before: parts[0], after: parts[1] } : numberOrName(text);
}

/** The keys of a problem that have a flag. */
export const problemFlags: Record<string, KeyFlag> = {
  shape: { value: 'lengths', help: 'unknowns per axis, as in 1000x777', parse: integerListFlag },
  centering: { value: 'kind', help: 'cell (default with a medium) or vertex' },
  spacing: {
    value: 'steps',
    help: "a step, per axis a step or a file of cell widths, or 'unit-box' (default: the sizes that files state; else 1 for a sample, and equal steps for a problem with a medium)",
    expand: oneOrList(numberOrName),
  },
  rhs: { value: 'field', help: 'f: a number or an array file', expand: numberOrName },
  rhsImaginary: { value: 'field', help: 'the imaginary part of f', expand: numberOrName },
  coefficient: {
    value: 'fields',
    help: 'k: one field, or one per axis',
    expand: oneOrList(numberOrName),
  },
  reaction: { value: 'field', help: 'c, 0 or more', expand: numberOrName },
  boundary: {
    value: 'sides',
    help: 'dirichlet (default), neumann or periodic; or per axis, as in neumann,dirichlet=1:dirichlet=0',
    expand: oneOrList(expandAxisBoundary),
  },
  fixed: {
    value: 'where,value',
    help: 'hold u at a value where a field is not 0',
    expand: expandFixed,
  },
  sources: {
    value: 'indices=rate',
    help: "total rates into single cells, as in '7,11=-5;20,3=5'",
    expand: expandSources,
  },
  terminals: {
    value: 'where,settings',
    help: 'conductors by label, each with a value or a total inflow, as in plates.png,1=5,2=0,3=total:0',
    expand: expandTerminals,
  },
  faces: { value: 'json', help: 'a factor and a resistance on each face, by axis', expand: String },
  contacts: { value: 'json', help: 'resistances between labelled phases', expand: String },
  surface: {
    value: 'condition',
    help: 'the condition between open and closed cells',
    expand: expandCondition,
  },
  exchanges: {
    value: 'json',
    help: 'rivers and leaks, each with a conductance and a value',
    expand: String,
  },
  probes: {
    value: 'name=indices',
    help: "cells whose u is reported, as in 'well=7,11;pond=20,3'",
    expand: expandProbes,
  },
  removeMean: { help: 'where nothing fixes the level of u, subtract the imbalance of f' },
  order: { value: '2q', help: 'the order of the operator (default 2)', parse: countFlag },
  fractional: {
    value: 'alpha',
    help: 'the order of fractional diffusion, between 0 and 2',
    parse: numberFlag,
  },
  stencil: { value: 'file', help: 'a Toeplitz stencil, in place of the equation', expand: String },
  stencilImaginary: { value: 'file', help: 'the imaginary part of the stencil', expand: String },
  matrix: { value: 'file', help: 'a Matrix Market file, in place of the equation', expand: String },
};

/** The keys of `transient`, which all have a flag. */
const transientFlags: Record<string, KeyFlag> = {
  times: {
    value: 'list',
    help: 'when u is wanted, as in 0.5,4,60, or a file of them',
    expand: (text) => (isFile(text) ? text : text.split(',').map(numberOrName)),
  },
  storage: { value: 'field', help: 's, 0 or more (default 1)', expand: numberOrName },
  initial: { value: 'field', help: 'u at t = 0 (default 0)', expand: numberOrName },
  accuracy: {
    value: 'number',
    help: 'the error allowed, over the largest change in u (default 1e-4)',
    parse: numberFlag,
  },
  rhsFactor: {
    value: 'schedule',
    help: 'a factor on f, as in {"times": [0, 10], "values": [1, 0]}',
    expand: numberOrName,
  },
  scheme: {
    value: 'kind',
    help: 'sdirk2 (default), exponential (default with schedules), or euler for one backward step to each time',
  },
};

function methodFlag(rule: MethodKey): KeyFlag {
  const usual = 'default' in rule ? ` (default ${rule.default})` : '';
  const help = `${rule.about}${usual}`;
  switch (rule.kind) {
    case 'choice':
      return { value: 'kind', help: `${rule.about}: ${rule.choices.join(', ')}` };
    case 'number':
      return { value: 'number', help, parse: numberFlag };
    case 'count':
      return { value: 'count', help, parse: countFlag };
    case 'bytes':
      return { value: 'size', help };
    case 'sweeps':
      return {
        value: 'counts',
        help: `${help}; as N or BEFORE:AFTER`,
        expand: oneOrList(expandSweeps),
      };
    case 'transfer':
    case 'transfers':
      return {
        value: rule.kind === 'transfer' ? 'scheme' : 'schemes',
        help,
        // JSON for names or mask objects has quotes or colons, and a pasted mask has neither.
        isVerbatim: (text) => isPasted(text, disk) && !/[":]/.test(text),
        // A comma between digits belongs to a scheme's name.
        expand: oneOrList(String, /(?<!\d),|,(?!\d+(?![\w.-]))/),
      };
  }
}

/** The keys of a method, which all have a flag. */
export const methodFlags: Record<string, KeyFlag> = Object.fromEntries(
  Object.entries(METHOD_KEYS).map(([key, rule]) => [key, methodFlag(rule)]),
);

/** Parses `--labels 0=1,1=0`. */
function labelsFlag(text: string): Labels {
  return toLabels(
    text.split(',').map((pair) => pair.split('=')),
    '--labels',
  );
}

function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function addKeyFlag(command: Command, key: string, { value, help, parse = String }: KeyFlag): void {
  if (value) {
    command.option(`${flagName(key)} <${value}>`, help, (text) => parse(text));
  } else {
    command.option(flagName(key), help);
    command.option(flagName(key).replace('--', '--no-'), `undo ${key} of the problem file`);
  }
}

/** Adds `--transient`, and a flag for each of its keys. */
export function addTransientFlags(command: Command): Command {
  command.optionsGroup('Time:');
  for (const [key, flag] of Object.entries(transientFlags)) addKeyFlag(command, key, flag);
  return command.option('--transient <json>', 'several of these as one object');
}

/** The keys of `transient` that flags set. */
export async function transientFromFlags(flags: ProblemFlags): Promise<Record<string, unknown>> {
  const whole =
    typeof flags.transient === 'string' ? await parseJsonFlag('transient', flags.transient) : {};
  if (!isRecord(whole))
    throw new InputError('--transient takes an object, as in {"times": [1, 2]}');
  return { ...whole, ...(await keysFromFlags(flags, transientFlags)) };
}

/** Adds a flag for each of these keys of a problem, for each key of its method, and for its files. */
export function addProblemFlags(command: Command, keys = Object.keys(problemFlags)): Command {
  command.optionsGroup('Problem:');
  for (const key of keys) addKeyFlag(command, key, problemFlags[key]);
  command.option(
    '--labels <pairs>',
    "the coefficient of each label, range or colour, as in 0=1,1=0 or '0-89=1,nan=0,*=0' or '#ff0000=1,*=0'",
    labelsFlag,
  );
  command.option('--reciprocal', "the coefficient's file holds resistances: k = 1/value");
  command.optionsGroup('Method (what is not named is chosen):');
  for (const [key, flag] of Object.entries(methodFlags)) addKeyFlag(command, key, flag);
  command.option(
    '--dilation <factors>',
    'the dilation of a mask file that has none',
    integerListFlag,
  );
  command.option('--set <name=value>', "the value of a mask's parameter: w=1/16", assignmentsFlag);
  return addReadFlags(command);
}

async function parseJsonFlag(key: string, text: string): Promise<unknown> {
  try {
    return await (await import('@anisogrid/formats')).readJson(text);
  } catch (error) {
    throw isInputError(error) ? new InputError(`${flagName(key)}: ${error.message}`) : error;
  }
}

/** The keys that flags set, with values as a problem file would hold them. */
export async function keysFromFlags(
  flags: ProblemFlags,
  table: Record<string, KeyFlag>,
): Promise<Record<string, unknown>> {
  const keys: Record<string, unknown> = {};
  for (const [key, { expand, isVerbatim }] of Object.entries(table)) {
    const given = flags[key];
    if (given === undefined) continue;
    if (!expand || typeof given !== 'string' || isVerbatim?.(given)) keys[key] = given;
    else if (/^\s*[[{]/.test(given) && !isFile(given)) keys[key] = await parseJsonFlag(key, given);
    else keys[key] = expand(given);
  }
  return keys;
}
