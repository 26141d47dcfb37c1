import { InputError } from '@anisogrid/multigrid';
import type { Family } from './launcher.js';

type Koffi = (typeof import('koffi'))['default'];
type Library = ReturnType<Koffi['load']>;
type Handle = number | bigint;

/** The calls that we make, on a communicator of our own. Requests and statuses are opaque bytes. */
export interface Binding {
  /** The library's name and version. */
  readonly name: string;
  readonly rank: number;
  readonly size: number;
  readonly requestBytes: number;
  readonly anySource: number;
  /** Starts a send. The bytes must stay alive until the request is complete. */
  send(bytes: Uint8Array, rank: number, tag: number, request: Uint8Array): void;
  /** Starts a receive of at most this many bytes. */
  receive(bytes: Uint8Array, rank: number, tag: number, request: Uint8Array): void;
  /** Whether the first `count` requests are all complete. Only then are they freed. */
  areComplete(count: number, requests: Uint8Array): boolean;
  /** Ends a receive, and tells whether it had been matched with a message. */
  cancel(request: Uint8Array): boolean;
  /** Waits for the next message from a rank, and gives its length without receiving it. */
  probe(rank: number, tag: number): number;
  /** Offers the core to another process. */
  yieldCore(): void;
  finalize(): void;
}

const THREAD_FUNNELED = 1;
const VERSION_BYTES = 8192;
const STATUS_BYTES = 64;

const advice =
  'Install Open MPI or MPICH (Debian and Ubuntu: apt install openmpi-bin; Fedora: dnf install openmpi; ' +
  'macOS: brew install open-mpi; on a cluster: module load openmpi), ' +
  'or set ANISOGRID_MPI_LIBRARY to the path of its libmpi.';

/** koffi unloads its libraries at exit, and then Open MPI 5's own exit handlers crash. */
function keepLoaded(library: Library, name: string): void {
  const [lazy, noDelete] = [1, process.platform === 'darwin' ? 0x80 : 0x1000];
  library.func('void *dlopen(const char *, int)')(name, lazy | noDelete);
}

/**
 * UCX, which carries the messages of many MPIs, rewrites libc's memory calls as it loads. Node's
 * other threads are using them by then, and about one start in fifty ends with a broken heap.
 */
function spareAllocator(): void {
  process.env.UCX_MEM_EVENTS ??= 'no';
}

function loadFirst(koffi: Koffi, names: readonly string[]): Library {
  const reasons: string[] = [];
  for (const name of names) {
    try {
      // Open MPI's plug-ins look for its symbols in the global scope.
      const library = koffi.load(name, { global: true });
      keepLoaded(library, name);
      return library;
    } catch (error) {
      reasons.push((error as Error).message.replace(/^Failed to load shared library/, name));
    }
  }
  throw new InputError(`No MPI library could be loaded (${reasons.join('; ')}). ${advice}`);
}

/** MPI 5 defines a third binary interface. Libraries that have another give its version as -1. */
function hasStandardAbi(library: Library): boolean {
  const [major, minor] = [new Int32Array(1), new Int32Array(1)];
  try {
    library.func('int MPI_Abi_get_version(void *, void *)')(major, minor);
  } catch {
    return false;
  }
  return major[0] > 0;
}

function identify(library: Library, names: readonly string[]): { name: string; family: Family } {
  const text = Buffer.alloc(VERSION_BYTES);
  try {
    library.func('int MPI_Get_library_version(void *, void *)')(text, new Int32Array(1));
  } catch {
    throw new InputError(`${names.join(' or ')} is not a library of MPI 3 or later. ${advice}`);
  }
  const [firstLine] = text
    .toString()
    .trimStart()
    .split(/[\n,\0]/);
  const name = firstLine
    .replace(/\s*Version\s*:/, '')
    .replace(/\s+/g, ' ')
    .trim();
  if (hasStandardAbi(library) || names.every((path) => /libmpi_abi\b[^/]*$/.test(path))) {
    throw new InputError(
      `${names.join(' or ')} is ${name} with MPI 5's standard binary interface, whose handles differ from ` +
        "Open MPI's and MPICH's own. Set ANISOGRID_MPI_LIBRARY to the libmpi beside it, or leave it unset.",
    );
  }
  if (/Open MPI/.test(name)) return { name, family: 'openmpi' };
  if (/MPICH|MVAPICH|Intel/.test(name)) return { name, family: 'mpich' };
  throw new InputError(`${name} has neither Open MPI's nor MPICH's binary interface. ${advice}`);
}

