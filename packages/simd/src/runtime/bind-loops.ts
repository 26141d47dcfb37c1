import type { Storage } from '../ir/expression.js';
import { type Arguments, type LoopKernel, MAX_RESULTS, type Signature } from '../ir/loop-kernel.js';
import { moduleOf } from '../wasm/module.js';
import { atOnce, type Wave } from './waves.js';
import type { Workspace } from './workspace.js';

const modules: Partial<Record<Storage, WeakMap<object, WebAssembly.Module>>> = {};
const ONCE = { start: 0, step: 1, count: 1 };

/** A kernel with the arguments of each of its parts in memory. */
export interface Bound<S extends Signature> {
  run(): void;
  /** Gives a parameter a new value in every part. */
  set(name: keyof S & string, value: number): void;
  /** One result of each part's last run. */
  results(index?: number): number[];
  /** Their sum, in the order of the parts, so that threads cannot change its bits. */
  total(index?: number): number;
}

/** The parts may run at once. Part k runs after part k − `tasks`, and so may use the same scratch. */
export function bind<S extends Signature, P extends Storage>(
  workspace: Workspace,
  loops: LoopKernel<S, P>,
  parts: readonly Arguments<S>[],
  precision = 'f64' as NoInfer<P>,
  tasks = parts.length,
): Bound<S> {
  const known = (modules[precision] ??= new WeakMap());
  const module = known.get(loops) ?? moduleOf(loops.procedure(precision));
  known.set(loops, module);
  const kernel = workspace.install(module);
  const names = Object.keys(loops.signature);
  const write = (block: number, k: number, value: number): void => {
    const slot = block / 8 + MAX_RESULTS + k;
    if (loops.signature[names[k]] === 'real') workspace.f64[slot] = value;
    else workspace.words[2 * slot] = value;
  };
  const waves: Wave[][] = [];
  const blocks = parts.map((values, part) => {
    const block = workspace.allocate(8 * (MAX_RESULTS + names.length), false);
    names.forEach((name, k) => write(block, k, values[name]));
    (waves[part % tasks] ??= []).push(atOnce({ kernel, block, box: [ONCE, ONCE, ONCE] }));
    return block;
  });
  const job = workspace.createJob(waves);
  const results = (index = 0): number[] => blocks.map((block) => workspace.f64[block / 8 + index]);
  return {
    run: () => workspace.run(job),
    set: (name, value) => blocks.forEach((block) => write(block, names.indexOf(name), value)),
    results,
    total: (index) => results(index).reduce((a, b) => a + b, 0),
  };
}

/** Runs a kernel once and keeps no memory for it. Returns each result, by part. */
export function run<S extends Signature, P extends Storage>(
  ...call: Parameters<typeof bind<S, P>>
): number[][] {
  return call[0].withScratch(() => {
    const bound = bind(...call);
    bound.run();
    return Array.from({ length: MAX_RESULTS }, (_, index) => bound.results(index));
  });
}
