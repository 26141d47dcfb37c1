// The one file that knows how the runtime calls a kernel and shares work among threads.
import { Assembler, atOnce, type Precision, type Workspace } from '@anisogrid/simd/internal';
import {
  intAt,
  Ints,
  IntVariable,
  intVariable,
  realAt,
  Reals,
  realVariable,
  storeReal,
  writeInto,
} from './statements.js';
import type { Int, Real } from './values.js';

interface Kinds {
  int: Int;
  real: Real;
  ints: Ints;
  reals: Reals;
}

type Signature = Readonly<Record<string, keyof Kinds>>;
type Symbols<S extends Signature> = { readonly [Name in keyof S]: Kinds[S[Name]] };

/** A number for each parameter; for an array, the address of its element 0. */
export type Arguments<S extends Signature> = { readonly [Name in keyof S]: number };

/** Loops over a part of a graph. They may return up to `MAX_RESULTS` numbers. */
export interface Kernel<S extends Signature> {
  readonly names: readonly (keyof S & string)[];
  readonly signature: S;
  module(precision: Precision, isShared: boolean): WebAssembly.Module;
}

const MAX_RESULTS = 4;
const RUNTIME_PARAMETERS = 5;

/** The code is written on first use, once for each precision of the links. */
export function kernel<const S extends Signature>(
  label: string,
  signature: S,
  body: (symbols: Symbols<S>, precision: Precision) => readonly Real[] | void,
): Kernel<S> {
  const names = Object.keys(signature);
  const modules = new Map<string, WebAssembly.Module>();
  function write(precision: Precision): void {
    const block = new IntVariable(0);
    const symbols = names.map((name, k) => {
      const address = block.plus(8 * (MAX_RESULTS + k));
      const kind = signature[name];
      if (kind === 'real') return [name, realVariable(realAt(address))];
      const value = intVariable(intAt(address));
      return [name, kind === 'int' ? value : kind === 'ints' ? new Ints(value) : new Reals(value)];
    });
    const results = body(Object.fromEntries(symbols) as Symbols<S>, precision) ?? [];
    results.forEach((result, k) => storeReal(block, 8 * k, result));
  }
  return {
    names,
    signature,
    module(precision, isShared) {
      const key = `${precision} ${isShared}`;
      let module = modules.get(key);
      if (!module) {
        const code = new Assembler(RUNTIME_PARAMETERS);
        writeInto(code, () => write(precision));
        module = new WebAssembly.Module(code.module(isShared, label));
        modules.set(key, module);
      }
      return module;
    },
  };
}

/** A kernel with the arguments of each of its parts in memory. */
export interface Bound<S extends Signature> {
  run(): void;
  /** Gives a `real` parameter a new value in every part. */
  set(name: keyof S & string, value: number): void;
  /** One result of each part's last run. */
  results(index?: number): number[];
  /** Their sum, in the order of the parts, so that threads cannot change its bits. */
  total(index?: number): number;
}

/** The parts may run at once; part k shares a thread with the parts k ± `lanes`, and so its scratch. */
export function bind<S extends Signature>(
  workspace: Workspace,
  { names, signature, module }: Kernel<S>,
  parts: readonly Arguments<S>[],
  precision: Precision = 'f64',
  lanes = parts.length,
): Bound<S> {
  const isShared = !(workspace.words.buffer instanceof ArrayBuffer);
  const number = workspace.install(module(precision, isShared));
  const blocks = parts.map((values) => {
    const block = workspace.allocate(8 * (MAX_RESULTS + names.length), false);
    names.forEach((name, k) => {
      const slot = block / 8 + MAX_RESULTS + k;
      if (signature[name] === 'real') workspace.f64[slot] = values[name];
      else workspace.words[2 * slot] = values[name];
    });
    return block;
  });
  const once = { start: 0, step: 1, count: 1 };
  const job = workspace.createJob(
    Array.from({ length: Math.min(lanes, parts.length) }, (_, lane) =>
      blocks
        .filter((_block, k) => k % lanes === lane)
        .map((block) => atOnce({ kernel: number, block, box: [once, once, once] })),
    ),
  );
  const results = (index = 0): number[] => blocks.map((block) => workspace.f64[block / 8 + index]);
  return {
    run: () => workspace.run(job),
    set(name, value) {
      const slot = MAX_RESULTS + names.indexOf(name);
      for (const block of blocks) workspace.f64[block / 8 + slot] = value;
    },
    results,
    total: (index) => results(index).reduce((a, b) => a + b, 0),
  };
}

/** Runs a kernel once and keeps no memory for it. Returns each result, by part. */
export function run<S extends Signature>(...call: Parameters<typeof bind<S>>): number[][] {
  return call[0].withScratch(() => {
    const bound = bind(...call);
    bound.run();
    return Array.from({ length: MAX_RESULTS }, (_, index) => bound.results(index));
  });
}

export const inTurn =
  (steps: readonly (() => void)[]): (() => void) =>
  () => {
    for (const step of steps) step();
  };
