import { append, node } from '../ir/node.js';
import { POINTER_BIAS } from '../lower/addressing.js';
import { canShareMemory, lazyModule, MAX_PAGES } from '../wasm/module.js';
import { runnerModule } from './runner.js';
import { serverModule } from './server.js';
import { createRunner } from './tasks.js';
import { Team } from './team.js';
import { isNode } from './threads.js';
import { jobWords, type Task } from './waves.js';

const PAGE_BYTES = 65536;
const FIRST_PAGES = 16;

// Pointers aim below their elements, and the last vector of a row reads past its end. The palette lies in the lower margin.
const MARGIN_BYTES = 4 * POINTER_BIAS;

const wholeLines = (bytes: number): number => Math.ceil(bytes / 64) * 64;

const TURNS_TO_OPTIMISE = 4000;
const warmedUp = new WeakSet<WebAssembly.Module>();

// f(target, source, bytes). In shared memory `copyWithin` may go byte by byte.
const moveModule = lazyModule('move', (given) =>
  append(node('any', 'copy', given.slice(0, 3), [0])),
);

/** Bytes that follow each other in a workspace. */
export type Extent = readonly [address: number, bytes: number];

/** Thrown when a WebAssembly memory does not suffice. */
export class WorkspaceFullError extends RangeError {
  override readonly name = 'WorkspaceFullError';
}

/**
 * A memory that may grow to 4 GiB. Where that is refused, as on phones, it is one of `neededBytes`,
 * which leaves room for other solvers, or else the largest that is granted.
 */
function createMemory(neededBytes: number): { memory: WebAssembly.Memory; capacity: number } {
  const neededPages = Math.ceil(neededBytes / PAGE_BYTES);
  let cause: unknown;
  for (let pages = MAX_PAGES; pages >= FIRST_PAGES; pages = Math.min(pages >> 1, neededPages)) {
    try {
      const limits = { initial: FIRST_PAGES, maximum: pages, shared: canShareMemory };
      return { memory: new WebAssembly.Memory(limits), capacity: pages * PAGE_BYTES };
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      cause = error;
    }
  }
  // Node sets 10 GiB of addresses aside for each memory, however little of it is used.
  const message = isNode
    ? 'There is no room for a WebAssembly memory, which reserves 10 GiB of addresses. Under a limit such as ' +
      '"ulimit -v", raise it, or set NODE_OPTIONS=--disable-wasm-trap-handler, which reserves 4 GiB.'
    : 'The browser grants no more memory. Close other tabs, and reload the page.';
  throw Object.assign(new Error(message, { cause }), { name: 'InputError' });
}

/** Tasks that may run at once, written to a workspace's memory. */
export interface Job {
  readonly word: number;
  readonly tasks: number;
}

/** A WebAssembly memory that is filled like a stack, with the kernels and threads that work on it. */
export class Workspace {
  /** These views are replaced when the memory grows: do not hold one across an allocation. */
  words!: Int32Array;
  f32!: Float32Array;
  f64!: Float64Array;

  /** The bytes to which the memory may grow. */
  readonly capacity: number;

  private readonly memory: WebAssembly.Memory;
  private readonly modules: WebAssembly.Module[] = [];
  private readonly runner: ReturnType<typeof createRunner>;
  private readonly kernelNumbers = new Map<WebAssembly.Module, number>();
  private readonly runTask: (job: number, task: number, heartbeat: number) => void;
  private team: Team | null = null;
  private activeThreads = 1;
  private top = MARGIN_BYTES;
  /** Above this address the memory has never been used, and so is zero. */
  private untouched = MARGIN_BYTES;

  constructor(neededBytes = Infinity) {
    ({ memory: this.memory, capacity: this.capacity } = createMemory(neededBytes));
    this.runner = createRunner(this.memory);
    this.runTask = this.runner.kernel(this.install(runnerModule()));
    this.refreshViews();
  }

  get threads(): number {
    return this.activeThreads;
  }

  get hasWorkers(): boolean {
    return this.team !== null && this.activeThreads > 1;
  }

  get byteLength(): number {
    return this.words.byteLength;
  }

  get isReusable(): boolean {
    return !this.team?.hasFailed && this.modules.length < 4000;
  }

  /** Without `startsWorkers`, jobs are cut for so many threads but run on those that there are. */
  useThreads(count: number, startsWorkers = true): void {
    this.activeThreads = canShareMemory ? count : 1;
    if (this.activeThreads === 1 || this.team?.size === count || !startsWorkers) return;
    this.team?.stop();
    this.team = null;
    try {
      this.team = new Team(this.memory, this.modules, this.install(serverModule()), count);
    } catch {
      // The platform forbids threads. One gives the same result.
      this.activeThreads = 1;
    }
  }