/** What mpi.h defines. Open MPI's handles are addresses, and MPICH's integers. */
interface Constants {
  /** The C type of a handle. */
  handle: string;
  handleBytes: number;
  world: Handle;
  byte: Handle;
  anySource: number;
  ignoreStatuses: number;
}

function constantsOf(family: Family, addressOf: (symbol: string) => Handle): Constants {
  if (family === 'mpich') {
    const [world, byte] = [0x44000000, 0x4c00010d];
    return { handle: 'int', handleBytes: 4, world, byte, anySource: -2, ignoreStatuses: 1 };
  }
  const [world, byte] = ['ompi_mpi_comm_world', 'ompi_mpi_byte'].map(addressOf);
  return { handle: 'uintptr_t', handleBytes: 8, world, byte, anySource: -1, ignoreStatuses: 0 };
}

/** Loads the first of these shared libraries that exists, and starts MPI. */
export async function bind(names: readonly string[]): Promise<Binding> {
  const { default: koffi } = await import('koffi');
  spareAllocator();
  const library = loadFirst(koffi, names);
  const { name, family } = identify(library, names);
  const { handle, handleBytes, world, byte, anySource, ignoreStatuses } = constantsOf(
    family,
    (symbol) => koffi.address(library.symbol(symbol)),
  );

  // MPI's default error handler ends the job itself, so a code that comes back is a rarity.
  const declare = (call: string, ...parameters: string[]): ((...values: unknown[]) => void) => {
    const native = library.func(`MPI_${call}`, 'int', parameters);
    return (...values) => {
      const code: number = native(...values);
      if (code !== 0) throw new Error(`MPI_${call} of ${name} failed with code ${code}.`);
    };
  };
  const pointer = 'void *';
  const transfer = [pointer, 'int', handle, 'int', 'int', handle, pointer];
  const [send, receive] = [declare('Isend', ...transfer), declare('Irecv', ...transfer)];
  const testAll = declare('Testall', 'int', pointer, pointer, 'uintptr_t');
  const cancel = declare('Cancel', pointer);
  const wait = declare('Wait', pointer, pointer);
  const testCancelled = declare('Test_cancelled', pointer, pointer);
  const probe = declare('Probe', 'int', 'int', handle, pointer);
  const getCount = declare('Get_count', pointer, handle, pointer);
  const finalize = declare('Finalize');

  const answer = new Int32Array(1);
  const status = new Uint8Array(STATUS_BYTES);
  const ask = (call: (...values: unknown[]) => void, ...values: unknown[]): number => {
    call(...values, answer);
    return answer[0];
  };

  const wasStarted = ask(declare('Initialized', pointer)) !== 0;
  if (!wasStarted) {
    ask(declare('Init_thread', pointer, pointer, 'int', pointer), null, null, THREAD_FUNNELED);
  }
  const duplicate = family === 'mpich' ? new Int32Array(1) : new BigUint64Array(1);
  declare('Comm_dup', handle, pointer)(world, duplicate);
  const [communicator] = duplicate;

  return {
    name,
    rank: ask(declare('Comm_rank', handle, pointer), communicator),
    size: ask(declare('Comm_size', handle, pointer), communicator),
    requestBytes: handleBytes,
    anySource,
    send: (bytes, rank, tag, request) =>
      send(bytes, bytes.length, byte, rank, tag, communicator, request),
    receive: (bytes, rank, tag, request) =>
      receive(bytes, bytes.length, byte, rank, tag, communicator, request),
    areComplete(count, requests) {
      testAll(count, requests, answer, ignoreStatuses);
      return answer[0] !== 0;
    },
    cancel(request) {
      cancel(request);
      wait(request, status);
      return ask(testCancelled, status) === 0;
    },
    probe(rank, tag) {
      probe(rank, tag, communicator, status);
      return ask(getCount, status, byte);
    },
    yieldCore: library.func('int sched_yield()'),
    finalize: () => (wasStarted ? undefined : finalize()),
  };
}