  stopThreads(): void {
    this.team?.stop();
    this.team = null;
    this.activeThreads = 1;
  }

  /** The address of `bytes` bytes on a cache line's boundary. */
  allocate(bytes: number, zeroed = true): number {
    const address = this.top;
    const end = address + wholeLines(bytes);
    if (end + MARGIN_BYTES > this.byteLength) this.grow(end + MARGIN_BYTES);
    if (zeroed && address < this.untouched) {
      this.f64.fill(0, address / 8, Math.min(end, this.untouched) / 8);
    }
    this.top = end;
    this.untouched = Math.max(this.untouched, end);
    return address;
  }

  /** How much of the next allocation may have been used before. What follows is zero, and has no pages yet. */
  get usedBytesAhead(): number {
    return this.untouched - this.top;
  }

  /** A point to which `release` can return. */
  mark(): number {
    return this.top;
  }

  /** Frees all that was allocated since a mark, or everything. */
  release(mark = MARGIN_BYTES): void {
    this.top = mark;
  }

  /** Frees whatever `work` allocates. */
  withScratch<T>(work: () => T): T {
    const mark = this.top;
    try {
      return work();
    } finally {
      this.top = mark;
    }
  }

  /**
   * Frees all that was allocated since a mark but some arrays, which move down to it. Each is given as
   * extents, which it then holds without gaps. They must rise, and no two arrays may share a cache line.
   * Returns the arrays' addresses.
   */
  compact(mark: number, arrays: readonly (readonly Extent[])[]): number[] {
    let end = mark;
    for (const [address, bytes] of arrays.flat()) {
      if (address < end || (end = address + bytes) > this.top)
        throw new Error('An array to keep lies out of order, or in memory that is free.');
    }
    const move = this.runner.kernel(this.install(moveModule()));
    let top = mark;
    const addresses = arrays.map((extents) => {
      const start = top;
      for (const [address, bytes] of extents) {
        if (address > top) move(top, address, bytes);
        top += bytes;
      }
      top = wholeLines(top);
      return start;
    });
    this.top = top;
    return addresses;
  }

  /** The number by which jobs call a module's kernel. */
  install(module: WebAssembly.Module): number {
    let number = this.kernelNumbers.get(module);
    if (number === undefined) {
      this.runner.install(module);
      number = this.modules.push(module) - 1;
      this.kernelNumbers.set(module, number);
    }
    return number;
  }

  /**
   * Makes V8 optimise a kernel on its own thread while the set-up goes on. It does so once the loops have
   * turned often enough, even if they did nothing.
   */
  warmUp(kernel: number, block: number): void {
    const module = this.modules[kernel];
    if (warmedUp.has(module)) return;
    warmedUp.add(module);
    this.runner.kernel(kernel)(block, 0, TURNS_TO_OPTIMISE, 0, 0);
  }

  createJob(tasks: readonly Task[]): Job {
    const list = jobWords(tasks);
    const word = this.allocate(4 * list.length, false) / 4;
    this.words.set(list, word);
    return { word, tasks: tasks.length };
  }

  /** `meanwhile` is other work for this thread, which workers need not wait for. It must not allocate. */
  run({ word, tasks }: Job, meanwhile?: () => void): void {
    if (this.team && this.hasWorkers && (tasks > 1 || meanwhile)) {
      this.team.run(this.words, this.runner, word, tasks, meanwhile);
    } else {
      for (let task = 0; task < tasks; task++) this.runTask(word, task, 0);
      meanwhile?.();
    }
  }

  private grow(bytes: number): void {
    const pages = this.byteLength / PAGE_BYTES;
    const needed = Math.ceil(bytes / PAGE_BYTES);
    if (bytes > this.capacity)
      throw new WorkspaceFullError(`A workspace holds at most ${this.capacity} bytes.`);
    // Pages cost nothing until they are touched, but each growth is slow.
    try {
      this.memory.grow(Math.min(this.capacity / PAGE_BYTES, 2 * needed) - pages);
    } catch {
      // A phone may grant what is needed, and nothing to spare.
      this.memory.grow(needed - pages);
    }
    this.refreshViews();
  }

  private refreshViews(): void {
    const { buffer } = this.memory;
    this.words = new Int32Array(buffer);
    this.f32 = new Float32Array(buffer);
    this.f64 = new Float64Array(buffer);
  }
}
